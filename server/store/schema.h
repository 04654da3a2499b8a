// The store's tables, and what the queries on them share. docs/snapshots.md
// explains the tables.
#ifndef SERVER_STORE_SCHEMA_H_
#define SERVER_STORE_SCHEMA_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace tcleval {

inline constexpr int64_t kSchemaVersion = 1;

// Returns the statements that create the tables, given the SQL dialect's column
// types for a row id and for bytes.
std::string Schema(std::string_view id_type, std::string_view bytes_type);

inline constexpr char kSelectVersion[] =
    "SELECT max(version) FROM tcleval_format";
absl::Status CheckSchemaVersion(int64_t version);

// The SQL condition for a session that has not expired. $1 is the current time.
inline constexpr char kIsLive[] =
    "(idle_limit IS NULL OR last_used + idle_limit > $1)";

// The SQL assignments that turn a session's row into a tombstone: a session
// that expired long ago, which stays until its frames and answers have gone.
// The stamp changes too, so that no commit can revive it.
inline constexpr char kMakeTombstone[] =
    "last_used = 0, idle_limit = 0, stamp = 0";

// A row of tcleval_frames with this `version` is not a frame. Its `part` is the
// version of a whole frame, and it says that all earlier frames are obsolete.
inline constexpr int64_t kObsoleteMark = -1;

// Returns the current time, as the tables hold it.
int64_t StoreTime();

// Converts a size for a BIGINT parameter, saturating.
int64_t SqlSize(size_t size);

}  // namespace tcleval

#endif  // SERVER_STORE_SCHEMA_H_
