// The sessions in memory that have a name. Each owner has names of its own, and
// nothing here shows it another's sessions.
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

// Thread-safe, and never runs Tcl code. As a task, which its owner submits once
// and which never ends, it removes the sessions that have expired, and the
// durable ones that are idle.
//
// Locks are taken in this order: the table's, a session's, the scheduler's.
class SessionTable final : public Schedulable {
 public:
  // `resources` must outlive every use of the table.
  explicit SessionTable(Resources* resources) : resources_(*resources) {}

  size_t size() ABSL_LOCKS_EXCLUDED(mutex_);

  // Fails if its name is taken, or the table is full.
  absl::Status Add(const std::shared_ptr<Session>& session)
      ABSL_LOCKS_EXCLUDED(mutex_);

  // Null if there is none.
  std::shared_ptr<Session> Find(std::string_view owner, std::string_view id)
      ABSL_LOCKS_EXCLUDED(mutex_);

  // Returns false if it is not there. Otherwise the caller closes it.
  bool Remove(const Session& session) ABSL_LOCKS_EXCLUDED(mutex_);

  // The first `count` of `owner`'s ordinary sessions whose ids sort after `id`.
  std::vector<SessionInfo> ListAfter(std::string_view owner,
                                     std::string_view id, size_t count)
      ABSL_LOCKS_EXCLUDED(mutex_);

  Next RunSlice(Duration slice) override ABSL_LOCKS_EXCLUDED(mutex_);

 private:
  // When to look at each session next. Using a session does not touch this, so
  // most looks only find that it has been used since.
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
