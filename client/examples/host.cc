// Gives a script a command that this program implements. Usage: host HOST:PORT
#include <cstdio>
#include <string>

#include "client/client.h"

namespace {

using tcleval::CommandResult;

// repeat COUNT BODY: a control structure. The body sees its caller's variables.
CommandResult Repeat(tcleval::Attachment& tcl, tcleval::Arguments arguments) {
  if (arguments.size() != 2)
    return {CommandResult::kError, "usage: repeat count body"};
  for (int left = std::stoi(arguments[0]); left > 0; --left) {
    const auto reply = tcl.Eval(arguments[1]);
    if (!reply.ok() || reply->code() == CommandResult::kBreak) break;
    if (reply->code() != CommandResult::kOk &&
        reply->code() != CommandResult::kContinue) {
      return {reply->code(), reply->result()};
    }
  }
  return {};
}

constexpr char kScript[] = R"(
    proc count {} {repeat 5 {puts [incr n]; if {$n == 3} break}}
    count)";

absl::Status Run(const std::string& address) {
  const auto session = tcleval::Client(address).CreateSession();
  if (!session.ok()) return session.status();
  auto tcl = session->Attach(
      {.commands = {{"repeat", Repeat}},
       .on_output = [](const tcleval::v1::Output& output) {
         std::fwrite(output.out().data(), 1, output.out().size(), stdout);
       }});
  if (!tcl.ok()) return tcl.status();
  const auto reply = tcl->Eval(kScript);
  if (!reply.ok() || reply->code() == 0) return reply.status();
  return absl::UnknownError(reply->error().info());
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) {
    std::fputs("usage: host HOST:PORT\n", stderr);
    return 2;
  }
  const absl::Status status = Run(argv[1]);
  if (!status.ok()) std::fprintf(stderr, "%s\n", status.ToString().c_str());
  return status.ok() ? 0 : 1;
}
