// What an attached client has sent and the interpreter has not yet taken,
// sorted by the command that each message belongs to.
//
// A step belongs to the innermost command that had been called, and not yet
// answered, when the step came. If an evaluation is stopped, the client may not
// know yet, so its commands stay unanswered here until it answers them. Steps
// that come meanwhile were meant to be nested, and are refused.
#ifndef SERVER_RPC_ATTACH_INBOX_H_
#define SERVER_RPC_ATTACH_INBOX_H_

#include <cstddef>
#include <deque>
#include <list>
#include <memory>
#include <string>

#include "absl/status/status.h"
#include "server/base/options.h"
#include "tcleval/v1/eval.pb.h"

namespace tcleval {

// Not thread-safe.
class Inbox {
 public:
  using Request = std::unique_ptr<v1::AttachRequest>;

  // Takes a step, a command's result or input. Fails if it is out of place.
  absl::Status Add(Request request, size_t bytes);
  // Whether the client should be made to wait before it sends more.
  bool is_full(const ServiceOptions& options) const;

  // Whether an outermost step can begin.
  bool has_step() const { return !steps_.empty() && outstanding_results_ == 0; }
  Request TakeStep() { return Take(steps_); }

  // A command has been called, and is now the innermost; or it has ended.
  void BeginCommand() { commands_.emplace_back(); }
  void EndCommand();
  // The next step or result for the innermost command, or null.
  Request TakeReply() { return Take(commands_.back().replies); }
  // The client has interrupted its own step, so it knows that no command needs
  // an answer any more, and its next step is an outermost one.
  void WaiveCommandResults();
  // How many steps have been refused since this was last asked.
  size_t TakeRefusals() { return std::exchange(refusals_, 0); }

  // Whether ReadInput has bytes to give, or the end of the input.
  bool has_input() const {
    return input_start_ < input_.size() || input_has_ended_;
  }
  size_t ReadInput(char* buffer, size_t capacity);
  void EndInput() { input_has_ended_ = true; }

 private:
  struct Entry {
    Request request;
    size_t bytes;
  };
  using Queue = std::list<Entry>;
  struct PendingCommand {
    Queue replies;
    bool is_answered = false;
  };

  PendingCommand* FindUnanswered();
  Request Take(Queue& queue);

  Queue steps_;
  std::list<PendingCommand> commands_;
  size_t count_ = 0;  // Of the entries in all queues.
  size_t bytes_ = 0;
  size_t outstanding_results_ = 0;  // For commands that have been stopped.
  bool results_are_waived_ = false;
  size_t refusals_ = 0;

  std::string input_;
  size_t input_start_ = 0;
  bool input_has_ended_ = false;
};

}  // namespace tcleval

#endif  // SERVER_RPC_ATTACH_INBOX_H_
