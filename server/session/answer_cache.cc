#include "server/session/answer_cache.h"

#include <utility>

#include "common/status_macros.h"

namespace tcleval {

AnswerCache::~AnswerCache() { resources_.budget.Give(bytes_); }

absl::Status AnswerCache::Run(SessionTask& task, tcl::Evaluator& evaluator) {
  while (!entries_.empty() && (std::ssize(entries_) > kAnswersKept + 1 ||
                               entries_.front().expires <= Clock::now())) {
    if (first_response_ == entries_.begin()) ForgetResponse(*first_response_++);
    by_id_.erase(entries_.front().request_id);
    entries_.pop_front();
  }
  if (const auto found = by_id_.find(task.request_id()); found != by_id_.end())
    return task.Replay(found->second->answer);
  RETURN_IF_ERROR(task.Run(evaluator));
  Add(task.request_id(), task.RecordAnswer());
  return absl::OkStatus();
}

void AnswerCache::Add(std::string_view request_id, RecordedAnswer answer) {
  const size_t size = answer.response ? answer.response->size() : 0;
  if (size <= max_bytes_ &&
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
  while (bytes_ > max_bytes_) ForgetResponse(*first_response_++);
}

void AnswerCache::ForgetResponse(Entry& entry) {
  const size_t size =
      std::exchange(entry.answer.response, {}).value_or("").size();
  resources_.budget.Give(size);
  bytes_ -= size;
}

}  // namespace tcleval
