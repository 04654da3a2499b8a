// A connection to an SQL database, with only the operations that the store
// needs.
#ifndef SERVER_STORE_DATABASE_H_
#define SERVER_STORE_DATABASE_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "absl/status/status.h"
#include "common/failure_cause.h"
#include "server/base/options.h"

namespace tcleval {

// The values of $1, $2 and so on. A string is bound as bytes, never as text, so
// it is compared exactly.
using SqlParameters = std::vector<std::variant<int64_t, std::string_view>>;

class SqlRow {
 public:
  virtual int64_t Int(int column) const = 0;
  // The view lasts as long as the row does.
  virtual std::string_view Bytes(int column) const = 0;
  virtual bool IsNull(int column) const = 0;

 protected:
  ~SqlRow() = default;
};

struct SqlStatement {
  bool writes() const { return !sql.starts_with("SELECT"); }

  // There must be few distinct texts, since each is prepared once and kept.
  std::string sql;
  SqlParameters parameters;
  // Called for each row. The rows mean nothing unless the transaction succeeds.
  std::function<void(const SqlRow&)> read;
  // Statements that run, in no particular order, only if `sql` returns a row.
  // `sql` must then return at most one row, with only an `id`, which these can
  // read from the table `done`. They share its parameters.
  std::vector<std::string> then;
  // About how much data the statement reads or deletes. This and the size of
  // the parameters extend the timeout.
  size_t stored_bytes = 0;
};

// The most that one transaction should write or delete. Larger work is split
// into steps, so that other sessions' commits can go between them.
struct StepSize {
  size_t bytes = 0;
  size_t rows = 0;
};

// Only one thread at a time may use a Database. Its methods block. They connect
// when necessary, which includes reconnecting after a failure. An error's
// message is safe to show to any client.
class Database {
 public:
  // What a transaction does about a row or table that another has locked.
  enum class OnLock {
    kWait,    // It waits, for up to --store-timeout.
    kGiveUp,  // It may fail early, with ABORTED, and then has had no effect.
  };

  virtual ~Database() = default;

  // Creates the database and its tables, unless they exist. Until they do, the
  // other methods behave as if the database were empty.
  virtual absl::Status Create() = 0;

  // Runs `statements` as one transaction. No lock is held while the database
  // waits for this process. After UNAVAILABLE, the transaction may or may not
  // have been committed. After any other failure, it has not.
  virtual absl::Status RunTogether(
      std::span<const SqlStatement* const> statements, OnLock on_lock) = 0;
  absl::Status Run(const SqlStatement& statement) {
    const SqlStatement* const only = &statement;
    return RunTogether({&only, 1}, OnLock::kWait);
  }

  // Returns one step's worth of unused space to the file system, and says
  // whether there is more.
  virtual absl::Status Shrink(bool* has_more) = 0;

  virtual StepSize step_size() const = 0;
};

// Makes connections to one database. It is thread-safe. A connection opens when
// it is first used.
using DatabaseFactory = std::function<std::unique_ptr<Database>()>;

DatabaseFactory SqliteDatabases(const StoreOptions& options);
DatabaseFactory PostgresDatabases(const StoreOptions& options);
inline DatabaseFactory Databases(const StoreOptions& options) {
  return options.postgres_url.empty() ? SqliteDatabases(options)
                                      : PostgresDatabases(options);
}
bool IsPostgresUrl(const std::string& text);

// Returns a status that reports a failure of the database itself, as opposed to
// a request that cannot be granted. StoreThreads logs such failures, and
// clients can tell them from a daemon that is unreachable.
inline absl::Status StoreFailure(absl::StatusCode code,
                                 const std::string& message) {
  return WithFailureCause(absl::Status(code, message), FailureCause::kStore);
}

}  // namespace tcleval

#endif  // SERVER_STORE_DATABASE_H_
