// A live conversation with a session, in which this program is the host: it
// implements commands, takes output as it is written, and supplies input.
//
//   auto host = session.Attach({.commands = {
//       {"greet", [](tcleval::Attachment& tcl, tcleval::Arguments names) {
//          return tcleval::CommandResult{.result = "Hello, " + names[0]};
//        }}}});
//   host->Eval("puts [greet world]");
#ifndef CLIENT_ATTACHMENT_H_
#define CLIENT_ATTACHMENT_H_

#include <chrono>
#include <functional>
#include <map>
#include <memory>
#include <span>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "tcleval/v1/eval.pb.h"

namespace tcleval {

class Attachment;
class Connection;

// The result of a command that this program implements.
struct CommandResult {
  enum : int { kOk, kError, kReturn, kBreak, kContinue };

  int code = kOk;
  std::string result;                   // For kError, the message.
  std::vector<std::string> error_code;  // For kError.
};

// A command's words after its name.
using Arguments = std::span<const std::string>;
// Implements a Tcl command. Evaluations that the function makes through `tcl`
// are nested in the command. An exception that it throws becomes a Tcl error.
using Command =
    std::function<CommandResult(Attachment& tcl, Arguments arguments)>;

// Each callback here is called in the thread that is evaluating.
struct AttachOptions {
  // The commands, by name. A name may have a namespace, and may be `unknown`.
  std::map<std::string, Command> commands;
  // Receives output as the script writes it. If this is not set, the output is
  // collected in each outermost response.
  std::function<void(const v1::Output& output)> on_output;
  // Called when a script waits for input. It must call SendInput, or arrange
  // for another thread to. If this is not set, standard input is empty.
  std::function<void(Attachment& tcl)> on_input_wanted;
  // The time limit of each outermost evaluation. Zero means the session's
  // limit.
  std::chrono::nanoseconds time_limit{0};
  // A stop request ends the stream at once, and with it the evaluation.
  std::stop_token cancel;
};

// Only one thread at a time may evaluate. After any status that is not OK, the
// stream is over, and every later call returns that status again.
class Attachment {
 public:
  Attachment(Attachment&& other) noexcept;
  Attachment& operator=(Attachment&& other) noexcept;
  // Blocks until the commands have been removed from the session.
  ~Attachment();

  // Inside a command, Eval sees the variables of the procedure that called the
  // command, and each of these methods returns `break`, `continue` and `return`
  // as the response's code.
  absl::StatusOr<v1::EvalResponse> Eval(std::string_view script);
  absl::StatusOr<v1::EvalResponse> GlobalEval(std::string_view script);
  // Nothing in `words` is substituted.
  absl::StatusOr<v1::EvalResponse> Call(const std::vector<std::string>& words);
  absl::StatusOr<v1::EvalResponse> Run(v1::Step step);

  // SendInput and Interrupt are thread-safe. Empty `bytes` mean the end of the
  // input.
  void SendInput(std::string_view bytes);
  // Stops this attachment's evaluation, if it has one.
  void Interrupt();

 private:
  friend class ClientSession;
  class Stream;

  static absl::StatusOr<Attachment> Open(std::shared_ptr<Connection> connection,
                                         const std::string& session_id,
                                         AttachOptions options);
  explicit Attachment(std::unique_ptr<Stream> stream);

  void Serve(const v1::Words& call);

  std::unique_ptr<Stream> stream_;
};

}  // namespace tcleval

#endif  // CLIENT_ATTACHMENT_H_
