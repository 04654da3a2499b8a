#include "server/session/recent_answers.h"

#include <utility>

#include "common/status_macros.h"

namespace tcleval {

RecentAnswers::~RecentAnswers() { resources_.budget.Give(bytes_); }

absl::Status RecentAnswers::Run(Turn& turn, tcl::Evaluator& evaluator) {
  while (!entries_.empty() && (std::ssize(entries_) > kAnswersKept + 1 ||
                               entries_.front().expires <= Clock::now())) {
    if (first_response_ == entries_.begin()) ForgetResponse(*first_response_++);
    by_id_.erase(entries_.front().request_id);
    entries_.pop_front();
  }
  if (const auto found = by_id_.find(turn.request_id()); found != by_id_.end())
    return turn.Repeat(found->second->answer);
  RETURN_IF_ERROR(turn.Run(evaluator));
  Add(turn.request_id(), turn.MakeAnswer());
  return absl::OkStatus();
}

void RecentAnswers::Add(std::string_view request_id, Answer answer) {
  const size_t size = answer.response ? answer.response->size() : 0;
  if (size <= most_bytes_ &&
      resources_.budget.Take(size, MemoryBudget::Need::kOrdinary)) {
    bytes_ += size;
  } else {
    answer.response.reset();
  }
  const auto added = entries_.insert(
      entries_.end(), {std::string(request_id),
                       Clock::now() + resources_.options.store.request_window,
                       std::move(answer)});
  if (first_response_ == entries_.end()) first_response_ = added;
  by_id_[added->request_id] = &*added;
  while (bytes_ > most_bytes_) ForgetResponse(*first_response_++);
}

void RecentAnswers::ForgetResponse(Entry& entry) {
  const size_t size =
      std::exchange(entry.answer.response, {}).value_or("").size();
  resources_.budget.Give(size);
  bytes_ -= size;
}

}  // namespace tcleval
