#include "server/store/garbage_collector.h"

#include <chrono>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "server/store/schema.h"

namespace tcleval {
namespace {

// A large commit that has made no progress for this long has been abandoned.
constexpr Duration kAbandonedAfter = std::chrono::minutes(5);

constexpr char kIsTombstone[] = "last_used = 0 AND idle_limit = 0";

// A table whose rows can be large or many.
struct Table {
  const char* name;
  const char* key;   // Two integer columns, in the order of an index.
  const char* data;  // The large column.
};
constexpr Table kFrames = {"tcleval_frames", "version, part", "bytes"};
constexpr Table kAnswers = {"tcleval_answers", "session, version", "response"};

absl::Status CheckStop(const std::stop_token& stop) {
  return stop.stop_requested()
             ? absl::UnavailableError("the server is shutting down")
             : absl::OkStatus();
}

// Deletes the rows of `table` for which `condition` holds. Each step first
// reads the keys and sizes of some rows, and then deletes that range of keys.
absl::Status DeleteInSteps(Database& database, const std::stop_token& stop,
                           const Table& table, const std::string& condition,
                           SqlParameters parameters) {
  const StepSize step = database.step_size();
  const size_t n = parameters.size();
  const std::string remaining =
      absl::StrCat(" FROM ", table.name, " WHERE ", condition, " AND (",
                   table.key, ") > ($", n + 1, ", $", n + 2, ")");
  const std::string select = absl::StrCat(
      "SELECT ", table.key, ", CAST(length(", table.data, ") AS BIGINT)",
      remaining, " ORDER BY ", table.key, " LIMIT ", step.rows);
  const std::string erase =
      absl::StrCat("DELETE", remaining, " AND (", table.key, ") <= ($", n + 3,
                   ", $", n + 4, ")");
  // The last four parameters are the keys before and at the end of the range.
  parameters.resize(n + 4, INT64_MIN);
  while (true) {
    RETURN_IF_ERROR(CheckStop(stop));
    size_t rows = 0;
    size_t bytes = 0;
    const auto add_to_range = [&](const SqlRow& row) {
      if (bytes >= step.bytes) return;
      ++rows;
      bytes += row.Int(2);
      parameters[n + 2] = row.Int(0);
      parameters[n + 3] = row.Int(1);
    };
    RETURN_IF_ERROR(database.Run({select, parameters, add_to_range}));
    if (rows == 0) return absl::OkStatus();
    RETURN_IF_ERROR(database.Run(
        {.sql = erase, .parameters = parameters, .stored_bytes = bytes}));
    parameters[n] = parameters[n + 2];
    parameters[n + 1] = parameters[n + 3];
  }
}

}  // namespace

absl::Status GarbageCollector::DeleteTombstone(int64_t row) {
  const std::string is_tombstone = absl::StrCat("id = $1 AND ", kIsTombstone);
  const std::string of_tombstone =
      "session = $1 AND EXISTS (SELECT 1 FROM tcleval_sessions WHERE " +
      is_tombstone + ")";
  for (const Table& table : {kFrames, kAnswers}) {
    RETURN_IF_ERROR(
        DeleteInSteps(database_, stop_, table, of_tombstone, {row}));
  }
  return database_.Run(
      {"DELETE FROM tcleval_sessions WHERE " + is_tombstone, {row}});
}

absl::Status GarbageCollector::DeleteObsoleteFrames(int64_t row) {
  RETURN_IF_ERROR(DeleteInSteps(
      database_, stop_, kFrames,
      "session = $1 AND version > $2 AND version < (SELECT max(part) FROM "
      "tcleval_frames WHERE session = $1 AND version = $2)",
      {row, kObsoleteMark}));
  return database_.Run(
      {"DELETE FROM tcleval_frames AS mark WHERE session = $1 AND version = $2 "
       "AND NOT EXISTS (SELECT 1 FROM tcleval_frames f WHERE f.session = $1 "
       "AND f.version > $2 AND f.version < mark.part)",
       {row, kObsoleteMark}});
}

absl::Status GarbageCollector::DeleteUncommittedParts(
    const Revision& revision) {
  return DeleteInSteps(database_, stop_, kFrames,
                       "session = $1 AND version > (SELECT version FROM "
                       "tcleval_sessions WHERE id = $1 AND stamp = $2)",
                       {revision.row, revision.stamp});
}

absl::Status GarbageCollector::Sweep() {
  RETURN_IF_ERROR(SweepSessions());
  RETURN_IF_ERROR(SweepFrames());
  RETURN_IF_ERROR(DeleteInSteps(database_, stop_, kAnswers, "expires <= $1",
                                {StoreTime()}));
  return Shrink();
}

absl::Status GarbageCollector::SweepSessions() {
  std::vector<int64_t> rows;
  RETURN_IF_ERROR(database_.Run(
      {"SELECT id FROM tcleval_sessions WHERE idle_limit IS NOT NULL AND "
       "last_used + idle_limit <= $1",
       {StoreTime()},
       [&](const SqlRow& row) { rows.push_back(row.Int(0)); }}));
  for (const int64_t row : rows) {
    RETURN_IF_ERROR(database_.Run(
        {absl::StrCat("UPDATE tcleval_sessions SET ", kMakeTombstone,
                      " WHERE id = $2 AND last_used > 0 AND NOT ", kIsLive),
         {StoreTime(), row}}));
    RETURN_IF_ERROR(DeleteTombstone(row));
  }
  return absl::OkStatus();
}

absl::Status GarbageCollector::SweepFrames() {
  std::vector<Revision> untidy;
  RETURN_IF_ERROR(database_.Run(
      {"SELECT id, version, stamp FROM tcleval_sessions s WHERE "
       "(SELECT min(version) FROM tcleval_frames WHERE session = s.id) = $1 OR "
       "(SELECT max(version) FROM tcleval_frames WHERE session = s.id) > "
       "s.version",
       {kObsoleteMark},
       [&](const SqlRow& row) {
         untidy.push_back({row.Int(0), row.Int(1), row.Int(2)});
       }}));
  for (Revision revision : untidy) {
    RETURN_IF_ERROR(DeleteObsoleteFrames(revision.row));
    // Changing the stamp stops the commit, in case its daemon is only frozen.
    const int64_t old_stamp = revision.stamp;
    revision.RestampUnread();
    RETURN_IF_ERROR(database_.Run(
        {"UPDATE tcleval_sessions AS s SET stamp = $3 WHERE id = $1 AND stamp "
         "= $2 AND last_used < $4 AND EXISTS (SELECT 1 FROM tcleval_frames f "
         "WHERE f.session = $1 AND f.version > s.version)",
         {revision.row, old_stamp, revision.stamp,
          StoreTime() - kAbandonedAfter.count()}}));
    RETURN_IF_ERROR(DeleteUncommittedParts(revision));
  }
  return absl::OkStatus();
}

absl::Status GarbageCollector::Shrink() {
  for (bool has_more = true; has_more;) {
    RETURN_IF_ERROR(CheckStop(stop_));
    RETURN_IF_ERROR(database_.Shrink(&has_more));
  }
  return absl::OkStatus();
}

}  // namespace tcleval
