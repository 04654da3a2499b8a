// The CLI's command line.
#ifndef CLIENT_CLI_OPTIONS_H_
#define CLIENT_CLI_OPTIONS_H_

#include <chrono>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "interp/interpreter.h"

namespace tcleval::cli {

enum class Verb {
  kEvaluate,
  kHealth,
  kListSessions,
  kCreateSession,
  kDeleteSessions,
  kInterruptSessions,
  kForkSession,
  kExportSession,
  kImportSession,
};

// The text of one -e or --expr.
struct Snippet {
  tcl::SourceKind kind;
  std::string text;
};

// Holds a token. No script is shown it.
inline constexpr char kTokenVariable[] = "TCLEVAL_TOKEN";

// How to reach a server that has TLS or authentication. Empty means not given.
struct ClientAccessOptions {
  bool operator==(const ClientAccessOptions&) const = default;

  std::string token;  // Only from the environment.
  std::string token_file;
  bool tls = false;  // Each of the next four implies it.
  std::string tls_ca;
  std::string tls_cert;
  std::string tls_key;
  std::string tls_server_name;
  bool insecure = false;
};

// What an interpreter in this process may hold, and --json may hold back.
inline constexpr uint64_t kDefaultMemoryLimit = uint64_t{4} << 30;

struct Options {
  Verb verb = Verb::kEvaluate;
  // For kEvaluate, the script file and its arguments; otherwise session names.
  std::vector<std::string> operands;
  std::vector<Snippet> snippets;
  std::string encoding;
  bool json = false;

  std::optional<std::chrono::nanoseconds> time_limit;
  std::optional<uint64_t> memory_limit;

  // Only without a server.
  std::optional<uint64_t> output_limit;
  std::optional<size_t> integer_bits;
  std::vector<std::string> mounts;
  std::vector<std::string> package_path;

  // Only with a server.
  std::string server;
  ClientAccessOptions access;
  std::string session;
  bool durable = false;
  std::string
      snapshot_file;  // For an export or import. Empty: stdout or stdin.
  std::vector<std::string> uploads;
  std::optional<std::chrono::nanoseconds> idle_limit;
};

// Parses the arguments and the environment. After --help, --version or wrong
// usage, it prints the text for that and exits the process. `program` is the
// name that --version prints.
Options ParseOptionsOrExit(std::string_view program, int argc, char** argv);

}  // namespace tcleval::cli

#endif  // CLIENT_CLI_OPTIONS_H_
