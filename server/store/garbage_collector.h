// Deletes what the store no longer needs. It works in small transactions, so
// that other sessions' commits are not kept waiting.
//
// Each transaction checks again that its rows are garbage. So any number of
// daemons may collect at once, and one that dies or freezes halfway leaves
// nothing worse than garbage, which Sweep finds later.
#ifndef SERVER_STORE_GARBAGE_COLLECTOR_H_
#define SERVER_STORE_GARBAGE_COLLECTOR_H_

#include <cstdint>
#include <stop_token>
#include <utility>

#include "absl/status/status.h"
#include "server/store/database.h"
#include "server/store/revision.h"

namespace tcleval {

// Only one thread at a time may use a GarbageCollector. Its methods block. Once
// a stop has been requested, they fail between two steps.
class GarbageCollector {
 public:
  // `database` must outlive the collector.
  GarbageCollector(Database* database, std::stop_token stop)
      : database_(*database), stop_(std::move(stop)) {}

  // Deletes a session that is a tombstone, with its frames and answers.
  absl::Status DeleteTombstone(int64_t row);
  // Deletes the frames that a kObsoleteMark covers.
  absl::Status DeleteObsoleteFrames(int64_t row);
  // Deletes the parts that an unfinished commit has left after `revision`.
  absl::Status DeleteUncommittedParts(const Revision& revision);

  // Looks for all those kinds of garbage, and for sessions and answers that
  // have expired, and deletes them.
  absl::Status Sweep();
  // Returns the space of deleted rows to the file system.
  absl::Status Shrink();

 private:
  absl::Status SweepSessions();
  absl::Status SweepFrames();

  Database& database_;
  const std::stop_token stop_;
};

}  // namespace tcleval

#endif  // SERVER_STORE_GARBAGE_COLLECTOR_H_
