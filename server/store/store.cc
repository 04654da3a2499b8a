#include "server/store/store.h"

#include <utility>

#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "server/store/schema.h"

namespace tcleval {
namespace {

// A commit that is larger than this has a transaction of its own.
constexpr size_t kMaxQueryBytes = size_t{8} << 10;

// A large session is built under this owner, which is no caller's name. If its
// daemon dies meanwhile, it expires.
constexpr std::string_view kHiddenOwner("\0", 1);
constexpr Duration kHiddenIdleLimit = std::chrono::minutes(10);

constexpr char kColumns[] =
    "s.name, s.time_limit, s.memory_limit, s.idle_limit, s.created, "
    "s.last_used, s.memory_used, s.id, s.version, s.stamp";
constexpr int kColumnCount = 10;

// The condition under which a new session fits its owner's quota, with the
// parameters of SessionParameters.
constexpr char kFitsQuota[] =
    "(SELECT count(*) < $10 AND coalesce(sum(memory_limit), 0) <= $11 - $5 "
    "FROM tcleval_sessions WHERE owner = $2 AND ";

SqlParameters SessionParameters(std::string_view owner, const SessionInfo& info,
                                int64_t stamp, const QuotaAmount& quota) {
  const SessionLimits& limits = info.limits;
  return {StoreTime(),
          owner,
          info.id,
          limits.time.count(),
          SqlSize(limits.memory_bytes),
          limits.idle == kNever ? 0 : limits.idle.count(),
          info.created.time_since_epoch().count(),
          SqlSize(info.memory_used),
          stamp,
          SqlSize(quota.sessions),
          SqlSize(quota.memory_bytes)};
}

SqlStatement InsertStatement(std::string_view owner, const SessionInfo& info,
                             std::string_view snapshot,
                             const QuotaAmount& quota) {
  Revision first = {.frame_count = snapshot.empty() ? 0U : 1U};
  first.Restamp();
  SqlStatement insert = {
      absl::StrCat(
          "INSERT INTO tcleval_sessions (last_used, owner, name, time_limit, "
          "memory_limit, idle_limit, created, memory_used, stamp, version) "
          "SELECT $1, $2, $3, $4, $5, NULLIF($6, 0), $7, $8, $9, 0 WHERE ",
          kFitsQuota, kIsLive, ") ON CONFLICT DO NOTHING RETURNING id"),
      SessionParameters(owner, info, first.stamp, quota)};
  if (!snapshot.empty()) {
    insert.parameters.emplace_back(snapshot);
    insert.then = {"INSERT INTO tcleval_frames SELECT id, 0, 0, $12 FROM done"};
  }
  return insert;
}

// Returns a name that no other row has, and that is no session's id.
std::string HiddenName() {
  Revision random;
  random.RestampUnread();
  return absl::StrCat("#", random.stamp);
}

StoredSession ReadSession(const SqlRow& row) {
  return {.info = {.id = std::string(row.Bytes(0)),
                   .limits = {.time = Duration(row.Int(1)),
                              .memory_bytes = static_cast<size_t>(row.Int(2)),
                              .idle = row.IsNull(3) ? kNever
                                                    : Duration(row.Int(3))},
                   .durable = true,
                   .memory_used = static_cast<size_t>(row.Int(6)),
                   .created = WallClock::time_point(Duration(row.Int(4))),
                   .last_used = WallClock::time_point(Duration(row.Int(5)))},
          .revision = {row.Int(7), row.Int(8), row.Int(9)}};
}

// Returns a query that runs `update`, which is guarded by the stamp, and then
// sets `*revision` to `next`.
Query GuardedQuery(SqlStatement update, const Revision& next,
                   Revision* revision) {
  const auto is_done = std::make_shared<bool>();
  update.read = [is_done](const SqlRow&) { *is_done = true; };
  return {std::move(update), [=] {
            if (!*is_done) return VersionConflict();
            *revision = next;
            return absl::OkStatus();
          }};
}

// How a commit's transaction treats the session's other rows.
struct CommitPlan {
  std::string_view first_part;
  size_t frame_bytes = 0;  // More than `first_part`, if the rest is stored.
  bool marks_obsolete = false;  // Whether to leave obsolete frames for later.
};

Query CommitQuery(const Commit& commit, const CommitPlan& plan,
                  Revision* revision) {
  Revision next = *revision;
  ++next.version;
  next.may_have_uncommitted_parts = false;
  if (commit.is_whole) next.frame_count = next.frame_bytes = 0;
  next.frame_count += plan.frame_bytes > 0 ? 1 : 0;
  next.frame_bytes += plan.frame_bytes;
  next.Restamp();
  SqlStatement update = {
      "UPDATE tcleval_sessions SET last_used = $1, version = $2, stamp = $3, "
      "memory_used = $6 WHERE id = $4 AND stamp = $5 RETURNING id",
      {StoreTime(), next.version, next.stamp, revision->row, revision->stamp,
       SqlSize(commit.memory_used), plan.first_part}};
  std::vector<std::string>& then = update.then;
  if (revision->may_have_uncommitted_parts &&
      plan.first_part.size() == plan.frame_bytes) {
    then.emplace_back(  // A large commit may have been left unfinished.
        "DELETE FROM tcleval_frames WHERE session = (SELECT id FROM done) AND "
        "version = $2 AND part > 0");
  }
  if (plan.frame_bytes > 0)
    then.emplace_back(
        "INSERT INTO tcleval_frames SELECT id, $2, 0, $7 FROM done");
  if (plan.marks_obsolete) {
    then.push_back(absl::StrCat("INSERT INTO tcleval_frames SELECT id, ",
                                kObsoleteMark, ", $2, '' FROM done"));
  } else if (commit.is_whole) {
    update.stored_bytes = revision->frame_bytes;
    then.emplace_back(
        "DELETE FROM tcleval_frames WHERE session = (SELECT id FROM done) AND "
        "version < $2");
  }
  if (commit.answer.response) {
    update.parameters.insert(
        update.parameters.end(),
        {commit.request_id, commit.answer_lifetime.count(),
         commit.answer.fingerprint, *commit.answer.response});
    then.push_back(absl::StrCat(
        "DELETE FROM tcleval_answers WHERE session = (SELECT id FROM done) "
        "AND version < $2 - ",
        kAnswersKept, " AND request_id <> $8"));
    then.emplace_back(
        "INSERT INTO tcleval_answers SELECT id, $8, $2, $1 + $9, $10, $11 FROM "
        "done WHERE true ON CONFLICT (session, request_id) DO UPDATE SET "
        "version = excluded.version, expires = excluded.expires, "
        "fingerprint = excluded.fingerprint, response = excluded.response");
  }
  return GuardedQuery(std::move(update), next, revision);
}

}  // namespace

absl::Status VersionConflict() {
  return absl::AbortedError(
      "another server changed the session meanwhile, so the call had no effect "
      "on it");
}

Store::Store(std::unique_ptr<Database> database, std::stop_token stop)
    : database_(std::move(database)),
      collector_(database_.get(), std::move(stop)) {}

Query Store::FindQuery(std::string_view owner, std::string_view id,
                       std::optional<StoredSession>* found,
                       std::string_view request_id,
                       std::optional<RecordedAnswer>* answer) {
  found->reset();
  return {{absl::StrCat("SELECT ", kColumns,
                        ", a.fingerprint, a.response FROM tcleval_sessions s "
                        "LEFT JOIN tcleval_answers a ON a.session = s.id AND "
                        "a.request_id = $4 AND a.expires > $1 "
                        "WHERE owner = $2 AND name = $3 AND ",
                        kIsLive),
           {StoreTime(), owner, id, request_id},
           [found, answer](const SqlRow& row) {
             *found = ReadSession(row);
             if (answer == nullptr || row.IsNull(kColumnCount)) return;
             *answer = {std::string(row.Bytes(kColumnCount)),
                        std::string(row.Bytes(kColumnCount + 1))};
           }}};
}

Query Store::TouchQuery(std::string_view owner, std::string_view id) {
  return {{absl::StrCat("UPDATE tcleval_sessions SET last_used = $1 WHERE "
                        "owner = $2 AND name = $3 AND ",
                        kIsLive),
           {StoreTime(), owner, id}}};
}

std::optional<Query> Store::WriteQuery(const Commit& commit,
                                       Revision* revision) {
  const size_t bytes =
      commit.frame.size() + (commit.is_whole ? revision->frame_bytes : 0) +
      (commit.answer.response ? commit.answer.response->size() : 0);
  if (bytes > kMaxQueryBytes) return std::nullopt;
  return CommitQuery(commit, {commit.frame, commit.frame.size()}, revision);
}

absl::Status Store::Run(const Query& query) {
  RETURN_IF_ERROR(database_->Run(query.statement));
  return query.conclude ? query.conclude() : absl::OkStatus();
}

absl::Status Store::RunForId(SqlStatement statement, int64_t* row) {
  *row = 0;
  statement.read = [row](const SqlRow& result) { *row = result.Int(0); };
  return database_->Run(statement);
}

absl::Status Store::ListAfter(std::string_view owner, std::string_view id,
                              size_t count,
                              std::vector<SessionInfo>* sessions) {
  return database_->Run(
      {absl::StrCat(
           "SELECT ", kColumns,
           " FROM tcleval_sessions s WHERE owner = $2 AND name > $3 AND ",
           kIsLive, " ORDER BY name LIMIT $4"),
       {StoreTime(), owner, id, SqlSize(count)},
       [&](const SqlRow& row) { sessions->push_back(ReadSession(row).info); }});
}

absl::Status Store::Measure(std::string_view owner, QuotaAmount* quota_amount) {
  return database_->Run(
      {absl::StrCat("SELECT count(*), CAST(sum(memory_limit) AS BIGINT) FROM "
                    "tcleval_sessions WHERE owner = $2 AND ",
                    kIsLive),
       {StoreTime(), owner},
       [&](const SqlRow& row) {
         *quota_amount = {static_cast<size_t>(row.Int(0)),
                          static_cast<size_t>(row.Int(1))};
       }});
}

absl::Status Store::Insert(std::string_view owner, const SessionInfo& info,
                           std::string_view snapshot, const QuotaAmount& quota,
                           bool* is_inserted) {
  *is_inserted = false;
  // A session that has expired may still hold the name.
  RETURN_IF_ERROR(database_->Run(
      {absl::StrCat("UPDATE tcleval_sessions SET name = $4, ", kMakeTombstone,
                    " WHERE owner = $2 AND name = $3 AND NOT ", kIsLive),
       {StoreTime(), owner, info.id, HiddenName()}}));
  if (snapshot.size() > database_->step_size().bytes)
    return InsertInSteps(owner, info, snapshot, quota, is_inserted);
  int64_t row = 0;
  RETURN_IF_ERROR(
      RunForId(InsertStatement(owner, info, snapshot, quota), &row));
  *is_inserted = row != 0;
  return absl::OkStatus();
}

absl::Status Store::InsertInSteps(std::string_view owner,
                                  const SessionInfo& info,
                                  std::string_view snapshot,
                                  const QuotaAmount& quota, bool* is_inserted) {
  SessionInfo hidden = info;
  hidden.id = HiddenName();
  hidden.limits.idle = kHiddenIdleLimit;
  std::optional<StoredSession> stored;
  RETURN_IF_ERROR(
      database_->Run(InsertStatement(kHiddenOwner, hidden, {}, kNoQuota)));
  RETURN_IF_ERROR(Run(FindQuery(kHiddenOwner, hidden.id, &stored)));
  if (!stored) return VersionConflict();
  Revision& revision = stored->revision;
  absl::Status status = WriteInSteps(
      {.is_whole = true, .memory_used = info.memory_used}, snapshot, &revision);
  int64_t row = 0;
  if (status.ok()) {
    SqlStatement rename = {
        absl::StrCat("UPDATE tcleval_sessions SET last_used = $1, owner = $2, "
                     "name = $3, idle_limit = NULLIF($6, 0) WHERE id = $12 AND "
                     "stamp = $9 AND NOT EXISTS (SELECT 1 FROM "
                     "tcleval_sessions WHERE owner = $2 AND name = $3) AND ",
                     kFitsQuota, kIsLive, ") RETURNING id"),
        SessionParameters(owner, info, revision.stamp, quota)};
    rename.parameters.emplace_back(revision.row);
    status = RunForId(std::move(rename), &row);
  }
  *is_inserted = status.ok() && row != 0;
  if (bool existed = false; !*is_inserted && !absl::IsUnavailable(status))
    Delete(kHiddenOwner, hidden.id, &existed).IgnoreError();
  return status;
}

absl::Status Store::Delete(std::string_view owner, std::string_view id,
                           bool* existed) {
  int64_t row = 0;
  RETURN_IF_ERROR(
      RunForId({absl::StrCat("UPDATE tcleval_sessions SET ", kMakeTombstone,
                             " WHERE owner = $2 AND name = $3 AND ", kIsLive,
                             " RETURNING id"),
                {StoreTime(), owner, id}},
               &row));
  *existed = row != 0;
  if (!*existed) return absl::OkStatus();
  // The session has gone. If its rows cannot be deleted now, Sweep will do it.
  is_shrink_due_ = collector_.DeleteTombstone(row).ok();
  return absl::OkStatus();
}

absl::Status Store::ReadFrames(StoredSession* session,
                               std::vector<std::string>* frames) {
  Revision& revision = session->revision;
  bool is_current = false;
  int64_t last_version = kObsoleteMark;
  int64_t first_version = 0;
  frames->clear();
  revision.frame_bytes = 0;
  const auto add_part = [&](const SqlRow& row) {
    is_current = true;
    if (row.IsNull(0)) return;
    const int64_t version = row.Int(0);
    if (version == kObsoleteMark) first_version = row.Int(1);
    if (version < first_version) return;
    if (std::exchange(last_version, version) != version) frames->emplace_back();
    const std::string_view bytes = row.Bytes(2);
    frames->back() += bytes;
    revision.frame_bytes += bytes.size();
  };
  RETURN_IF_ERROR(database_->Run(
      {.sql = "SELECT f.version, f.part, f.bytes FROM tcleval_sessions s "
              "LEFT JOIN tcleval_frames f ON f.session = $1 AND f.version <= "
              "s.version WHERE s.id = $1 AND s.stamp = $2 "
              "ORDER BY f.version, f.part",
       .parameters = {revision.row, revision.stamp},
       .read = add_part,
       .stored_bytes = 2 * session->info.memory_used}));
  if (!is_current) return VersionConflict();
  revision.frame_count = frames->size();
  const bool has_state = revision.version > 0 || session->info.memory_used > 0;
  if (revision.ContradictsStamp() || (has_state && frames->empty()))
    return absl::DataLossError("some of its frames are missing");
  return absl::OkStatus();
}

absl::Status Store::Write(const Commit& commit, Revision* revision) {
  return WriteInSteps(commit, commit.frame, revision);
}

absl::Status Store::WriteInSteps(const Commit& commit, std::string_view frame,
                                 Revision* revision) {
  const StepSize step = database_->step_size();
  const CommitPlan plan = {
      .first_part = frame.substr(0, step.bytes),
      .frame_bytes = frame.size(),
      .marks_obsolete =
          commit.is_whole && (revision->frame_bytes > step.bytes ||
                              revision->frame_count > step.rows)};
  is_shrink_due_ = is_shrink_due_ || plan.marks_obsolete;
  absl::Status status;
  if (frame.size() > step.bytes) {
    // The new stamp stops any other daemon that is storing parts.
    RETURN_IF_ERROR(WritePart(0, {}, revision));
    RETURN_IF_ERROR(collector_.DeleteUncommittedParts(*revision));
    for (size_t at = step.bytes; at < frame.size() && status.ok();
         at += step.bytes) {
      status = WritePart(SqlSize(at / step.bytes), frame.substr(at, step.bytes),
                         revision);
    }
  }
  if (status.ok()) status = Run(CommitQuery(commit, plan, revision));
  // Whatever garbage cannot be deleted now, Sweep will find.
  if (status.ok() && plan.marks_obsolete)
    collector_.DeleteObsoleteFrames(revision->row).IgnoreError();
  if (absl::IsResourceExhausted(status))
    is_shrink_due_ = collector_.DeleteUncommittedParts(*revision).ok();
  return status;
}

absl::Status Store::WritePart(int64_t part, std::string_view bytes,
                              Revision* revision) {
  Revision next = *revision;
  next.may_have_uncommitted_parts = true;
  next.Restamp();
  SqlStatement update = {
      "UPDATE tcleval_sessions SET last_used = $1, stamp = $2 WHERE id = $3 "
      "AND stamp = $4 RETURNING id",
      {StoreTime(), next.stamp, revision->row, revision->stamp,
       revision->version + 1, part, bytes}};
  if (!bytes.empty())
    update.then = {
        "INSERT INTO tcleval_frames SELECT id, $5, $6, $7 FROM done"};
  return Run(GuardedQuery(std::move(update), next, revision));
}

absl::Status Store::Fence(Revision revision) {
  const int64_t old_stamp = revision.stamp;
  revision.Restamp();
  return database_->Run(
      {"UPDATE tcleval_sessions SET stamp = $3 WHERE id = $1 AND stamp = $2",
       {revision.row, old_stamp, revision.stamp}});
}

absl::Status Store::ShrinkIfDue() {
  return std::exchange(is_shrink_due_, false) ? collector_.Shrink()
                                              : absl::OkStatus();
}

}  // namespace tcleval
