#include "server/store/schema.h"

#include <algorithm>
#include <chrono>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "server/store/database.h"

namespace tcleval {
namespace {

// Times are nanoseconds since 1970.
constexpr char kSchema[] = R"(
CREATE TABLE IF NOT EXISTS tcleval_format (version BIGINT PRIMARY KEY);
CREATE TABLE IF NOT EXISTS tcleval_sessions (
  id @ID,
  owner @BYTES NOT NULL,
  name @BYTES NOT NULL,
  time_limit BIGINT NOT NULL,
  memory_limit BIGINT NOT NULL,
  idle_limit BIGINT,
  created BIGINT NOT NULL,
  last_used BIGINT NOT NULL,
  memory_used BIGINT NOT NULL,
  version BIGINT NOT NULL,
  stamp BIGINT NOT NULL,
  UNIQUE (owner, name));
CREATE INDEX IF NOT EXISTS tcleval_sessions_that_expire
  ON tcleval_sessions (idle_limit) WHERE idle_limit IS NOT NULL;
CREATE TABLE IF NOT EXISTS tcleval_frames (
  session BIGINT NOT NULL REFERENCES tcleval_sessions ON DELETE CASCADE,
  version BIGINT NOT NULL,
  part BIGINT NOT NULL,
  bytes @BYTES NOT NULL,
  PRIMARY KEY (session, version, part));
CREATE TABLE IF NOT EXISTS tcleval_answers (
  session BIGINT NOT NULL REFERENCES tcleval_sessions ON DELETE CASCADE,
  request_id @BYTES NOT NULL,
  version BIGINT NOT NULL,
  expires BIGINT NOT NULL,
  fingerprint @BYTES NOT NULL,
  response @BYTES NOT NULL,
  PRIMARY KEY (session, request_id));
CREATE INDEX IF NOT EXISTS tcleval_answers_by_age ON tcleval_answers (session, version);
INSERT INTO tcleval_format SELECT @VERSION WHERE NOT EXISTS (SELECT 1 FROM tcleval_format);
)";

}  // namespace

std::string Schema(std::string_view id_type, std::string_view bytes_type) {
  return absl::StrReplaceAll(kSchema,
                             {{"@ID", std::string(id_type)},
                              {"@BYTES", std::string(bytes_type)},
                              {"@VERSION", absl::StrCat(kSchemaVersion)}});
}

absl::Status CheckSchemaVersion(int64_t version) {
  if (version <= kSchemaVersion) return absl::OkStatus();
  return StoreFailure(
      absl::StatusCode::kFailedPrecondition,
      absl::StrCat("the store has format version ", version,
                   ", and this release reads up to ", kSchemaVersion));
}

int64_t StoreTime() {
  return WallClock::now().time_since_epoch() / std::chrono::nanoseconds(1);
}

int64_t SqlSize(size_t size) {
  return static_cast<int64_t>(std::min<size_t>(size, INT64_MAX));
}

}  // namespace tcleval
