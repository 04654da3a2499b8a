// Runs the CLI's Tcl in a session on a server.
#ifndef CLIENT_CLI_REMOTE_ENGINE_H_
#define CLIENT_CLI_REMOTE_ENGINE_H_

#include <atomic>
#include <optional>
#include <set>
#include <stop_token>
#include <string>

#include "client/cli/engine.h"
#include "client/cli/options.h"
#include "client/client.h"

namespace tcleval::cli {

// Returns the limits that the options request for a new session.
v1::Limits LimitsOf(const Options& options);

// Prints why a call failed, and returns the exit status for that failure.
int ReportFailure(const Options& options, const absl::Status& status);

// Scripts read the process's standard input. Their output is written as it
// arrives, or with --json is collected in the reply.
class RemoteEngine final : public Engine {
 public:
  // `options` must outlive the engine.
  RemoteEngine(const Options* options, ClientSession session);
  ~RemoteEngine() override;

  Reply Evaluate(const Request& request) override;
  tcl::Suggestions Complete(std::string_view text) override;
  void Interrupt() override;
  bool OutlivesProcess() const override { return true; }

 private:
  // Each evaluation blocks on the stream in a thread of its own, which runs
  // these three methods.
  absl::StatusOr<v1::EvalResponse> Send(const Request& request);
  void TakeOutput(tcl::Stream stream, std::string_view bytes);
  void WakeMainThread() const;

  // Meanwhile the main thread runs these two, which forward signals and input
  // to the server.
  void ForwardEventsUntil(const std::atomic<bool>& done);
  void SendInput();

  const Options& options_;
  const ClientSession session_;
  const int wake_;  // An eventfd that wakes the main thread.
  std::stop_source cancel_;
  std::optional<Attachment> attachment_;
  std::atomic<bool> is_attached_ = false;
  bool has_sent_end_of_input_ = false;
  // The `unsaved` list of the previous response.
  std::set<std::string> unsaved_;

  // The remaining members describe the running evaluation.
  Reply reply_;
  int write_error_ = 0;
  std::atomic<int> interrupts_ = 0;
  std::atomic<bool> input_is_wanted_ = false;
};

}  // namespace tcleval::cli

#endif  // CLIENT_CLI_REMOTE_ENGINE_H_
