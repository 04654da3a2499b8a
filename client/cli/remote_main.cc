// tcleval-remote: the part of tcleval that talks to a server. It takes the same
// command line, and must be installed beside tcleval.
#include <google/protobuf/util/json_util.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdlib>
#include <ctime>
#include <string>
#include <utility>

#include "absl/strings/str_format.h"
#include "absl/synchronization/mutex.h"
#include "client/cli/access.h"
#include "client/cli/console.h"
#include "client/cli/options.h"
#include "client/cli/remote_engine.h"
#include "client/cli/shell.h"
#include "client/cli/snapshot_file.h"
#include "client/cli/upload.h"
#include "client/client.h"

namespace tcleval::cli {
namespace {

// Prints `response` if --json was given, and otherwise `text`.
int Show(const Options& options, const google::protobuf::Message& response,
         std::string text) {
  if (options.json) {
    google::protobuf::util::JsonPrintOptions format;
    format.always_print_primitive_fields = true;
    text.clear();
    google::protobuf::util::MessageToJsonString(response, &text, format);
    text += '\n';
  }
  return Print(text) ? kExitOk : kExitError;
}

std::string FormatTime(const google::protobuf::Timestamp& timestamp) {
  const time_t time = timestamp.seconds();
  tm fields = {};
  char text[32];
  return {text,
          std::strftime(text, sizeof text, "%FT%TZ", gmtime_r(&time, &fields))};
}

std::string FormatTable(const v1::ListSessionsResponse& list) {
  int width = 4;
  for (const v1::Session& session : list.sessions()) {
    width = std::max(width, static_cast<int>(session.session_id().size()));
  }
  constexpr char kRow[] = "%-*s  %-5s  %12s  %-20s  %-20s  %s\n";
  std::string table = absl::StrFormat(kRow, width, "NAME", "STATE", "MEMORY",
                                      "CREATED", "LAST USED", "DURABLE");
  for (const v1::Session& session : list.sessions()) {
    table += absl::StrFormat(
        kRow, width, session.session_id(), session.busy() ? "busy" : "idle",
        absl::StrFormat("%.1f KiB", session.memory_used_bytes() / 1024.0),
        FormatTime(session.create_time()), FormatTime(session.last_used_time()),
        session.durable() ? "yes" : "no");
  }
  return table;
}

int ListSessions(const Options& options, const Client& client) {
  const auto sessions = client.ListSessions();
  if (!sessions.ok()) return ReportFailure(options, sessions.status());
  v1::ListSessionsResponse list;
  list.mutable_sessions()->Assign(sessions->begin(), sessions->end());
  return Show(options, list, FormatTable(list));
}

int KeepAndShow(const Options& options, absl::StatusOr<ClientSession> session) {
  if (!session.ok()) return ReportFailure(options, session.status());
  session->Keep();
  return Show(options, session->description(), session->id() + "\n");
}

int CreateSession(const Options& options, const Client& client) {
  const std::string name = options.operands.empty() ? "" : options.operands[0];
  return KeepAndShow(
      options, client.CreateSession(name, LimitsOf(options), options.durable));
}

int ForkSession(const Options& options, const Client& client) {
  const auto original = client.FindSession(options.operands[0]);
  if (!original.ok()) return ReportFailure(options, original.status());
  const std::string name =
      options.operands.size() > 1 ? options.operands[1] : "";
  return KeepAndShow(options,
                     original->Fork(name, LimitsOf(options), options.durable));
}

// A snapshot is binary, so it must not go to or come from a terminal. If it
// would, prints an error and returns true.
bool WouldUseTerminal(const Options& options, int stream) {
  if (!options.snapshot_file.empty() || isatty(stream) == 0) return false;
  PrintDiagnostic("name a file for the snapshot, or use a pipe");
  return true;
}

int ExportSession(const Options& options, const Client& client) {
  if (WouldUseTerminal(options, STDOUT_FILENO)) return kExitUsage;
  const auto session = client.FindSession(options.operands[0]);
  if (!session.ok()) return ReportFailure(options, session.status());
  const absl::StatusOr<std::string> snapshot = session->Export();
  if (!snapshot.ok()) return ReportFailure(options, snapshot.status());
  return WriteSnapshot(options.snapshot_file, *snapshot) ? kExitOk : kExitError;
}

int ImportSession(const Options& options, const Client& client) {
  if (WouldUseTerminal(options, STDIN_FILENO)) return kExitUsage;
  std::string snapshot;
  if (!ReadSnapshot(options.snapshot_file, &snapshot)) return kExitError;
  return KeepAndShow(options,
                     client.ImportSession(snapshot, options.operands[0],
                                          LimitsOf(options), options.durable));
}

int DeleteSession(const Options& options, const Client& client,
                  const std::string& name) {
  const absl::Status status = client.DeleteSession(name);
  if (!status.ok()) return ReportFailure(options, status);
  return Show(options, v1::DeleteSessionResponse(), "");
}

int InterruptSession(const Options& options, const Client& client,
                     const std::string& name) {
  const absl::StatusOr<bool> was_running = client.Interrupt(name);
  if (!was_running.ok()) return ReportFailure(options, was_running.status());
  v1::InterruptResponse response;
  response.set_was_running(*was_running);
  return Show(options, response,
              name + (*was_running ? ": interrupted\n" : ": was idle\n"));
}

// Applies `action` to each named session. A failure for one name does not skip
// the others, but an unreachable server ends the loop.
int ForEachName(const Options& options, const Client& client,
                decltype(&DeleteSession) action) {
  int status = kExitOk;
  for (const std::string& name : options.operands) {
    status = std::max(status, action(options, client, name));
    if (status == kExitUnreachable) break;
  }
  return status;
}

int CheckHealth(const Options& options, const Client& client) {
  const absl::Status status = client.CheckHealth();
  if (!status.ok()) {
    ReportFailure(options, status);
    // Container engines give other exit statuses special meanings.
    return kExitError;
  }
  return Print(options.json ? "{\"status\":\"SERVING\"}\n" : "serving\n")
             ? kExitOk
             : kExitError;
}

// Whether `session`, which may have existed before this run, has the requested
// memory and idle limits.
bool HasLimits(const v1::Session& session, const v1::Limits& wanted) {
  const v1::Limits& limits = session.limits();
  return (wanted.memory_bytes() == 0 ||
          wanted.memory_bytes() == limits.memory_bytes()) &&
         (!wanted.has_idle() || wanted.idle().SerializeAsString() ==
                                    limits.idle().SerializeAsString());
}

int RunShell(const Options& options, const Client& client, Shell& shell) {
  Upload upload;
  if (!upload.Scan(options.uploads)) return kExitUsage;
  if (!options.operands.empty()) {
    const std::string name = upload.NameOf(options.operands[0]);
    if (!name.empty()) shell.RenameScript(name);
  }
  const v1::Limits limits = LimitsOf(options);
  auto session =
      options.session.empty()
          ? client.CreateSession({}, limits)
          : client.OpenSession(options.session, limits, options.durable);
  if (!session.ok()) return ReportFailure(options, session.status());
  if (options.durable && !session->description().durable()) {
    PrintDiagnostic(
        "session " + Quoted(session->id()) +
        " exists and is not durable; `sessions fork --durable` makes a "
        "copy that is");
    return kExitUsage;
  }
  if (!HasLimits(session->description(), limits)) {
    PrintDiagnostic(
        "session " + Quoted(session->id()) +
        " exists with other limits; --memory-limit and --idle-limit "
        "cannot change them");
    return kExitUsage;
  }
  if (const absl::Status status = upload.SendTo(*session); !status.ok()) {
    return ReportFailure(options, status);
  }
  RemoteEngine engine(&options, *std::move(session));
  return shell.Run(engine);
}

int Evaluate(const Options& options, const Client& client) {
  Shell shell(&options);
  if (!shell.Load()) return kExitError;
  const int status = RunShell(options, client, shell);
  // Now that the session is cleaned up, the signal is raised again, so that a
  // calling shell script stops too.
  if (shell.fatal_signal() != 0) std::raise(shell.fatal_signal());
  return status;
}

int Run(const Options& options) {
  if (options.server.empty()) {
    PrintDiagnostic("tcleval-remote is a part of tcleval; run that instead");
    return kExitUsage;
  }
  const absl::StatusOr<Client> made = MakeClient(options);
  if (!made.ok()) {
    PrintDiagnostic(std::string(made.status().message()));
    return kExitUsage;
  }
  const Client& client = *made;
  switch (options.verb) {
    case Verb::kHealth:
      return CheckHealth(options, client);
    case Verb::kListSessions:
      return ListSessions(options, client);
    case Verb::kCreateSession:
      return CreateSession(options, client);
    case Verb::kDeleteSessions:
      return ForEachName(options, client, DeleteSession);
    case Verb::kInterruptSessions:
      return ForEachName(options, client, InterruptSession);
    case Verb::kForkSession:
      return ForkSession(options, client);
    case Verb::kExportSession:
      return ExportSession(options, client);
    case Verb::kImportSession:
      return ImportSession(options, client);
    case Verb::kEvaluate:
      break;
  }
  return Evaluate(options, client);
}

}  // namespace
}  // namespace tcleval::cli

int main(int argc, char** argv) {
  tcleval::cli::PrepareStandardStreams();
  // gRPC's own log would repeat each failure that is reported here.
  setenv("GRPC_VERBOSITY", "NONE", /*overwrite=*/0);
  // By default, Debian's Abseil checks the order of gRPC's locks on every call,
  // which is slow.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  return tcleval::cli::Run(
      tcleval::cli::ParseOptionsOrExit("tcleval-remote", argc, argv));
}
