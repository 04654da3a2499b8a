// The daemon's command line, and the environment variables that mirror it.
#ifndef SERVER_FLAGS_H_
#define SERVER_FLAGS_H_

#include <optional>
#include <string>

#include "absl/status/status.h"
#include "server/base/listen_address.h"
#include "server/base/log.h"
#include "server/base/options.h"

namespace tcleval {

struct Flags {
  // The text of --help or --version. If it is not empty, the program must print
  // it and exit, and the other fields mean nothing.
  std::string text_to_print;

  ListenAddress listen;
  std::optional<ListenAddress> metrics_listen;
  AccessOptions access;
  bool has_chosen_store = false;
  Duration drain_timeout = std::chrono::seconds(5);
  LogOptions log;
  ServiceOptions service;
};

// Parses the command line and the environment, so no other thread may change
// the environment meanwhile. An error's message names the flag and the cause.
absl::Status ParseFlags(int argc, const char* const* argv, Flags* flags);

}  // namespace tcleval

#endif  // SERVER_FLAGS_H_
