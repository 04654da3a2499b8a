// Defines a procedure in a session and calls it. Usage: hello HOST:PORT
#include <cstdio>

#include "client/client.h"

namespace {

// Prints the result. If the call or the script failed, prints the reason and
// returns false.
bool Show(const absl::StatusOr<tcleval::v1::EvalResponse>& response) {
  if (!response.ok()) {
    std::fprintf(stderr, "%s%s\n", response.status().ToString().c_str(),
                 tcleval::WasRefused(response.status())
                     ? ""
                     : " (the call may have run)");
    return false;
  }
  if (response->code() != 0) {
    std::fprintf(stderr, "%s\n", response->error().info().c_str());
    return false;
  }
  if (!response->result().empty()) std::puts(response->result().c_str());
  return true;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) {
    std::fputs("usage: hello HOST:PORT\n", stderr);
    return 2;
  }
  const tcleval::Client client(argv[1]);
  const auto session = client.CreateSession();  // Deleted with this object.
  if (!session.ok()) {
    std::fprintf(stderr, "%s\n", session.status().ToString().c_str());
    return 1;
  }
  const bool ok =
      Show(session->Eval(R"(proc greet {name} {return "Hello, $name!"})")) &&
      // The words of a Call are data: nothing in them is run.
      Show(session->Call({"greet", "[exit] $world"})) &&
      Show(session->ExprString("2**100"));
  return ok ? 0 : 1;
}
