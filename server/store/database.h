// A connection to an SQL database, as far as the store needs one.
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

// $1 and so on. Bytes are never taken for text, and are compared as they are.
using SqlParameters = std::vector<std::variant<int64_t, std::string_view>>;

class SqlRow {
 public:
  virtual int64_t Int(int column) const = 0;
  virtual std::string Bytes(int column) const = 0;
  virtual bool IsNull(int column) const = 0;

 protected:
  ~SqlRow() = default;
};

// One thread at a time may use it. Its methods block. They connect if need be,
// and so also after a failure. An error's message is fit for any client.
class Database {
 public:
  using RowReader = std::function<void(const SqlRow&)>;

  virtual ~Database() = default;

  // Makes the database and its tables, unless they exist. Before that, to the
  // other methods, it is as if empty.
  virtual absl::Status Create() = 0;

  // Runs one statement, which changes nothing or may safely run twice.
  virtual absl::Status Run(const std::string& sql,
                           const SqlParameters& parameters,
                           const RowReader& read = {}) = 0;

  // Runs `first`, which returns one row's `id` or none, and if there is one,
  // the rest, which find it in the table `done`. All or none of it happens, and
  // no lock is held while the database waits for this process.
  virtual absl::Status RunGuarded(const std::string& first,
                                  const std::vector<std::string>& rest,
                                  const SqlParameters& parameters,
                                  bool* is_done) = 0;
};

std::unique_ptr<Database> NewSqliteDatabase(const StoreOptions& options);
std::unique_ptr<Database> NewPostgresDatabase(const StoreOptions& options);
bool IsPostgresUrl(const std::string& text);

// ---- For those two.

inline constexpr int64_t kSchemaVersion = 1;

// Returns a status that reports a failure of the database itself, as opposed to
// a request that cannot be granted. StoreThreads logs such failures, and
// clients can tell them from a daemon that is unreachable.
inline absl::Status StoreFailure(absl::StatusCode code,
                                 const std::string& message) {
  return WithFailureCause(absl::Status(code, message), FailureCause::kStore);
}

// The statements that make the tables, given two types of the dialect.
std::string Schema(std::string_view id_type, std::string_view bytes_type);
absl::Status CheckSchemaVersion(int64_t version);

}  // namespace tcleval

#endif  // SERVER_STORE_DATABASE_H_
