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

// The limits that the options ask for in a new session.
v1::Limits LimitsOf(const Options& options);

// Says why a call failed, and returns the exit status for that.
int ReportFailure(const Options& options, const absl::Status& status);

// Scripts read the process's standard input. What they write goes out as it
// comes, or into the reply under --json.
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
  // The stream blocks a thread of its own, which runs these three.
  absl::StatusOr<v1::EvalResponse> Send(const Request& request);
  void TakeOutput(tcl::Stream stream, std::string_view bytes);
  void WakeMainThread() const;

  // Meanwhile the main thread passes on signals and input.
  void ForwardEventsUntil(const std::atomic<bool>& done);
  void SendInput();

  const Options& options_;
  const ClientSession session_;
  const int wake_;  // An eventfd.
  std::stop_source cancel_;
  std::optional<Attachment> attachment_;
  std::atomic<bool> is_attached_ = false;
  bool has_sent_end_of_input_ = false;
  std::set<std::string> unsaved_;  // As the last response had it.

  // Of the running evaluation.
  Reply reply_;
  int write_error_ = 0;
  std::atomic<int> interrupts_ = 0;
  std::atomic<bool> input_is_wanted_ = false;
};

}  // namespace tcleval::cli

#endif  // CLIENT_CLI_REMOTE_ENGINE_H_
