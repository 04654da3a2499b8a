// The named sessions that are in memory. Each owner has a namespace of its own,
// and no method shows one owner the sessions of another.
#ifndef SERVER_SESSION_SESSION_TABLE_H_
#define SERVER_SESSION_SESSION_TABLE_H_

#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "common/mutex.h"
#include "server/base/options.h"
#include "server/resources/resources.h"
#include "server/resources/scheduler.h"
#include "server/session/session.h"

namespace tcleval {

// Thread-safe, and never runs Tcl code. The catalog submits the table to the
// scheduler once, and it never finishes. In its slices, the table removes
// expired sessions and unloads idle durable ones.
//
// Lock order: the table's mutex, then a session's, then the scheduler's.
class SessionTable final : public Schedulable {
 public:
  // `resources` must outlive every use of the table.
  explicit SessionTable(Resources* resources) : resources_(*resources) {}

  size_t size() ABSL_LOCKS_EXCLUDED(mutex_);

  // Fails if the session's name is taken, or the table is full.
  absl::Status Add(const std::shared_ptr<Session>& session)
      ABSL_LOCKS_EXCLUDED(mutex_);

  // Returns null if there is no such session.
  std::shared_ptr<Session> Find(std::string_view owner, std::string_view id)
      ABSL_LOCKS_EXCLUDED(mutex_);

  // Returns false if `session` is not in the table. Otherwise the caller must
  // close the session.
  bool Remove(const Session& session) ABSL_LOCKS_EXCLUDED(mutex_);

  // Lists the first `count` of `owner`'s ordinary sessions whose ids sort after
  // `id`.
  std::vector<SessionInfo> ListAfter(std::string_view owner,
                                     std::string_view id, size_t count)
      ABSL_LOCKS_EXCLUDED(mutex_);

  Next RunSlice(Duration slice) override ABSL_LOCKS_EXCLUDED(mutex_);

 private:
  // The time of each session's next expiry check. Using a session does not
  // update this map, so most checks only find that the session has been used
  // since, and postpone it.
  using ExpiryChecks = std::multimap<TimePoint, Session*>;
  // Views of a session's owner and id.
  using Key = std::pair<std::string_view, std::string_view>;
  struct Entry {
    std::shared_ptr<Session> session;
    ExpiryChecks::iterator expiry_check;
  };

  Resources& resources_;

  Mutex mutex_;
  std::map<Key, Entry> entries_ ABSL_GUARDED_BY(mutex_);
  ExpiryChecks expiry_checks_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace tcleval

#endif  // SERVER_SESSION_SESSION_TABLE_H_
