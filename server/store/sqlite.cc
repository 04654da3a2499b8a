// The embedded SQLite store. A commit is synced to disk before it returns.
#include <fcntl.h>
#include <sqlite3.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <charconv>
#include <cstring>
#include <filesystem>
#include <map>
#include <system_error>
#include <utility>

#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "server/store/database.h"

namespace tcleval {
namespace {

constexpr char kSettings[] =
    "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA foreign_keys "
    "= ON;"
    "PRAGMA journal_size_limit = 16777216; PRAGMA temp_store = MEMORY";

absl::Status SystemError(const char* doing, int error) {
  const std::string message = absl::StrCat(
      "cannot ", doing, " the store: ", std::generic_category().message(error));
  if (error == ENOSPC || error == EDQUOT)
    return absl::ResourceExhaustedError(message);
  return StoreFailure(absl::StatusCode::kUnavailable, message);
}

// Creates the file and its folders. Sessions are private, so only the daemon's
// user gets access to them.
absl::Status MakeFile(const std::filesystem::path& path) {
  std::filesystem::path folder;
  for (const auto& part : path.parent_path())
    mkdir((folder /= part).c_str(), S_IRWXU);
  const int file = open(path.c_str(), O_CREAT | O_EXCL | O_WRONLY | O_CLOEXEC,
                        S_IRUSR | S_IWUSR);
  if (file >= 0) close(file);
  return file >= 0 || errno == EEXIST ? absl::OkStatus()
                                      : SystemError("make", errno);
}

class SqliteRow final : public SqlRow {
 public:
  explicit SqliteRow(sqlite3_stmt* statement) : statement_(statement) {}

  int64_t Int(int column) const override {
    return sqlite3_column_int64(statement_, column);
  }
  std::string Bytes(int column) const override {
    const auto* bytes =
        static_cast<const char*>(sqlite3_column_blob(statement_, column));
    return {bytes, bytes + sqlite3_column_bytes(statement_, column)};
  }
  bool IsNull(int column) const override {
    return sqlite3_column_type(statement_, column) == SQLITE_NULL;
  }

 private:
  sqlite3_stmt* statement_;
};

class SqliteDatabase final : public Database {
 public:
  explicit SqliteDatabase(StoreOptions options)
      : options_(std::move(options)) {}
  ~SqliteDatabase() override { Close(); }

  absl::Status Create() override {
    if (options_.sqlite_path.empty()) {
      return absl::FailedPreconditionError(
          "the server has no store for durable sessions: " + options_.why_none);
    }
    if (IsOpen()) return absl::OkStatus();
    RETURN_IF_ERROR(MakeFile(options_.sqlite_path));
    return Open();
  }

  absl::Status Run(const std::string& sql, const SqlParameters& parameters,
                   const RowReader& read) override {
    RETURN_IF_ERROR(OpenIfThere());
    return db_ == nullptr ? absl::OkStatus() : Execute(sql, parameters, read);
  }

  absl::Status RunGuarded(const std::string& first,
                          const std::vector<std::string>& rest,
                          const SqlParameters& parameters,
                          bool* is_done) override {
    *is_done = false;
    RETURN_IF_ERROR(OpenIfThere());
    if (db_ == nullptr) return absl::OkStatus();
    SqlParameters more = parameters;
    const auto note_id = [&](const SqlRow& row) {
      *is_done = true;
      more.emplace_back(row.Int(0));
    };
    absl::Status status = Execute("BEGIN IMMEDIATE");
    if (status.ok()) status = Execute(first, parameters, note_id);
    for (size_t i = 0; i < rest.size() && status.ok() && *is_done; ++i) {
      status = Execute(absl::StrCat("WITH done(id) AS (SELECT $", more.size(),
                                    ") ", rest[i]),
                       more);
    }
    if (status.ok()) status = Execute("COMMIT");
    if (sqlite3_get_autocommit(db_) == 0 && !Execute("ROLLBACK").ok()) Close();
    // Truncating the write-ahead log may free enough disk space for the next
    // commit.
    if (absl::IsResourceExhausted(status) && db_ != nullptr)
      sqlite3_wal_checkpoint_v2(db_, nullptr, SQLITE_CHECKPOINT_TRUNCATE,
                                nullptr, nullptr);
    return status;
  }

 private:
  // Closes the database if its file has been moved or removed, because writes
  // to that file would succeed and then be lost.
  bool IsOpen() {
    int has_moved = 0;
    if (db_ != nullptr)
      sqlite3_file_control(db_, "main", SQLITE_FCNTL_HAS_MOVED, &has_moved);
    if (has_moved != 0) Close();
    return db_ != nullptr;
  }

  absl::Status OpenIfThere() {
    if (IsOpen()) return absl::OkStatus();
    if (access(options_.sqlite_path.c_str(), F_OK) == 0) return Open();
    return has_been_open_ ? SystemError("find the file of", errno)
                          : absl::OkStatus();
  }

  absl::Status Open() {
    absl::Status status = [&] {
      RETURN_IF_ERROR(Check(sqlite3_open_v2(
          options_.sqlite_path.c_str(), &db_,
          SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX | SQLITE_OPEN_EXRESCODE,
          nullptr)));
      sqlite3_busy_timeout(db_, static_cast<int>(options_.timeout /
                                                 std::chrono::milliseconds(1)));
      RETURN_IF_ERROR(Script(kSettings));
      int64_t version = 0;
      Execute("SELECT max(version) FROM tcleval_format", {},
              [&](const SqlRow& row) { version = row.Int(0); })
          .IgnoreError();
      if (version > 0) return CheckSchemaVersion(version);
      return Script("BEGIN IMMEDIATE;" + Schema("INTEGER PRIMARY KEY", "BLOB") +
                    "COMMIT");
    }();
    if (!status.ok()) Close();
    has_been_open_ = has_been_open_ || status.ok();
    return status;
  }

  void Close() {
    for (const auto& entry : std::exchange(statements_, {}))
      sqlite3_finalize(entry.second);
    sqlite3_close(std::exchange(db_, nullptr));
  }

  absl::Status Check(int result) const {
    const int kind = result & 0xFF;
    if (kind == SQLITE_OK || kind == SQLITE_DONE) return absl::OkStatus();
    std::string message =
        absl::StrCat("the store failed: ", sqlite3_errmsg(db_));
    const int error = kind == SQLITE_IOERR || kind == SQLITE_CANTOPEN
                          ? sqlite3_system_errno(db_)
                          : 0;
    if (error != 0)
      absl::StrAppend(&message, " (", std::generic_category().message(error),
                      ")");
    if (kind == SQLITE_FULL || error == ENOSPC || error == EDQUOT ||
        error == EFBIG)
      return StoreFailure(absl::StatusCode::kResourceExhausted, message);
    return StoreFailure(kind == SQLITE_CORRUPT ? absl::StatusCode::kDataLoss
                                               : absl::StatusCode::kUnavailable,
                        message);
  }

  absl::Status Script(const std::string& sql) {
    return Check(sqlite3_exec(db_, sql.c_str(), nullptr, nullptr, nullptr));
  }

  static int Bind(sqlite3_stmt* statement, int index,
                  const SqlParameters& parameters) {
    const std::string_view name = sqlite3_bind_parameter_name(statement, index);
    size_t number = 0;
    std::from_chars(&name[1], name.end(), number);
    const auto& value = parameters.at(number - 1);
    if (const auto* n = std::get_if<int64_t>(&value))
      return sqlite3_bind_int64(statement, index, *n);
    const auto bytes = std::get<std::string_view>(value);
    return sqlite3_bind_blob64(statement, index,
                               bytes.empty() ? "" : bytes.data(), bytes.size(),
                               SQLITE_STATIC);
  }

  absl::Status Execute(const std::string& sql,
                       const SqlParameters& parameters = {},
                       const RowReader& read = {}) {
    sqlite3_stmt*& statement = statements_[sql];
    if (statement == nullptr)
      RETURN_IF_ERROR(
          Check(sqlite3_prepare_v2(db_, sql.c_str(), -1, &statement, nullptr)));
    int result = SQLITE_OK;
    for (int i = sqlite3_bind_parameter_count(statement);
         i > 0 && result == SQLITE_OK; --i)
      result = Bind(statement, i, parameters);
    if (result == SQLITE_OK) {
      while ((result = sqlite3_step(statement)) == SQLITE_ROW) {
        if (read) read(SqliteRow(statement));
      }
    }
    absl::Status status = Check(result);
    sqlite3_reset(statement);
    sqlite3_clear_bindings(statement);
    return status;
  }

  const StoreOptions options_;
  sqlite3* db_ = nullptr;
  bool has_been_open_ = false;
  std::map<std::string, sqlite3_stmt*> statements_;
};

}  // namespace

std::unique_ptr<Database> NewSqliteDatabase(const StoreOptions& options) {
  return std::make_unique<SqliteDatabase>(options);
}

}  // namespace tcleval
