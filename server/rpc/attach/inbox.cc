#include "server/rpc/attach/inbox.h"

#include <algorithm>
#include <utility>

namespace tcleval {

void Inbox::ReadIfRoom() {
  if (read_state_ != ReadState::kPaused || is_full()) return;
  read_state_ = ReadState::kReading;
  stream_->Read();
}

absl::Status Inbox::Add(Request request, size_t bytes) {
  if (request->has_input()) {
    input_has_ended_ = request->input().empty();
    if (input_start_ > input_.size() / 2)
      input_.erase(0, std::exchange(input_start_, 0));
    input_ += request->input();
    return absl::OkStatus();
  }
  const bool is_result = request->has_command_result();
  if (!is_result && std::exchange(results_are_waived_, false))
    outstanding_results_ = 0;
  Queue* queue = &steps_;
  if (is_result || !request->outermost()) {
    if (outstanding_results_ > 0) {
      is_result ? --outstanding_results_ : ++refusals_;
      return absl::OkStatus();
    }
    if (PendingCommand* command = FindUnanswered()) {
      command->is_answered = is_result;
      queue = &command->replies;
    } else if (is_result) {
      return absl::FailedPreconditionError(
          "a command_result came, but no command is pending");
    }
  }
  queue->push_back({std::move(request), bytes});
  ++count_;
  bytes_ += bytes;
  return absl::OkStatus();
}

bool Inbox::is_full() const {
  return count_ + refusals_ > options_.max_queued_calls ||
         bytes_ + input_.size() - input_start_ >
             options_.call_limits.request_bytes;
}

void Inbox::InterruptNextStep() {
  if (has_step()) steps_.front().is_interrupted = true;
}

void Inbox::EndCommand() {
  PendingCommand& command = commands_.back();
  if (!command.is_answered) ++outstanding_results_;
  while (const Request unrun = Take(command.replies)) {
    if (unrun->has_step()) ++refusals_;
  }
  commands_.pop_back();
}

void Inbox::WaiveCommandResults() {
  for (PendingCommand& command : commands_) {
    if (!std::exchange(command.is_answered, true)) ++outstanding_results_;
  }
  results_are_waived_ = true;
}

size_t Inbox::ReadInput(char* buffer, size_t capacity) {
  const size_t size = input_.copy(buffer, capacity, input_start_);
  input_start_ += size;
  return size;
}

Inbox::PendingCommand* Inbox::FindUnanswered() {
  const auto found = std::find_if(
      commands_.rbegin(), commands_.rend(),
      [](const PendingCommand& command) { return !command.is_answered; });
  return found == commands_.rend() ? nullptr : &*found;
}

Inbox::Request Inbox::Take(Queue& queue) {
  if (queue.empty()) return nullptr;
  Entry entry = std::move(queue.front());
  queue.pop_front();
  --count_;
  bytes_ -= entry.bytes;
  return std::move(entry.request);
}

}  // namespace tcleval
