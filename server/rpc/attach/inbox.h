// Reads an attached client's messages, and holds them until the interpreter
// takes them, sorted by the command that each message belongs to.
//
// A step belongs to the innermost command that had been called, and not yet
// answered, when the step arrived. When an evaluation is stopped, the client
// may not know it yet, so the inbox still expects a result for each command
// that was pending. Steps that arrive before those results were meant to be
// nested in the stopped evaluation, so they are refused.
#ifndef SERVER_RPC_ATTACH_INBOX_H_
#define SERVER_RPC_ATTACH_INBOX_H_

#include <cstddef>
#include <list>
#include <memory>
#include <string>
#include <utility>

#include "absl/status/status.h"
#include "server/base/options.h"
#include "server/rpc/core/call.h"
#include "tcleval/v1/eval.pb.h"

namespace tcleval {

// Not thread-safe.
class Inbox {
 public:
  using Request = std::unique_ptr<v1::AttachRequest>;

  // `stream` and `options` must outlive the inbox.
  Inbox(StreamingCall* stream, const ServiceOptions* options)
      : stream_(stream), options_(*options) {}

  // Starts a read, unless one is in progress or the inbox is full or closed.
  void ReadIfRoom();
  // One of these two must follow each read.
  void OnMessageHandled() { read_state_ = ReadState::kPaused; }
  void OnReadEnd() { read_state_ = ReadState::kClosed; }
  // Whether no more messages will arrive.
  bool is_closed() const { return read_state_ == ReadState::kClosed; }
  // Whether the inbox holds so much that it has stopped reading.
  bool is_full() const;

  // Adds a step, a command's result or input. Fails for a result that no
  // command is waiting for.
  absl::Status Add(Request request, size_t bytes);

  // Whether an outermost step can begin.
  bool has_step() const { return !steps_.empty() && outstanding_results_ == 0; }
  Request TakeStep() { return Take(steps_); }
  // Marks the step that can begin, if there is one, to be stopped as it starts.
  void InterruptNextStep();
  // Requires has_step().
  bool next_step_is_interrupted() const {
    return steps_.front().is_interrupted;
  }

  // These two bracket each call of a client's command. Calls may nest.
  void BeginCommand() { commands_.emplace_back(); }
  void EndCommand();
  // A reply is a nested step or the result, for the innermost command.
  bool has_reply() const { return !commands_.back().replies.empty(); }
  Request TakeReply() { return Take(commands_.back().replies); }
  // Makes the results of all pending commands optional. Call it when the client
  // interrupts its own step: the client then knows that those commands have
  // ended, so its next step is an outermost one.
  void WaiveCommandResults();
  // Returns how many steps have been refused since the previous call.
  size_t TakeRefusals() { return std::exchange(refusals_, 0); }

  // Whether ReadInput can return bytes, or report the end of the input.
  bool has_input() const {
    return input_start_ < input_.size() || input_has_ended_;
  }
  size_t ReadInput(char* buffer, size_t capacity);
  void EndInput() { input_has_ended_ = true; }

 private:
  enum class ReadState {
    kPaused,   // No read is in progress.
    kReading,  // A read is in progress, or its message is being handled.
    kClosed,   // The client has half-closed the stream, or a read has failed.
  };
  struct Entry {
    Request request;
    size_t bytes;
    bool is_interrupted = false;
  };
  using Queue = std::list<Entry>;
  struct PendingCommand {
    Queue replies;
    bool is_answered = false;
  };

  PendingCommand* FindUnanswered();
  Request Take(Queue& queue);

  StreamingCall* const stream_;
  const ServiceOptions& options_;
  ReadState read_state_ = ReadState::kPaused;

  Queue steps_;                         // Outermost steps only.
  std::list<PendingCommand> commands_;  // The innermost is last.
  // The number and total size of the entries in all queues.
  size_t count_ = 0;
  size_t bytes_ = 0;
  // How many results the client has yet to send for commands that were stopped.
  size_t outstanding_results_ = 0;
  bool results_are_waived_ = false;
  size_t refusals_ = 0;

  std::string input_;
  size_t input_start_ = 0;
  bool input_has_ended_ = false;
};

}  // namespace tcleval

#endif  // SERVER_RPC_ATTACH_INBOX_H_
