// Durable sessions, as a database holds them.
//
// Any number of daemons may share it. Each commit gives its session a new,
// random stamp, and succeeds only if the session still has the stamp that the
// daemon last saw. That is all the coordination that there is.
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

// Which state of which session a daemon has.
struct Revision {
  bool operator==(const Revision&) const = default;

  int64_t row = 0;
  int64_t version = 0;  // It counts the commits.
  int64_t stamp = 0;
};

struct StoredSession {
  SessionInfo info;
  Revision revision;
};

// What a call with a request_id was told.
struct RecordedAnswer {
  std::string fingerprint;              // Of the request.
  std::optional<std::string> response;  // Nothing, if there was no room for it.
};

// An answer is kept for this many more of its session's calls.
inline constexpr int64_t kAnswersKept = 10'000;

struct Commit {
  std::string frame;  // May be empty.
  bool is_whole = false;
  size_t memory_used = 0;
  std::string request_id;  // If not empty, there is an answer.
  RecordedAnswer answer;
};

// One thread at a time may use it. Its methods block. A session that has
// expired is not found.
class Store {
 public:
  explicit Store(const StoreOptions& options);

  absl::Status Create() { return database_->Create(); }

  // `found` is nothing if there is no such session. With it comes the answer to
  // `request_id`, if there is one, as of the same moment.
  absl::Status Find(std::string_view owner, std::string_view id,
                    std::optional<StoredSession>* found,
                    std::string_view request_id = {},
                    std::optional<RecordedAnswer>* answer = nullptr);
  // The first `count` whose ids sort after `id`.
  absl::Status ListAfter(std::string_view owner, std::string_view id,
                         size_t count, std::vector<SessionInfo>* sessions);
  // What all of `owner`'s sessions come to.
  absl::Status Measure(std::string_view owner, QuotaAmount* quota_amount);

  // Fails with ALREADY_EXISTS. `snapshot` is empty for a session with no state.
  absl::Status Insert(std::string_view owner, const SessionInfo& info,
                      std::string_view snapshot);
  absl::Status Delete(std::string_view owner, std::string_view id,
                      bool* existed);
  // Counts as use of the session.
  absl::Status Touch(std::string_view owner, std::string_view id);

  // These two fail with ABORTED if `revision` is no longer the session's. Any
  // other failure leaves open whether the second has happened.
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
