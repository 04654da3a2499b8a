// The answers that an ordinary session keeps for calls with a request_id.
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

// Not thread-safe. When it is short of room, it forgets the oldest responses
// but not their ids, so that a repeat still runs nothing.
class AnswerCache {
 public:
  AnswerCache(Resources* resources, size_t max_bytes)
      : resources_(*resources), max_bytes_(max_bytes) {}
  ~AnswerCache();
  AnswerCache(const AnswerCache&) = delete;
  AnswerCache& operator=(const AnswerCache&) = delete;

  // Runs `turn`, which has a request_id, unless it is a repeat.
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
  size_t bytes_ = 0;  // Of the responses. They are drawn from the budget.
  Entries entries_;   // The oldest first.
  Entries::iterator first_response_ = entries_.end();  // None before has one.
  std::map<std::string_view, const Entry*> by_id_;
};

}  // namespace tcleval

#endif  // SERVER_SESSION_ANSWER_CACHE_H_
