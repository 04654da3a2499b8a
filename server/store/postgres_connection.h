// One connection to PostgreSQL, which knows nothing of the store's tables.
// Every wait has a timeout, since the database may be frozen or unreachable.
#ifndef SERVER_STORE_POSTGRES_CONNECTION_H_
#define SERVER_STORE_POSTGRES_CONNECTION_H_

#include <libpq-fe.h>

#include <cstdint>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "server/base/options.h"
#include "server/store/database.h"

namespace tcleval {

// Only one thread at a time may use a PostgresConnection. Its methods block. An
// error's message is safe to show to any client.
class PostgresConnection {
 public:
  // `options` must outlive the connection.
  explicit PostgresConnection(const StoreOptions* options)
      : options_(*options) {}

  // Returns false before Open, and once either side has ended the connection.
  // Does not block.
  bool IsOpen() const;
  // Connects to the first of the URL's hosts that answers and accepts writes.
  absl::Status Open();
  void Close();

  // Sends `statements` together, as one transaction, and reads their rows. The
  // connection must be open. Fails with ABORTED if the transaction had no
  // effect and may succeed if it is tried again, as when a lock was not free
  // soon.
  absl::Status Execute(std::span<const SqlStatement* const> statements);
  absl::Status Execute(const SqlStatement& statement);

  // The SQLSTATE with which the last Execute failed, or "".
  std::string_view sql_state() const { return sql_state_; }

 private:
  using Result = std::unique_ptr<PGresult, decltype(&PQclear)>;

  // Identifies the server process behind a connection.
  struct Backend {
    int64_t pid = 0;
    int64_t start_time = 0;
  };

  absl::Status Connect();
  absl::Status Configure();
  absl::Status EndAbandonedBackend();

  absl::Status ExecuteOnce(std::span<const SqlStatement* const> statements);
  // Adds `statement` to the pipeline. If it had to be prepared first, sets
  // `newly_prepared` to its name.
  bool Send(const SqlStatement& statement, std::string* newly_prepared);
  // Reads the results of one command in the pipeline. `status` keeps the first
  // error that the server reported. Returns an error if the connection failed.
  absl::Status Receive(const SqlStatement* statement, Duration timeout,
                       absl::Status* status);
  absl::Status AwaitResult(Duration timeout, Result* result);
  bool Await(int events, Duration timeout) const;
  absl::Status Explain(const PGresult* error);
  // Closes the connection, and returns an error with `cause`. libpq's own
  // message names hosts and users, so it goes only to the log.
  absl::Status Disconnect(
      const std::string& cause,
      absl::StatusCode code = absl::StatusCode::kUnavailable);

  const StoreOptions& options_;
  std::unique_ptr<PGconn, decltype(&PQfinish)> connection_{nullptr, PQfinish};
  Backend backend_;
  // The time on this machine's steady clock when the server's clock read 1970.
  TimePoint server_epoch_;
  // The backend of an earlier connection, which may still be running a
  // statement.
  std::optional<Backend> abandoned_;
  // The names of the statements that this connection has prepared.
  std::set<std::string> prepared_;
  // False once a connection pooler has turned out to lose prepared statements.
  bool prepares_ = true;
  std::string sql_state_;
};

}  // namespace tcleval

#endif  // SERVER_STORE_POSTGRES_CONNECTION_H_
