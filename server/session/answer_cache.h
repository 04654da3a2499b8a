// The answers that an ordinary session keeps for calls with a request_id, so
// that a retry of such a call runs nothing.
#ifndef SERVER_SESSION_ANSWER_CACHE_H_
#define SERVER_SESSION_ANSWER_CACHE_H_

#include <cstddef>
#include <list>
#include <map>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "server/resources/resources.h"
#include "server/session/session_task.h"

namespace tcleval {

// Not thread-safe. When the cache is short of memory, it drops the oldest
// responses but keeps their ids, so that a retry still runs nothing.
class AnswerCache {
 public:
  AnswerCache(Resources* resources, size_t max_bytes)
      : resources_(*resources), max_bytes_(max_bytes) {}
  ~AnswerCache();
  AnswerCache(const AnswerCache&) = delete;
  AnswerCache& operator=(const AnswerCache&) = delete;

  // Runs `task`, which must have a request_id, and records its answer. If that
  // id is already in the cache, replays the recorded answer instead.
  absl::Status Run(SessionTask& task, tcl::Evaluator& evaluator);

 private:
  struct Entry {
    std::string request_id;
    TimePoint expires;
    RecordedAnswer answer;
  };
  using Entries = std::list<Entry>;

  void Add(std::string_view request_id, RecordedAnswer answer);
  void ForgetResponse(Entry& entry);

  Resources& resources_;
  const size_t max_bytes_;
  size_t bytes_ = 0;  // The responses' size, which is charged to the budget.
  Entries entries_;   // The oldest entry is first.
  // No entry before this one still has its response.
  Entries::iterator first_response_ = entries_.end();
  std::map<std::string_view, const Entry*> by_id_;
};

}  // namespace tcleval

#endif  // SERVER_SESSION_ANSWER_CACHE_H_
