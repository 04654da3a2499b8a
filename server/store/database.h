// A connection to an SQL database, with only the operations that the store
// needs.
#ifndef SERVER_STORE_DATABASE_H_
#define SERVER_STORE_DATABASE_H_

#include <cstdint>
#include <functional>
#include <memory>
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
  virtual std::string Bytes(int column) const = 0;
  virtual bool IsNull(int column) const = 0;

 protected:
  ~SqlRow() = default;
};

// Only one thread at a time may use a Database. Its methods block. They connect
// when necessary, which includes reconnecting after a failure. An error's
// message is safe to show to any client.
class Database {
 public:
  using RowReader = std::function<void(const SqlRow&)>;

  virtual ~Database() = default;

  // Creates the database and its tables, unless they exist. Until they do, the
  // other methods behave as if the database were empty.
  virtual absl::Status Create() = 0;

  // Runs one statement, which must be read-only or idempotent.
  virtual absl::Status Run(const std::string& sql,
                           const SqlParameters& parameters,
                           const RowReader& read = {}) = 0;

  // Runs the statement `first`, which must return either one row's `id` or no
  // row. If it returns a row, sets `*is_done` and runs the statements in
  // `rest`, which can read that id from the table `done`. All of this is one
  // transaction, and no lock is held while the database waits for this process.
  virtual absl::Status RunGuarded(const std::string& first,
                                  const std::vector<std::string>& rest,
                                  const SqlParameters& parameters,
                                  bool* is_done) = 0;
};

std::unique_ptr<Database> NewSqliteDatabase(const StoreOptions& options);
std::unique_ptr<Database> NewPostgresDatabase(const StoreOptions& options);
bool IsPostgresUrl(const std::string& text);

// ---- Shared by the SQLite and PostgreSQL implementations.

inline constexpr int64_t kSchemaVersion = 1;

// Returns a status that reports a failure of the database itself, as opposed to
// a request that cannot be granted. StoreThreads logs such failures, and
// clients can tell them from a daemon that is unreachable.
inline absl::Status StoreFailure(absl::StatusCode code,
                                 const std::string& message) {
  return WithFailureCause(absl::Status(code, message), FailureCause::kStore);
}

// Returns the statements that create the tables, given the SQL dialect's column
// types for a row id and for bytes.
std::string Schema(std::string_view id_type, std::string_view bytes_type);
absl::Status CheckSchemaVersion(int64_t version);

}  // namespace tcleval

#endif  // SERVER_STORE_DATABASE_H_
