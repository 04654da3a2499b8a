#include "server/store/store.h"

#include <openssl/rand.h>

#include <utility>

#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "common/text.h"

namespace tcleval {
namespace {

// A frame is stored in parts of this size, because databases limit the size of
// a field.
constexpr size_t kPartBytes = 64 * kMiB;

constexpr char kColumns[] =
    "s.name, s.time_limit, s.memory_limit, s.idle_limit, s.created, "
    "s.last_used, "
    "s.memory_used, s.id, s.version, s.stamp";
constexpr int kColumnCount = 10;
// The SQL condition for a session that has not expired. $1 is the current time.
constexpr char kIsLive[] =
    "(idle_limit IS NULL OR last_used + idle_limit > $1)";

int64_t Now() {
  return WallClock::now().time_since_epoch() / std::chrono::nanoseconds(1);
}

int64_t NewStamp() {
  int64_t stamp = 0;
  RAND_bytes(reinterpret_cast<unsigned char*>(&stamp), sizeof stamp);
  return stamp;
}

int64_t Number(size_t n) { return static_cast<int64_t>(n); }

StoredSession ReadSession(const SqlRow& row) {
  return {.info = {.id = row.Bytes(0),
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

// Adds the statements and parameters that store `frame`. Parameter $2 must be
// the frame's version.
void AddFrame(std::string_view frame, std::vector<std::string>* statements,
              SqlParameters* parameters) {
  for (size_t at = 0; at < frame.size(); at += kPartBytes) {
    parameters->emplace_back(frame.substr(at, kPartBytes));
    statements->push_back(
        absl::StrCat("INSERT INTO tcleval_frames SELECT id, $2, ",
                     at / kPartBytes, ", $", parameters->size(), " FROM done"));
  }
}

absl::Status VersionConflict() {
  return absl::AbortedError(
      "another server changed the session meanwhile, so the call had no effect "
      "on it");
}

}  // namespace

Store::Store(const StoreOptions& options)
    : request_window_(options.request_window),
      database_(options.postgres_url.empty() ? NewSqliteDatabase(options)
                                             : NewPostgresDatabase(options)) {}

absl::Status Store::Find(std::string_view owner, std::string_view id,
                         std::optional<StoredSession>* found,
                         std::string_view request_id,
                         std::optional<RecordedAnswer>* answer) {
  found->reset();
  return database_->Run(
      absl::StrCat("SELECT ", kColumns,
                   ", a.fingerprint, a.response FROM tcleval_sessions s "
                   "LEFT JOIN tcleval_answers a ON a.session = s.id AND "
                   "a.request_id = $4 "
                   "AND a.expires > $1 WHERE owner = $2 AND name = $3 AND ",
                   kIsLive),
      {Now(), owner, id, request_id}, [&](const SqlRow& row) {
        *found = ReadSession(row);
        if (answer != nullptr && !row.IsNull(kColumnCount))
          *answer = RecordedAnswer{row.Bytes(kColumnCount),
                                   row.Bytes(kColumnCount + 1)};
      });
}

absl::Status Store::ListAfter(std::string_view owner, std::string_view id,
                              size_t count,
                              std::vector<SessionInfo>* sessions) {
  return database_->Run(
      absl::StrCat(
          "SELECT ", kColumns,
          " FROM tcleval_sessions s WHERE owner = $2 AND name > $3 AND ",
          kIsLive, " ORDER BY name LIMIT $4"),
      {Now(), owner, id, Number(count)},
      [&](const SqlRow& row) { sessions->push_back(ReadSession(row).info); });
}

absl::Status Store::Measure(std::string_view owner, QuotaAmount* quota_amount) {
  return database_->Run(absl::StrCat("SELECT count(*), CAST(sum(memory_limit) "
                                     "AS BIGINT) FROM tcleval_sessions "
                                     "WHERE owner = $2 AND ",
                                     kIsLive),
                        {Now(), owner}, [&](const SqlRow& row) {
                          *quota_amount = {static_cast<size_t>(row.Int(0)),
                                           static_cast<size_t>(row.Int(1))};
                        });
}

absl::Status Store::Insert(std::string_view owner, const SessionInfo& info,
                           std::string_view snapshot) {
  RETURN_IF_ERROR(
      database_->Run(absl::StrCat("DELETE FROM tcleval_sessions WHERE owner = "
                                  "$2 AND name = $3 AND NOT ",
                                  kIsLive),
                     {Now(), owner, info.id}));
  const SessionLimits& limits = info.limits;
  SqlParameters parameters = {info.created.time_since_epoch().count(),
                              0,
                              NewStamp(),
                              owner,
                              info.id,
                              limits.time.count(),
                              Number(limits.memory_bytes),
                              limits.idle == kNever ? 0 : limits.idle.count(),
                              Number(info.memory_used),
                              Now()};
  std::vector<std::string> rest;
  AddFrame(snapshot, &rest, &parameters);
  bool is_done = false;
  RETURN_IF_ERROR(database_->RunGuarded(
      "INSERT INTO tcleval_sessions (created, version, stamp, owner, name, "
      "time_limit, "
      "memory_limit, idle_limit, memory_used, last_used) "
      "VALUES ($1, $2, $3, $4, $5, $6, $7, NULLIF($8, 0), $9, $10) "
      "ON CONFLICT DO NOTHING RETURNING id",
      rest, parameters, &is_done));
  return is_done ? absl::OkStatus()
                 : absl::AlreadyExistsError("session " + Quote(info.id) +
                                            " already exists");
}

absl::Status Store::Delete(std::string_view owner, std::string_view id,
                           bool* existed) {
  return database_->RunGuarded(
      absl::StrCat(
          "DELETE FROM tcleval_sessions WHERE owner = $2 AND name = $3 AND ",
          kIsLive, " RETURNING id"),
      {}, {Now(), owner, id}, existed);
}

absl::Status Store::Touch(std::string_view owner, std::string_view id) {
  return database_->Run(absl::StrCat("UPDATE tcleval_sessions SET last_used = "
                                     "$1 WHERE owner = $2 AND name = $3 AND ",
                                     kIsLive),
                        {Now(), owner, id});
}

absl::Status Store::ReadFrames(const Revision& revision,
                               std::vector<std::string>* frames) {
  bool is_current = false;
  RETURN_IF_ERROR(database_->Run(
      "SELECT f.part, f.bytes FROM tcleval_sessions s "
      "LEFT JOIN tcleval_frames f ON f.session = s.id "
      "WHERE s.id = $1 AND s.stamp = $2 ORDER BY f.version, f.part",
      {revision.row, revision.stamp}, [&](const SqlRow& row) {
        is_current = true;
        if (row.IsNull(0)) return;
        if (row.Int(0) == 0 || frames->empty()) {
          frames->push_back(row.Bytes(1));
        } else {
          frames->back() += row.Bytes(1);
        }
      }));
  return is_current ? absl::OkStatus() : VersionConflict();
}

absl::Status Store::Write(const Commit& commit, Revision* revision) {
  const Revision next = {revision->row, revision->version + 1, NewStamp()};
  SqlParameters parameters = {Now(),           next.version,
                              next.stamp,      revision->row,
                              revision->stamp, Number(commit.memory_used)};
  std::vector<std::string> rest;
  if (commit.is_whole)
    rest.emplace_back(
        "DELETE FROM tcleval_frames WHERE session IN (SELECT id FROM done) AND "
        "version < $2");
  if (commit.answer.response) {
    parameters.insert(parameters.end(),
                      {commit.request_id, request_window_.count(),
                       commit.answer.fingerprint, *commit.answer.response});
    rest.push_back(absl::StrCat(
        "DELETE FROM tcleval_answers WHERE session IN (SELECT id FROM done) "
        "AND version < $2 - ",
        kAnswersKept, " AND request_id <> $7"));
    rest.emplace_back(
        "INSERT INTO tcleval_answers SELECT id, $7, $2, $1 + $8, $9, $10 FROM "
        "done WHERE true "
        "ON CONFLICT (session, request_id) DO UPDATE SET version = "
        "excluded.version, "
        "expires = excluded.expires, fingerprint = excluded.fingerprint, "
        "response = excluded.response");
  }
  AddFrame(commit.frame, &rest, &parameters);
  bool is_done = false;
  RETURN_IF_ERROR(
      database_->RunGuarded("UPDATE tcleval_sessions SET last_used = $1, "
                            "version = $2, stamp = $3, memory_used = $6 "
                            "WHERE id = $4 AND stamp = $5 RETURNING id",
                            rest, parameters, &is_done));
  if (!is_done) return VersionConflict();
  *revision = next;
  return absl::OkStatus();
}

absl::Status Store::Sweep() {
  RETURN_IF_ERROR(
      database_->Run("DELETE FROM tcleval_sessions WHERE idle_limit IS NOT "
                     "NULL AND last_used + idle_limit <= $1",
                     {Now()}));
  return database_->Run("DELETE FROM tcleval_answers WHERE expires <= $1",
                        {Now()});
}

}  // namespace tcleval
