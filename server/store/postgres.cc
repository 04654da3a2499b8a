// The PostgreSQL store, which several daemons can share.
#include <libpq-fe.h>

#include <atomic>
#include <utility>

#include "absl/strings/str_split.h"
#include "common/status_macros.h"
#include "common/text.h"
#include "server/store/database.h"
#include "server/store/postgres_connection.h"
#include "server/store/schema.h"

namespace tcleval {
namespace {

// Writers do not wait for each other, so steps need only stay well below the
// protocol's limit of 1 GiB on a message.
constexpr StepSize kStepSize = {.bytes = 64 * kMiB, .rows = 200'000};

// This lock makes daemons that start together create the tables one at a time.
constexpr char kLockSchema[] =
    "SELECT pg_advisory_xact_lock(hashtext('tcleval'))";

constexpr char kFindAnyTable[] =
    "SELECT coalesce(to_regclass('tcleval_format'), "
    "to_regclass('tcleval_sessions'), to_regclass('tcleval_frames'), "
    "to_regclass('tcleval_answers'))";

// Every transaction ends with this statement, which fails unless all the
// indexes exist. pg_restore drops them before the tables, and makes them after
// it has loaded the rows. So a daemon never uses a store that is half restored.
constexpr char kRequireIndexes[] =
    "SELECT 'tcleval_sessions_pkey'::regclass, "
    "'tcleval_sessions_owner_name_key'::regclass, "
    "'tcleval_sessions_that_expire'::regclass, "
    "'tcleval_frames_pkey'::regclass, 'tcleval_answers_pkey'::regclass, "
    "'tcleval_answers_by_age'::regclass";

// Checks the rights at start-up, which would otherwise be missed only later.
constexpr const char* kRequireRights[] = {
    "INSERT INTO tcleval_sessions (owner) SELECT '' WHERE false",
    "UPDATE tcleval_sessions SET stamp = 0 WHERE id = 0 AND false",
    "DELETE FROM tcleval_sessions WHERE id = 0 AND false",
    "INSERT INTO tcleval_frames (part) SELECT 0 WHERE false",
    "DELETE FROM tcleval_frames WHERE session = 0 AND false",
    "INSERT INTO tcleval_answers (version) SELECT 0 WHERE false",
    "UPDATE tcleval_answers SET version = 0 WHERE session = 0 AND false",
    "DELETE FROM tcleval_answers WHERE session = 0 AND false",
};

constexpr std::string_view kUndefinedTable = "42P01";

// What a daemon's connections to the server share.
struct PostgresServer {
  explicit PostgresServer(StoreOptions store_options)
      : options(std::move(store_options)),
        has_had_tables(options.has_been_created) {}

  const StoreOptions options;
  // Once this is set, the daemon never creates the tables. Doing so during a
  // restore would make the restore fail, and leave every session empty.
  std::atomic<bool> has_had_tables;
};

class PostgresDatabase final : public Database {
 public:
  explicit PostgresDatabase(std::shared_ptr<PostgresServer> server)
      : server_(std::move(server)), connection_(&server_->options) {}

  absl::Status Create() override {
    if (server_->has_had_tables) return absl::OkStatus();
    std::vector<SqlStatement> checks;
    for (const char* sql : kRequireRights) checks.push_back({sql});
    return RunTogether(Pointers(checks), OnLock::kWait);
  }

  absl::Status RunTogether(std::span<const SqlStatement* const> statements,
                           OnLock on_lock) override {
    const SqlStatement require_indexes = {kRequireIndexes};
    std::vector<const SqlStatement*> all(statements.begin(), statements.end());
    all.push_back(&require_indexes);
    const TimePoint deadline = Clock::now() + server_->options.timeout;
    while (true) {
      absl::Status status = Connect();
      if (status.ok()) status = connection_.Execute(all);
      if (!status.ok() && connection_.sql_state() == kUndefinedTable)
        return TablesMissing();
      if (!absl::IsAborted(status) || on_lock == OnLock::kGiveUp) return status;
      if (Clock::now() >= deadline) {
        return StoreFailure(absl::StatusCode::kUnavailable,
                            "the store has been locked for " +
                                DurationText(server_->options.timeout) +
                                " (--store-timeout)");
      }
    }
  }

  // Autovacuum does this.
  absl::Status Shrink(bool* has_more) override {
    *has_more = false;
    return absl::OkStatus();
  }

  StepSize step_size() const override { return kStepSize; }

 private:
  static std::vector<const SqlStatement*> Pointers(
      const std::vector<SqlStatement>& statements) {
    std::vector<const SqlStatement*> pointers;
    pointers.reserve(statements.size());
    for (const SqlStatement& each : statements) pointers.push_back(&each);
    return pointers;
  }

  // The next request reconnects, and so checks the format of the new tables.
  absl::Status TablesMissing() {
    connection_.Close();
    return StoreFailure(
        absl::StatusCode::kUnavailable,
        "the store's tables are missing or incomplete; finish restoring them, "
        "or drop them all and restart a daemon to begin with none");
  }

  absl::Status Connect() {
    if (connection_.IsOpen()) return absl::OkStatus();
    RETURN_IF_ERROR(connection_.Open());
    absl::Status status = CreateTablesOnce();
    int64_t version = 0;
    if (status.ok()) {
      status = connection_.Execute({kSelectVersion, {}, [&](const SqlRow& row) {
                                      version = row.Int(0);
                                    }});
    }
    if (status.ok()) status = CheckSchemaVersion(version);
    if (!status.ok()) connection_.Close();
    return status;
  }

  absl::Status CreateTablesOnce() {
    if (server_->has_had_tables) return absl::OkStatus();
    bool has_any = false;
    RETURN_IF_ERROR(
        connection_.Execute({kFindAnyTable, {}, [&](const SqlRow& row) {
                               has_any = !row.IsNull(0);
                             }}));
    if (!has_any) {
      std::vector<SqlStatement> script = {{kLockSchema}};
      for (const absl::string_view sql : absl::StrSplit(
               Schema("BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY",
                      "BYTEA"),
               ';', absl::SkipWhitespace())) {
        script.push_back({std::string(sql)});
      }
      RETURN_IF_ERROR(connection_.Execute(Pointers(script)));
    }
    server_->has_had_tables = true;
    return absl::OkStatus();
  }

  const std::shared_ptr<PostgresServer> server_;
  PostgresConnection connection_;
};

}  // namespace

DatabaseFactory PostgresDatabases(const StoreOptions& options) {
  return [server = std::make_shared<PostgresServer>(options)] {
    return std::make_unique<PostgresDatabase>(server);
  };
}

bool IsPostgresUrl(const std::string& text) {
  if (!text.starts_with("postgresql://") && !text.starts_with("postgres://"))
    return false;
  PQconninfoOption* parsed = PQconninfoParse(text.c_str(), nullptr);
  PQconninfoFree(parsed);
  return parsed != nullptr;
}

}  // namespace tcleval
