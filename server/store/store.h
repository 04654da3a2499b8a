// Durable sessions, as a database holds them.
//
// Any number of daemons may share the database, using optimistic concurrency
// control. Each commit gives its session a new, random stamp, and succeeds only
// if the session still has the stamp that the daemon last saw. Otherwise it
// fails with a version conflict. There is no other coordination.
#ifndef SERVER_STORE_STORE_H_
#define SERVER_STORE_STORE_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "server/base/options.h"
#include "server/store/database.h"

namespace tcleval {

// Identifies one committed state of one session.
struct Revision {
  bool operator==(const Revision&) const = default;

  int64_t row = 0;
  int64_t version = 0;  // The number of commits so far.
  int64_t stamp = 0;
};

struct StoredSession {
  SessionInfo info;
  Revision revision;
};

// The answer that a call with a request_id was given.
struct RecordedAnswer {
  std::string fingerprint;  // A digest of the request.
  // The serialized response. It is empty if there was no room to keep it.
  std::optional<std::string> response;
};

// An answer is kept until its session has had this many more calls.
inline constexpr int64_t kAnswersKept = 10'000;

struct Commit {
  std::string frame;  // The encoded changes, which may be empty.
  bool is_whole = false;
  size_t memory_used = 0;
  std::string request_id;  // If this is not empty, `answer` is stored too.
  RecordedAnswer answer;
};

// Only one thread at a time may use a Store. Its methods block. They treat a
// session that has expired as one that does not exist.
class Store {
 public:
  explicit Store(const StoreOptions& options);

  absl::Status Create() { return database_->Create(); }

  // Looks up a session, and leaves `found` empty if there is none. If an answer
  // is recorded for `request_id`, the same query sets `answer`.
  absl::Status Find(std::string_view owner, std::string_view id,
                    std::optional<StoredSession>* found,
                    std::string_view request_id = {},
                    std::optional<RecordedAnswer>* answer = nullptr);
  // Lists the first `count` of `owner`'s sessions whose ids sort after `id`.
  absl::Status ListAfter(std::string_view owner, std::string_view id,
                         size_t count, std::vector<SessionInfo>* sessions);
  // Adds up the quota that all of `owner`'s stored sessions use.
  absl::Status Measure(std::string_view owner, QuotaAmount* quota_amount);

  // Adds a session, or fails with ALREADY_EXISTS. `snapshot` is empty for a
  // session with no state.
  absl::Status Insert(std::string_view owner, const SessionInfo& info,
                      std::string_view snapshot);
  absl::Status Delete(std::string_view owner, std::string_view id,
                      bool* existed);
  // Records that the session has been used, which postpones its expiry.
  absl::Status Touch(std::string_view owner, std::string_view id);

  // These two report a version conflict as ABORTED: `revision` is no longer the
  // session's current one. After any other failure of Write, the commit may or
  // may not have happened.
  absl::Status ReadFrames(const Revision& revision,
                          std::vector<std::string>* frames);
  absl::Status Write(const Commit& commit, Revision* revision);

  // Deletes the sessions and answers that have expired.
  absl::Status Sweep();

 private:
  const Duration request_window_;
  const std::unique_ptr<Database> database_;
};

}  // namespace tcleval

#endif  // SERVER_STORE_STORE_H_
