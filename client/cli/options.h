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

// The environment variable that holds a token. Scripts never see it.
inline constexpr char kTokenVariable[] = "TCLEVAL_TOKEN";

// How to connect to a server that has TLS or authentication. An empty string
// means that the option was not given.
struct ClientAccessOptions {
  bool operator==(const ClientAccessOptions&) const = default;

  std::string token;  // The token comes only from the environment.
  std::string token_file;
  bool tls = false;  // Each of the next four options implies this.
  std::string tls_ca;
  std::string tls_cert;
  std::string tls_key;
  std::string tls_server_name;
  bool insecure = false;
};

// The default limit on an interpreter in this process, and on the output that
// --json buffers.
inline constexpr uint64_t kDefaultMemoryLimit = uint64_t{4} << 30;

struct Options {
  Verb verb = Verb::kEvaluate;
  // For kEvaluate, these are the script file and its arguments. For other
  // verbs, they are session names.
  std::vector<std::string> operands;
  std::vector<Snippet> snippets;
  std::string encoding;
  bool json = false;

  std::optional<std::chrono::nanoseconds> time_limit;
  std::optional<uint64_t> memory_limit;

  // These options apply only without a server.
  std::optional<uint64_t> output_limit;
  std::optional<size_t> integer_bits;
  std::vector<std::string> mounts;
  std::vector<std::string> package_path;

  // These options apply only with a server.
  std::string server;
  ClientAccessOptions access;
  std::string session;
  bool durable = false;
  // The file of an export or import. Empty means stdout or stdin.
  std::string snapshot_file;
  std::vector<std::string> uploads;
  std::optional<std::chrono::nanoseconds> idle_limit;
};

// Parses the arguments and the environment. After --help, --version or wrong
// usage, it prints the text for that and exits the process. `program` is the
// name that --version prints.
Options ParseOptionsOrExit(std::string_view program, int argc, char** argv);

}  // namespace tcleval::cli

#endif  // CLIENT_CLI_OPTIONS_H_
