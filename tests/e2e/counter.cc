// Counts in a durable session until standard input ends, and prints the count.
// It fails if any call does, or is lost or doubled.
//
//   counter ADDRESS SESSION
#include <poll.h>
#include <unistd.h>

#include <iostream>
#include <string>

#include "client/client.h"

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  const auto session = tcleval::Client(argv[1]).FindSession(argv[2]);
  int count = 0;
  pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
  do {
    const auto response = session.ok() ? session->Eval("incr n; after 2; set n")
                                       : session.status();
    if (!response.ok() || response->result() != std::to_string(++count)) {
      std::cerr << "at " << count << ": "
                << (response.ok() ? response->result()
                                  : response.status().ToString())
                << "\n";
      return 1;
    }
  } while (poll(&input, 1, 0) == 0);
  std::cout << count << "\n";
}
