// The embedded SQLite store. A commit is synced to disk before it returns.
#include <fcntl.h>
#include <sqlite3.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <charconv>
#include <condition_variable>
#include <cstring>
#include <filesystem>
#include <mutex>
#include <system_error>
#include <unordered_map>
#include <utility>

#include "absl/strings/str_cat.h"
#include "common/mutex.h"
#include "common/status_macros.h"
#include "server/base/log.h"
#include "server/store/database.h"
#include "server/store/schema.h"

namespace tcleval {
namespace {

// auto_vacuum comes first, since it takes effect only on a file that is empty.
constexpr char kFileSettings[] =
    "PRAGMA auto_vacuum = INCREMENTAL; PRAGMA journal_mode = WAL;";
// Debian's default for secure_delete would rewrite every page that is freed.
constexpr char kConnectionSettings[] =
    "PRAGMA synchronous = FULL; PRAGMA foreign_keys = ON;"
    "PRAGMA secure_delete = FAST; PRAGMA journal_size_limit = 16777216;"
    "PRAGMA temp_store = MEMORY";

// There is one writer at a time, so a step must take only milliseconds.
constexpr StepSize kStepSize = {.bytes = 2 * kMiB, .rows = 5000};
// This many free pages stay in the file, since the next commits will use them.
constexpr int64_t kSparePages = 256;
// A step is short, since moving one page can take a search of every free page.
constexpr char kShrinkOneStep[] = "PRAGMA incremental_vacuum(64)";
constexpr int64_t kPagesPerTruncation = 1024;

// A lock that threads get in the order in which they asked. SQLite's own lock
// is polled, so a writer with many steps would take it again and again.
class TicketLock {
 public:
  void lock() ABSL_LOCKS_EXCLUDED(mutex_) {
    MutexLock lock(&mutex_);
    for (const uint64_t ticket = issued_++; ticket != served_;)
      released_.wait(mutex_);
  }
  void unlock() ABSL_LOCKS_EXCLUDED(mutex_) {
    MutexLock lock(&mutex_);
    ++served_;
    released_.notify_all();
  }

 private:
  Mutex mutex_;
  std::condition_variable_any released_;
  uint64_t issued_ ABSL_GUARDED_BY(mutex_) = 0;
  uint64_t served_ ABSL_GUARDED_BY(mutex_) = 0;
};

// What a daemon's connections to the file share.
struct SqliteFile {
  explicit SqliteFile(StoreOptions store_options)
      : options(std::move(store_options)),
        has_been_open(options.has_been_created) {}

  const StoreOptions options;
  TicketLock writer;
  std::atomic<bool> has_been_open;
};

absl::Status SystemError(const char* doing, int error) {
  const std::string message = absl::StrCat(
      "cannot ", doing, " the store: ", std::generic_category().message(error));
  if (error == ENOSPC || error == EDQUOT)
    return StoreFailure(absl::StatusCode::kResourceExhausted, message);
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
  std::string_view Bytes(int column) const override {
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
  explicit SqliteDatabase(std::shared_ptr<SqliteFile> file)
      : file_(std::move(file)) {}
  ~SqliteDatabase() override { Close(); }

  absl::Status Create() override {
    if (options_.sqlite_path.empty()) {
      return absl::FailedPreconditionError(
          "the server has no store for durable sessions: " + options_.why_none);
    }
    if (!file_->has_been_open) RETURN_IF_ERROR(MakeFile(options_.sqlite_path));
    return OpenIfThere();
  }

  absl::Status RunTogether(std::span<const SqlStatement* const> statements,
                           OnLock /*on_lock*/) override {
    RETURN_IF_ERROR(OpenIfThere());
    if (db_ == nullptr) return absl::OkStatus();
    if (std::ranges::none_of(statements, &SqlStatement::writes))
      return Transact("BEGIN", statements);
    const std::unique_lock turn = AwaitTurnToWrite();
    absl::Status status = Transact("BEGIN IMMEDIATE", statements);
    // Truncating the write-ahead log may free enough disk space for the next
    // commit.
    if (absl::IsResourceExhausted(status) && db_ != nullptr) TruncateLog();
    return status;
  }

  absl::Status Shrink(bool* has_more) override {
    *has_more = false;
    RETURN_IF_ERROR(OpenIfThere());
    if (db_ == nullptr) return absl::OkStatus();
    const int64_t free_pages = Number("PRAGMA freelist_count");
    if (free_pages <= kSparePages) return absl::OkStatus();
    const std::unique_lock turn = AwaitTurnToWrite();
    RETURN_IF_ERROR(Script(kShrinkOneStep));
    const int64_t left = Number("PRAGMA freelist_count");
    *has_more = left > kSparePages && left < free_pages;
    // Only a checkpoint truncates the file. That takes time too, so it is done
    // a little at a time.
    if (!*has_more ||
        left / kPagesPerTruncation != free_pages / kPagesPerTruncation)
      TruncateLog();
    return absl::OkStatus();
  }

  StepSize step_size() const override { return kStepSize; }

 private:
  // Waits for this daemon's other writers. What is then left of --store-timeout
  // is allowed for waiting for other processes.
  std::unique_lock<TicketLock> AwaitTurnToWrite() {
    const TimePoint deadline = Clock::now() + options_.timeout;
    std::unique_lock turn(file_->writer);
    SetBusyTimeout(deadline - Clock::now());
    return turn;
  }

  void SetBusyTimeout(Duration timeout) {
    sqlite3_busy_timeout(
        db_, static_cast<int>(timeout / std::chrono::milliseconds(1)));
  }

  // Gives up soon if the log is being read, as by a backup.
  void TruncateLog() {
    SetBusyTimeout(std::chrono::milliseconds(10));
    sqlite3_wal_checkpoint_v2(db_, nullptr, SQLITE_CHECKPOINT_TRUNCATE, nullptr,
                              nullptr);
    SetBusyTimeout(options_.timeout);
  }

  absl::Status Transact(const char* begin,
                        std::span<const SqlStatement* const> statements) {
    absl::Status status = Execute(begin);
    for (const SqlStatement* statement : statements) {
      if (status.ok()) status = ExecuteWithFollowers(*statement);
    }
    if (status.ok()) status = Execute("COMMIT");
    if (sqlite3_get_autocommit(db_) == 0 && !Execute("ROLLBACK").ok()) Close();
    return status;
  }

  absl::Status ExecuteWithFollowers(const SqlStatement& statement) {
    if (statement.then.empty())
      return Execute(statement.sql, statement.parameters, statement.read);
    SqlParameters with_id;
    RETURN_IF_ERROR(
        Execute(statement.sql, statement.parameters, [&](const SqlRow& row) {
          with_id = statement.parameters;
          with_id.emplace_back(row.Int(0));
          if (statement.read) statement.read(row);
        }));
    if (with_id.empty()) return absl::OkStatus();
    for (const std::string& sql : statement.then) {
      RETURN_IF_ERROR(
          Execute(absl::StrCat("WITH done(id) AS NOT MATERIALIZED (SELECT $",
                               with_id.size(), ") ", sql),
                  with_id));
    }
    return absl::OkStatus();
  }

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
    return file_->has_been_open ? SystemError("find the file of", errno)
                                : absl::OkStatus();
  }

  absl::Status Open() {
    absl::Status status = Check(sqlite3_open_v2(
        options_.sqlite_path.c_str(), &db_,
        SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX | SQLITE_OPEN_EXRESCODE,
        nullptr));
    if (status.ok()) status = SetUp();
    if (!status.ok()) Close();
    return status;
  }

  absl::Status SetUp() {
    SetBusyTimeout(options_.timeout);
    RETURN_IF_ERROR(Script(kConnectionSettings));
    if (!file_->has_been_open) {
      const std::unique_lock turn = AwaitTurnToWrite();
      if (!file_->has_been_open) RETURN_IF_ERROR(SetUpFile());
      file_->has_been_open = true;
    }
    int64_t version = 0;
    RETURN_IF_ERROR(Execute(kSelectVersion, {},
                            [&](const SqlRow& row) { version = row.Int(0); }));
    return CheckSchemaVersion(version);
  }

  absl::Status SetUpFile() {
    const int64_t version = Number(kSelectVersion);
    RETURN_IF_ERROR(CheckSchemaVersion(version));
    RETURN_IF_ERROR(Script(kFileSettings));
    if (version == 0) {
      RETURN_IF_ERROR(Script("BEGIN IMMEDIATE;" +
                             Schema("INTEGER PRIMARY KEY", "BLOB") + "COMMIT"));
    }
    if (Number("PRAGMA auto_vacuum") == 0) EnableShrinking();
    return absl::OkStatus();
  }

  // A file from the first release cannot shrink until it has been rewritten.
  // That needs room for a copy. Without the room, the store still works.
  void EnableShrinking() {
    const absl::Status status = Script("PRAGMA temp_store = FILE; VACUUM");
    Script(kConnectionSettings).IgnoreError();
    TruncateLog();
    if (status.ok()) return;
    Log(LogLevel::kWarning, "the store's file will not shrink",
        {{"cause", std::string(status.message())}});
  }

  void Close() {
    for (const auto& entry : std::exchange(statements_, {}))
      sqlite3_finalize(entry.second);
    sqlite3_close(std::exchange(db_, nullptr));
  }

  absl::Status Check(int result) const {
    const int kind = result & 0xFF;
    if (kind == SQLITE_OK || kind == SQLITE_DONE) return absl::OkStatus();
    // SQLite does not record errno when it is COMMIT that fails to write.
    int error = result == SQLITE_IOERR_WRITE ? errno : 0;
    if (error == 0 && (kind == SQLITE_IOERR || kind == SQLITE_CANTOPEN))
      error = sqlite3_system_errno(db_);
    std::string message =
        absl::StrCat("the store failed: ", sqlite3_errmsg(db_));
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

  // Returns the number that `sql` selects, or 0 if it fails.
  int64_t Number(const std::string& sql) {
    int64_t number = 0;
    Execute(sql, {}, [&](const SqlRow& row) {
      number = row.Int(0);
    }).IgnoreError();
    return number;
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
                       const std::function<void(const SqlRow&)>& read = {}) {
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

  const std::shared_ptr<SqliteFile> file_;
  const StoreOptions& options_ = file_->options;
  sqlite3* db_ = nullptr;
  std::unordered_map<std::string, sqlite3_stmt*> statements_;
};

}  // namespace

DatabaseFactory SqliteDatabases(const StoreOptions& options) {
  // Keeping statistics takes a global lock for each allocation. This call has
  // no effect once SQLite has started.
  sqlite3_config(SQLITE_CONFIG_MEMSTATUS, 0);
  return [file = std::make_shared<SqliteFile>(options)] {
    return std::make_unique<SqliteDatabase>(file);
  };
}

}  // namespace tcleval
