#include "server/store/postgres_connection.h"

#include <endian.h>
#include <poll.h>

#include <algorithm>
#include <cstdlib>
#include <cstring>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "server/base/log.h"

namespace tcleval {
namespace {

constexpr Oid kBytesType = 17;
constexpr Oid kIntType = 20;
constexpr int kBinary = 1;
// A statement's timeout grows by a millisecond for each this many bytes.
constexpr size_t kBytesPerMillisecond = 10'000;
// A result this large is read row by row, so that libpq does not hold it all.
constexpr size_t kLargeResult = kMiB;

// The server gives up on a lock after this long, and the daemon then asks
// again. So a statement that the daemon has abandoned does not stay in a lock's
// queue. This is less than the default deadlock_timeout, so that in a deadlock
// with pg_restore it is the daemon that gives way.
constexpr Duration kLockTimeout = std::chrono::milliseconds(400);

// Prepared statements keep their first plan, which must still be good when the
// tables have grown, so scans are ruled out. The TCP settings release the locks
// of a daemon that is cut off in the middle of sending.
constexpr char kConfigure[] = R"(SELECT CAST(pid AS BIGINT),
  CAST(extract(epoch FROM backend_start) * 1000000 AS BIGINT),
  CAST(extract(epoch FROM clock_timestamp()) * 1000 AS BIGINT),
  CASE current_setting('synchronous_commit') WHEN 'off'
    THEN set_config('synchronous_commit', 'on', false) END,
  set_config('statement_timeout', CAST($1 AS TEXT), false),
  set_config('lock_timeout', CAST($2 AS TEXT), false),
  set_config('plan_cache_mode', 'force_generic_plan', false),
  set_config('enable_seqscan', 'off', false),
  set_config('jit', 'off', false),
  set_config('tcp_keepalives_idle', '10', false),
  set_config('tcp_keepalives_interval', '5', false),
  set_config('tcp_keepalives_count', '3', false)
FROM pg_stat_activity WHERE pid = pg_backend_pid())";

// A backend that waits for a synchronous standby is left alone. Ending it would
// make its commit visible, though a failover could still lose that commit.
constexpr char kEndBackend[] =
    R"(SELECT CASE wait_event WHEN 'SyncRep' THEN NULL ELSE pg_terminate_backend(pid) END
FROM pg_stat_activity WHERE pid = $1 AND pid <> pg_backend_pid()
  AND CAST(extract(epoch FROM backend_start) * 1000000 AS BIGINT) = $2)";

// A write ends with this statement, which divides by zero once the daemon has
// stopped waiting. A server that was frozen or cut off would otherwise commit
// the write whenever it came to read it.
constexpr char kCheckDeadline[] =
    "SELECT 1 / CAST(clock_timestamp() < TIMESTAMPTZ 'epoch' + $1 * INTERVAL "
    "'1 ms' AS INTEGER)";

constexpr char kExtendTimeout[] =
    "SELECT set_config('statement_timeout', CAST($1 AS TEXT), true)";

constexpr char kRightsRemedy[] =
    "; grant the daemon's role the rights that docs/operations.md lists";

int64_t Milliseconds(Duration duration) {
  return std::clamp<int64_t>(duration / std::chrono::milliseconds(1), 1,
                             INT32_MAX);
}

// The server's timeout is the shorter, so that it cancels a statement before
// the daemon stops waiting for it.
int64_t StatementTimeout(Duration timeout) {
  return Milliseconds(timeout - timeout / 10);
}

class PostgresRow final : public SqlRow {
 public:
  PostgresRow(const PGresult* result, int row) : result_(result), row_(row) {}

  int64_t Int(int column) const override {
    uint64_t n = 0;
    if (PQgetlength(result_, row_, column) == sizeof n)
      std::memcpy(&n, PQgetvalue(result_, row_, column), sizeof n);
    return static_cast<int64_t>(be64toh(n));
  }
  std::string_view Bytes(int column) const override {
    return {PQgetvalue(result_, row_, column),
            static_cast<size_t>(PQgetlength(result_, row_, column))};
  }
  bool IsNull(int column) const override {
    return PQgetisnull(result_, row_, column) != 0;
  }

 private:
  const PGresult* result_;
  int row_;
};

// Parameters in the binary form that libpq takes.
struct BoundParameters {
  explicit BoundParameters(const SqlParameters& parameters)
      : count(static_cast<int>(parameters.size())),
        formats(parameters.size(), kBinary) {
    numbers.reserve(parameters.size());
    for (const auto& parameter : parameters) {
      const auto* n = std::get_if<int64_t>(&parameter);
      const std::string_view bytes =
          n == nullptr
              ? std::get<std::string_view>(parameter)
              : std::string_view(reinterpret_cast<const char*>(
                                     &numbers.emplace_back(htobe64(*n))),
                                 sizeof *n);
      types.push_back(n == nullptr ? kBytesType : kIntType);
      values.push_back(bytes.empty() ? "" : bytes.data());
      sizes.push_back(static_cast<int>(bytes.size()));
    }
  }

  int count;
  std::vector<int> formats;
  std::vector<uint64_t> numbers;
  std::vector<Oid> types;
  std::vector<const char*> values;
  std::vector<int> sizes;
};

// Joins a statement and its followers into one.
std::string TextOf(const SqlStatement& statement) {
  if (statement.then.empty()) return statement.sql;
  std::string sql = "WITH done AS (" + statement.sql + ")";
  for (size_t i = 0; i < statement.then.size(); ++i)
    absl::StrAppend(&sql, ", step", i, " AS (", statement.then[i], ")");
  return sql + " SELECT id FROM done";
}

Duration ExtraTime(std::span<const SqlStatement* const> statements) {
  size_t bytes = 0;
  for (const SqlStatement* statement : statements) {
    bytes += statement->stored_bytes;
    for (const auto& parameter : statement->parameters) {
      if (const auto* text = std::get_if<std::string_view>(&parameter))
        bytes += text->size();
    }
  }
  return bytes < kMiB ? Duration()
                      : std::chrono::milliseconds(bytes / kBytesPerMillisecond);
}

// The settings for libpq. Those before `dbname` are defaults that the URL may
// change, and those after it are not.
class ConnectionSettings {
 public:
  explicit ConnectionSettings(const StoreOptions& options)
      : seconds_per_host_(absl::StrCat(
            std::max<int64_t>(2, options.timeout / std::chrono::seconds(2)))),
        values_{"tclevald",
                std::getenv("PGCONNECT_TIMEOUT") == nullptr
                    ? seconds_per_host_.c_str()
                    : nullptr,
                options.postgres_url.c_str(), "read-write", nullptr} {}

  // Only this blocking call moves on from a host that does not answer.
  PGconn* Connect() const {
    return PQconnectdbParams(kKeys, values_, /*expand_dbname=*/1);
  }
  PGconn* StartConnecting() const {
    return PQconnectStartParams(kKeys, values_, /*expand_dbname=*/1);
  }

 private:
  static constexpr const char* kKeys[] = {"fallback_application_name",
                                          "connect_timeout", "dbname",
                                          "target_session_attrs", nullptr};
  const std::string seconds_per_host_;
  const char* const values_[std::size(kKeys)];
};

}  // namespace

// An idle connection becomes readable only when the database has ended it.
bool PostgresConnection::IsOpen() const {
  return connection_ && !Await(POLLIN, {});
}

void PostgresConnection::Close() {
  connection_.reset();
  prepared_.clear();
}

absl::Status PostgresConnection::Open() {
  RETURN_IF_ERROR(Connect());
  PQsetNoticeProcessor(
      connection_.get(), [](void*, const char*) {}, nullptr);
  PQsetnonblocking(connection_.get(), 1);
  PQenterPipelineMode(connection_.get());
  absl::Status status = Configure();
  if (status.ok()) status = EndAbandonedBackend();
  if (!status.ok()) Close();
  return status;
}

absl::Status PostgresConnection::Connect() {
  Close();
  const ConnectionSettings settings(options_);
  const TimePoint start = Clock::now();
  connection_.reset(settings.Connect());
  if (PQstatus(connection_.get()) == CONNECTION_OK) return absl::OkStatus();
  if (Clock::now() - start >= std::chrono::seconds(1))
    return Disconnect("does not answer");
  if (PQconnectionNeedsPassword(connection_.get()) != 0) {
    return Disconnect("needs a password, in the URL or in PGPASSWORD",
                      absl::StatusCode::kFailedPrecondition);
  }

  // libpq reports a refusal's SQLSTATE only in its message, and only on a
  // connection that was made step by step. So a quick failure is repeated.
  connection_.reset(settings.StartConnecting());
  PQsetErrorVerbosity(connection_.get(), PQERRORS_VERBOSE);
  auto state = PGRES_POLLING_WRITING;
  while (state != PGRES_POLLING_OK &&
         PQstatus(connection_.get()) != CONNECTION_BAD &&
         Await(state == PGRES_POLLING_READING ? POLLIN : POLLOUT,
               std::chrono::seconds(1))) {
    state = PQconnectPoll(connection_.get());
  }
  if (state == PGRES_POLLING_OK) return absl::OkStatus();
  const std::string_view message = PQerrorMessage(connection_.get());
  for (const char* refusal : {" 28000: ", " 28P01: ", " 42501: "}) {
    if (message.find(refusal) == message.npos) continue;
    return Disconnect("refuses the daemon's role or password",
                      absl::StatusCode::kFailedPrecondition);
  }
  return Disconnect("cannot be reached");
}

absl::Status PostgresConnection::Configure() {
  backend_ = {};
  return Execute({kConfigure,
                  {StatementTimeout(options_.timeout),
                   Milliseconds(std::min(kLockTimeout, options_.timeout / 2))},
                  [&](const SqlRow& row) {
                    backend_ = {row.Int(0), row.Int(1)};
                    server_epoch_ =
                        Clock::now() - std::chrono::milliseconds(row.Int(2));
                  }});
}

// Without this, each timeout could leave one more backend behind, until the
// server had no connections left.
absl::Status PostgresConnection::EndAbandonedBackend() {
  if (!abandoned_) return absl::OkStatus();
  bool awaits_standby = false;
  absl::Status status =
      Execute({kEndBackend,
               {abandoned_->pid, abandoned_->start_time},
               [&](const SqlRow& row) { awaits_standby = row.IsNull(0); }});
  if (!connection_) return status;
  if (awaits_standby) {
    return StoreFailure(
        absl::StatusCode::kUnavailable,
        "the store's database is waiting for its synchronous standby");
  }
  abandoned_.reset();
  return absl::OkStatus();
}

absl::Status PostgresConnection::Execute(const SqlStatement& statement) {
  const SqlStatement* const only = &statement;
  return Execute({&only, 1});
}

absl::Status PostgresConnection::Execute(
    std::span<const SqlStatement* const> statements) {
  absl::Status status = ExecuteOnce(statements);
  // These say that a prepared statement is missing, or is already there.
  if (prepares_ && connection_ &&
      (sql_state_ == "26000" || sql_state_ == "42P05")) {
    prepares_ = false;
    status = ExecuteOnce(statements);
  }
  // The server has become a standby, so another host may be the primary.
  // Or the deadline check has failed in good time, so the server's clock must
  // be read again.
  if (sql_state_ == "25006" || sql_state_ == "22012") Close();
  return status;
}

absl::Status PostgresConnection::ExecuteOnce(
    std::span<const SqlStatement* const> statements) {
  sql_state_.clear();
  const Duration timeout = options_.timeout + ExtraTime(statements);
  const SqlStatement extend = {kExtendTimeout, {StatementTimeout(timeout)}};
  const SqlStatement check_deadline = {
      kCheckDeadline,
      {(Clock::now() - server_epoch_) / std::chrono::milliseconds(1) +
       StatementTimeout(timeout)}};

  // The commands whose results will come, in order. Preparing a statement is a
  // command too, which has the name that it prepares.
  struct Command {
    const SqlStatement* statement = nullptr;
    std::string prepares;
  };
  std::vector<Command> commands;
  const auto send = [&](const SqlStatement* statement) {
    std::string prepared;
    if (!Send(*statement, &prepared)) return false;
    if (!prepared.empty()) commands.push_back({nullptr, std::move(prepared)});
    commands.push_back({statement, ""});
    return true;
  };
  if ((timeout != options_.timeout && !send(&extend)) ||
      !std::ranges::all_of(statements, send) ||
      (std::ranges::any_of(statements, &SqlStatement::writes) &&
       !send(&check_deadline)) ||
      PQpipelineSync(connection_.get()) == 0) {
    return Disconnect("has gone");
  }

  absl::Status status;
  for (const Command& command : commands) {
    RETURN_IF_ERROR(Receive(command.statement, timeout, &status));
    if (!status.ok()) prepared_.erase(command.prepares);
  }
  // The commit comes last, and can fail too.
  while (true) {
    Result result(nullptr, PQclear);
    RETURN_IF_ERROR(AwaitResult(timeout, &result));
    if (!result) continue;
    if (PQresultStatus(result.get()) == PGRES_PIPELINE_SYNC) return status;
    status.Update(Explain(result.get()));
  }
}

bool PostgresConnection::Send(const SqlStatement& statement,
                              std::string* newly_prepared) {
  const std::string sql = TextOf(statement);
  const BoundParameters bound(statement.parameters);
  if (!prepares_) {
    return PQsendQueryParams(connection_.get(), sql.c_str(), bound.count,
                             bound.types.data(), bound.values.data(),
                             bound.sizes.data(), bound.formats.data(),
                             kBinary) != 0;
  }
  // The name depends on the text, since a pooler may share one server
  // connection among daemons.
  const std::string name =
      absl::StrCat("tcleval_", std::hash<std::string>()(sql), "_", bound.count);
  if (prepared_.insert(name).second) {
    *newly_prepared = name;
    if (PQsendPrepare(connection_.get(), name.c_str(), sql.c_str(), bound.count,
                      bound.types.data()) == 0)
      return false;
  }
  return PQsendQueryPrepared(connection_.get(), name.c_str(), bound.count,
                             bound.values.data(), bound.sizes.data(),
                             bound.formats.data(), kBinary) != 0;
}

absl::Status PostgresConnection::Receive(const SqlStatement* statement,
                                         Duration timeout,
                                         absl::Status* status) {
  if (statement != nullptr && statement->stored_bytes >= kLargeResult)
    PQsetSingleRowMode(connection_.get());
  while (true) {
    Result result(nullptr, PQclear);
    RETURN_IF_ERROR(AwaitResult(timeout, &result));
    if (!result) return absl::OkStatus();
    if (PQresultStatus(result.get()) == PGRES_FATAL_ERROR && status->ok())
      *status = Explain(result.get());
    if (statement == nullptr || !statement->read) continue;
    for (int row = 0; row < PQntuples(result.get()); ++row)
      statement->read(PostgresRow(result.get(), row));
  }
}

absl::Status PostgresConnection::AwaitResult(Duration timeout, Result* result) {
  PGconn* const connection = connection_.get();
  while (true) {
    const int unsent = PQflush(connection);
    if (unsent < 0 || PQstatus(connection) == CONNECTION_BAD)
      return Disconnect("has gone");
    if (PQisBusy(connection) == 0) break;
    if (!Await(unsent > 0 ? POLLIN | POLLOUT : POLLIN, timeout)) {
      if (!abandoned_) abandoned_ = backend_;
      return Disconnect("does not answer");
    }
    if (PQconsumeInput(connection) == 0) return Disconnect("has gone");
  }
  result->reset(PQgetResult(connection));
  return absl::OkStatus();
}

bool PostgresConnection::Await(int events, Duration timeout) const {
  pollfd socket = {.fd = PQsocket(connection_.get()),
                   .events = static_cast<int16_t>(events)};
  return poll(&socket, 1,
              timeout == Duration()
                  ? 0
                  : static_cast<int>(Milliseconds(timeout))) > 0;
}

absl::Status PostgresConnection::Explain(const PGresult* error) {
  const auto field = [&](int code) -> std::string {
    const char* text = PQresultErrorField(error, code);
    return text == nullptr ? "" : text;
  };
  sql_state_ = field(PG_DIAG_SQLSTATE);
  const std::string message =
      "the store failed: " + field(PG_DIAG_MESSAGE_PRIMARY);
  // lock_not_available, deadlock_detected, serialization_failure and
  // division_by_zero.
  if (sql_state_ == "22012" || sql_state_ == "55P03" || sql_state_ == "40P01" ||
      sql_state_ == "40001")
    return absl::AbortedError(message);
  if (sql_state_ == "53100")  // disk_full.
    return StoreFailure(absl::StatusCode::kResourceExhausted, message);
  // insufficient_privilege, and invalid_schema_name, which is what a role gets
  // if it may use no schema.
  if (sql_state_ == "42501" || sql_state_ == "3F000") {
    return StoreFailure(absl::StatusCode::kFailedPrecondition,
                        message + kRightsRemedy);
  }
  return StoreFailure(absl::StatusCode::kUnavailable, message);
}

absl::Status PostgresConnection::Disconnect(const std::string& cause,
                                            absl::StatusCode code) {
  Log(LogLevel::kWarning, "store unreachable",
      {{"cause", cause},
       {"detail", std::string(absl::StripAsciiWhitespace(
                      PQerrorMessage(connection_.get())))}});
  Close();
  return StoreFailure(code, "the store's database " + cause);
}

}  // namespace tcleval
