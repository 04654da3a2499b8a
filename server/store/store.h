// Durable sessions, as a database holds them.
//
// Any number of daemons may share the database, using optimistic concurrency
// control. Each commit gives its session a new, random stamp, and succeeds only
// if the session still has the stamp that the daemon last saw. Otherwise it
// fails with a version conflict. There is no other coordination.
#ifndef SERVER_STORE_STORE_H_
#define SERVER_STORE_STORE_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "server/base/options.h"
#include "server/store/database.h"
#include "server/store/garbage_collector.h"
#include "server/store/revision.h"

namespace tcleval {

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
  Duration answer_lifetime = {};
};

absl::Status VersionConflict();

// A small request, which can share a transaction with those of other sessions.
// It refers to the arguments that it was made from, and they must outlive it.
struct Query {
  SqlStatement statement;
  // If this is set, it gives the result once the transaction has succeeded.
  std::function<absl::Status()> conclude;
};

// Only one thread at a time may use a Store. Its methods block. They treat a
// session that has expired as one that does not exist.
class Store {
 public:
  // `stop` ends the collection of garbage early.
  explicit Store(std::unique_ptr<Database> database, std::stop_token stop = {});

  absl::Status Create() { return database_->Create(); }

  // Looks up a session, and leaves `found` empty if there is none. If an answer
  // is recorded for `request_id`, the same query sets `answer`.
  static Query FindQuery(std::string_view owner, std::string_view id,
                         std::optional<StoredSession>* found,
                         std::string_view request_id = {},
                         std::optional<RecordedAnswer>* answer = nullptr);
  // Records that the session has been used, which postpones its expiry.
  static Query TouchQuery(std::string_view owner, std::string_view id);
  // Does what Write does, or returns nothing if the commit is too large to
  // share a transaction.
  static std::optional<Query> WriteQuery(const Commit& commit,
                                         Revision* revision);

  absl::Status Run(const Query& query);
  // Runs the statements of several queries as one transaction. If this fails
  // with ABORTED or RESOURCE_EXHAUSTED, it has had no effect, and each may
  // still succeed alone.
  absl::Status RunTogether(std::span<const SqlStatement* const> statements) {
    return database_->RunTogether(statements, Database::OnLock::kGiveUp);
  }

  // Lists the first `count` of `owner`'s sessions whose ids sort after `id`.
  absl::Status ListAfter(std::string_view owner, std::string_view id,
                         size_t count, std::vector<SessionInfo>* sessions);
  // Adds up the quota that all of `owner`'s stored sessions use.
  absl::Status Measure(std::string_view owner, QuotaAmount* quota_amount);

  // Adds a session, unless its name is taken or `owner` would then have more
  // than `quota`. `snapshot` is empty for a session with no state.
  absl::Status Insert(std::string_view owner, const SessionInfo& info,
                      std::string_view snapshot, const QuotaAmount& quota,
                      bool* is_inserted);
  absl::Status Delete(std::string_view owner, std::string_view id,
                      bool* existed);

  // These two report a version conflict as ABORTED: the revision is no longer
  // the session's current one. They keep it up to date. ReadFrames fails with
  // DATA_LOSS if a frame is missing. After Write fails with UNAVAILABLE, the
  // commit may have happened, or may still happen until Fence succeeds.
  absl::Status ReadFrames(StoredSession* session,
                          std::vector<std::string>* frames);
  absl::Status Write(const Commit& commit, Revision* revision);
  // Makes sure that no commit that started from `revision` can succeed later.
  absl::Status Fence(Revision revision);

  // Deletes whatever has expired or was left behind.
  absl::Status Sweep() { return collector_.Sweep(); }
  // Returns unused space to the file system, if this Store has deleted much
  // since the last call.
  absl::Status ShrinkIfDue();

 private:
  // Runs `statement`, and sets `*row` to the id that it returns, or to 0.
  absl::Status RunForId(SqlStatement statement, int64_t* row);
  absl::Status InsertInSteps(std::string_view owner, const SessionInfo& info,
                             std::string_view snapshot,
                             const QuotaAmount& quota, bool* is_inserted);
  // `frame` stands in for `commit.frame`.
  absl::Status WriteInSteps(const Commit& commit, std::string_view frame,
                            Revision* revision);
  // Changes the stamp, and stores `bytes`, unless it is empty, as a part of the
  // next version's frame. No reader sees the part before that is committed.
  absl::Status WritePart(int64_t part, std::string_view bytes,
                         Revision* revision);

  const std::unique_ptr<Database> database_;
  GarbageCollector collector_;
  bool is_shrink_due_ = false;
};

}  // namespace tcleval

#endif  // SERVER_STORE_STORE_H_
