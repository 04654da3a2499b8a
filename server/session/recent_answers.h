// The answers that an ordinary session keeps for calls with a request_id.
#ifndef SERVER_SESSION_RECENT_ANSWERS_H_
#define SERVER_SESSION_RECENT_ANSWERS_H_

#include <cstddef>
#include <list>
#include <map>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "server/resources/resources.h"
#include "server/session/turn.h"

namespace tcleval {

// Not thread-safe. When it is short of room, it forgets the oldest responses
// but not their ids, so that a repeat still runs nothing.
class RecentAnswers {
 public:
  RecentAnswers(Resources* resources, size_t most_bytes)
      : resources_(*resources), most_bytes_(most_bytes) {}
  ~RecentAnswers();
  RecentAnswers(const RecentAnswers&) = delete;
  RecentAnswers& operator=(const RecentAnswers&) = delete;

  // Runs `turn`, which has a request_id, unless it is a repeat.
  absl::Status Run(Turn& turn, tcl::Evaluator& evaluator);

 private:
  struct Entry {
    std::string request_id;
    TimePoint expires;
    Answer answer;
  };
  using Entries = std::list<Entry>;

  void Add(std::string_view request_id, Answer answer);
  void ForgetResponse(Entry& entry);

  Resources& resources_;
  const size_t most_bytes_;
  size_t bytes_ = 0;  // Of the responses. They are drawn from the budget.
  Entries entries_;   // The oldest first.
  Entries::iterator first_response_ = entries_.end();  // None before has one.
  std::map<std::string_view, const Entry*> by_id_;
};

}  // namespace tcleval

#endif  // SERVER_SESSION_RECENT_ANSWERS_H_
