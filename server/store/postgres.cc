// The PostgreSQL store, which several daemons can share. Each request is one
// statement, and so one transaction. Every wait has a timeout, since the
// database may be frozen or unreachable.
#include <endian.h>
#include <libpq-fe.h>
#include <poll.h>

#include <cstring>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "server/base/log.h"
#include "server/store/database.h"

namespace tcleval {
namespace {

constexpr Oid kBytesType = 17;
constexpr Oid kIntType = 20;
constexpr int kBinary = 1;
// A statement's timeout grows by a millisecond for each this many bytes of
// parameters.
constexpr size_t kBytesPerMillisecond = 10'000;

// This lock makes daemons that start together create the tables one at a time.
constexpr char kLockSchema[] =
    "SELECT pg_advisory_xact_lock(hashtext('tcleval'));";
constexpr char kEnableSynchronousCommit[] =
    "SELECT set_config('synchronous_commit', 'on', false) "
    "WHERE current_setting('synchronous_commit') = 'off'";

using Result = std::unique_ptr<PGresult, decltype(&PQclear)>;

class PostgresRow final : public SqlRow {
 public:
  PostgresRow(const PGresult* result, int row) : result_(result), row_(row) {}

  int64_t Int(int column) const override {
    uint64_t n = 0;
    if (PQgetlength(result_, row_, column) == sizeof n)
      std::memcpy(&n, PQgetvalue(result_, row_, column), sizeof n);
    return static_cast<int64_t>(be64toh(n));
  }
  std::string Bytes(int column) const override {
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

class PostgresDatabase final : public Database {
 public:
  explicit PostgresDatabase(StoreOptions options)
      : options_(std::move(options)) {}
  ~PostgresDatabase() override { PQfinish(connection_); }

  absl::Status Create() override { return Connect(); }

  absl::Status Run(const std::string& sql, const SqlParameters& parameters,
                   const RowReader& read) override {
    RETURN_IF_ERROR(Connect());
    return Execute(sql, parameters, read);
  }

  absl::Status RunGuarded(const std::string& first,
                          const std::vector<std::string>& rest,
                          const SqlParameters& parameters,
                          bool* is_done) override {
    std::string sql = "WITH done AS (" + first + ")";
    for (size_t i = 0; i < rest.size(); ++i)
      absl::StrAppend(&sql, ", step", i, " AS (", rest[i], ")");
    *is_done = false;
    return Run(sql + " SELECT id FROM done", parameters,
               [&](const SqlRow&) { *is_done = true; });
  }

 private:
  // Closes the connection, and returns an error with `cause`. libpq's own
  // message names hosts and users, so it goes only to the log.
  absl::Status Disconnect(const std::string& cause) {
    Log(LogLevel::kWarning, "store unreachable",
        {{"cause", cause},
         {"detail", std::string(absl::StripAsciiWhitespace(
                        PQerrorMessage(connection_)))}});
    PQfinish(std::exchange(connection_, nullptr));
    return StoreFailure(absl::StatusCode::kUnavailable,
                        "the store's database " + cause);
  }

  bool Await(int events, Duration timeout) const {
    pollfd socket = {.fd = PQsocket(connection_),
                     .events = static_cast<int16_t>(events)};
    return poll(&socket, 1,
                static_cast<int>(timeout / std::chrono::milliseconds(1))) > 0;
  }

  // Connects, unless the existing connection is still good. An idle connection
  // becomes readable only when the database has ended it.
  absl::Status Connect() {
    if (connection_ != nullptr && !Await(POLLIN, {})) return absl::OkStatus();
    PQfinish(connection_);
    const char* keys[] = {"fallback_application_name", "dbname", nullptr};
    const char* values[] = {"tclevald", options_.postgres_url.c_str(), nullptr};
    connection_ = PQconnectStartParams(keys, values, /*expand_dbname=*/1);
    PQsetNoticeProcessor(
        connection_, [](void*, const char*) {}, nullptr);
    for (auto state = PGRES_POLLING_WRITING; state != PGRES_POLLING_OK;
         state = PQconnectPoll(connection_)) {
      if (PQstatus(connection_) == CONNECTION_BAD)
        return Disconnect("cannot be reached");
      if (!Await(state == PGRES_POLLING_READING ? POLLIN : POLLOUT,
                 options_.timeout))
        return Disconnect("does not answer");
    }
    PQsetnonblocking(connection_, 1);
    absl::Status status = Prepare();
    if (!status.ok()) PQfinish(std::exchange(connection_, nullptr));
    return status;
  }

  absl::Status Prepare() {
    RETURN_IF_ERROR(Execute(kEnableSynchronousCommit, {}, {}));
    bool has_tables = false;
    RETURN_IF_ERROR(
        Execute("SELECT to_regclass('tcleval_format')", {},
                [&](const SqlRow& row) { has_tables = !row.IsNull(0); }));
    if (!has_tables) {
      const std::string script =
          kLockSchema +
          Schema("BIGINT GENERATED ALWAYS AS IDENTITY PRIMARY KEY", "BYTEA");
      RETURN_IF_ERROR(Complete(PQsendQuery(connection_, script.c_str()),
                               options_.timeout, {}));
    }
    int64_t version = 0;
    RETURN_IF_ERROR(Execute("SELECT max(version) FROM tcleval_format", {},
                            [&](const SqlRow& row) { version = row.Int(0); }));
    return CheckSchemaVersion(version);
  }

  absl::Status Execute(const std::string& sql, const SqlParameters& parameters,
                       const RowReader& read) {
    std::vector<uint64_t> numbers;
    numbers.reserve(parameters.size());
    std::vector<Oid> types;
    std::vector<const char*> values;
    std::vector<int> sizes;
    size_t total = 0;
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
      total += bytes.size();
    }
    const std::vector<int> formats(parameters.size(), kBinary);
    return Complete(
        PQsendQueryParams(connection_, sql.c_str(),
                          static_cast<int>(types.size()), types.data(),
                          values.data(), sizes.data(), formats.data(), kBinary),
        options_.timeout +
            std::chrono::milliseconds(total / kBytesPerMillisecond),
        read);
  }

  // Finishes sending a request, and reads all its results. `is_sent` is what
  // libpq's PQsend function returned.
  absl::Status Complete(int is_sent, Duration timeout, const RowReader& read) {
    if (is_sent == 0) return Disconnect("has gone");
    absl::Status status;
    while (true) {
      const int unsent = PQflush(connection_);
      if (unsent < 0) return Disconnect("has gone");
      if (unsent > 0 || PQisBusy(connection_) != 0) {
        if (!Await(unsent > 0 ? POLLIN | POLLOUT : POLLIN, timeout))
          return Disconnect("does not answer");
        if (PQconsumeInput(connection_) == 0) return Disconnect("has gone");
        continue;
      }
      const Result result(PQgetResult(connection_), PQclear);
      if (!result) break;
      if (status.ok()) status = Check(result.get());
      for (int row = 0; read && row < PQntuples(result.get()); ++row)
        read(PostgresRow(result.get(), row));
    }
    // After an error, the next request reconnects, because the tables may be
    // gone, or this server may have become a standby.
    if (!status.ok()) PQfinish(std::exchange(connection_, nullptr));
    return status;
  }

  static absl::Status Check(const PGresult* result) {
    const ExecStatusType kind = PQresultStatus(result);
    if (kind == PGRES_COMMAND_OK || kind == PGRES_TUPLES_OK)
      return absl::OkStatus();
    const auto field = [&](int code) -> std::string {
      const char* text = PQresultErrorField(result, code);
      return text == nullptr ? "" : text;
    };
    const std::string message =
        "the store failed: " + field(PG_DIAG_MESSAGE_PRIMARY);
    const bool is_disk_full = field(PG_DIAG_SQLSTATE) == "53100";
    return StoreFailure(is_disk_full ? absl::StatusCode::kResourceExhausted
                                     : absl::StatusCode::kUnavailable,
                        message);
  }

  const StoreOptions options_;
  PGconn* connection_ = nullptr;
};

}  // namespace

std::unique_ptr<Database> NewPostgresDatabase(const StoreOptions& options) {
  return std::make_unique<PostgresDatabase>(options);
}

bool IsPostgresUrl(const std::string& text) {
  if (!text.starts_with("postgresql://") && !text.starts_with("postgres://"))
    return false;
  PQconninfoOption* parsed = PQconninfoParse(text.c_str(), nullptr);
  PQconninfoFree(parsed);
  return parsed != nullptr;
}

}  // namespace tcleval
