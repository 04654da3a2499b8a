// The parser is getopt_long, because it passes Tcl text through unchanged.
// CLI11 gives a special meaning to values such as `[a,b]` and `{}`.
#include "client/cli/options.h"

#include <getopt.h>

#include <cstdlib>
#include <string_view>
#include <utility>

#include "client/cli/console.h"
#include "common/units.h"
#include "common/version.h"

namespace tcleval::cli {
namespace {

constexpr std::string_view kHelp = R"(Usage:
  tcleval [OPTION]... [FILE [ARG]...]
  tcleval sessions list | create [NAME] | delete NAME... | interrupt NAME...
  tcleval sessions fork NAME [COPY] | export NAME [FILE] | import NAME [FILE]
  tcleval health

Runs Tcl in a sandbox, in this process or on a tclevald server. With no FILE,
-e or --expr, it prompts on a terminal and otherwise runs standard input.

  -e, --eval SCRIPT        evaluate a script and print its result; repeatable
  --expr EXPRESSION        the same for an expression
  --encoding NAME          of FILE (default: UTF-8, or UTF-16 by its mark)
  --json                   print each whole response as one line of JSON
  --time-limit TIME        for each evaluation, such as 200ms or 30s
  --memory-limit SIZE      for the session, such as 64MiB
  -h, --help               print this text
  --version                print the version

In this process:
  --mount DIR[:rw]         show a folder to scripts; repeatable. The working
                           folder and FILE's folder are shown, read-only
  --package-path DIR       where `package require` looks; repeatable
                           (default: the system's Tcl package folders)
  --max-output-bytes SIZE  drop an evaluation's output past this size
  --max-integer-bits N     the size of one integer (default: 4194304)

On a server:
  --server ADDRESS         HOST:PORT or unix:PATH (default: $TCLEVAL_SERVER)
  --session NAME           use this session, make it if need be, and keep it
  --durable                a new session is stored, and outlives the server
  --upload DIR             first copy this folder's files to the session's
                           working folder; repeatable
  --idle-limit TIME        a new session expires when unused for this long
  --token-file FILE        holds the bearer token (default: $TCLEVAL_TOKEN)
  --tls                    use TLS; each --tls-* option implies it
  --tls-ca FILE            who may vouch for the server (default: the system's)
  --tls-cert FILE          a client certificate, for mutual TLS
  --tls-key FILE           its private key
  --tls-server-name NAME   the name on the server's certificate
  --insecure               let a token go to another machine without TLS
Those from --token-file on can also be set as TCLEVAL_TOKEN_FILE and so on.

Exit status: 0, or what the script gave to `exit`; 1 for a Tcl error or a
refused call; 2 for wrong usage; 3 when the server cannot be reached.
)";

enum Flag {
  kEval = 'e',
  kShowHelp = 'h',
  kMissingValue = ':',
  kExpr = 256,
  kEncoding,
  kJson,
  kTimeLimit,
  kMemoryLimit,
  kOutputLimit,
  kIntegerBits,
  kIdleLimit,
  kMount,
  kPackagePath,
  kServer,
  kSession,
  kDurable,
  kUpload,
  kTokenFile,
  kTls,
  kTlsCa,
  kTlsCert,
  kTlsKey,
  kTlsServerName,
  kInsecure,
  kShowVersion,
};

// The "+" stops parsing at the first operand, so that a script gets its own
// options.
constexpr char kShortFlags[] = "+:e:h";
constexpr option kLongFlags[] = {
    {"eval", required_argument, nullptr, kEval},
    {"expr", required_argument, nullptr, kExpr},
    {"encoding", required_argument, nullptr, kEncoding},
    {"json", no_argument, nullptr, kJson},
    {"time-limit", required_argument, nullptr, kTimeLimit},
    {"memory-limit", required_argument, nullptr, kMemoryLimit},
    {"max-output-bytes", required_argument, nullptr, kOutputLimit},
    {"max-integer-bits", required_argument, nullptr, kIntegerBits},
    {"idle-limit", required_argument, nullptr, kIdleLimit},
    {"mount", required_argument, nullptr, kMount},
    {"package-path", required_argument, nullptr, kPackagePath},
    {"server", required_argument, nullptr, kServer},
    {"session", required_argument, nullptr, kSession},
    {"durable", no_argument, nullptr, kDurable},
    {"upload", required_argument, nullptr, kUpload},
    {"token-file", required_argument, nullptr, kTokenFile},
    {"tls", no_argument, nullptr, kTls},
    {"tls-ca", required_argument, nullptr, kTlsCa},
    {"tls-cert", required_argument, nullptr, kTlsCert},
    {"tls-key", required_argument, nullptr, kTlsKey},
    {"tls-server-name", required_argument, nullptr, kTlsServerName},
    {"insecure", no_argument, nullptr, kInsecure},
    {"help", no_argument, nullptr, kShowHelp},
    {"version", no_argument, nullptr, kShowVersion},
    {},
};

bool IsVerb(std::string_view word) {
  return word == "sessions" || word == "health";
}

[[noreturn]] void FailUsage(const std::string& message) {
  PrintDiagnostic(message + " (see tcleval --help)");
  std::exit(kExitUsage);
}

std::chrono::nanoseconds ReadTime(const std::string& flag,
                                  const std::string& text) {
  const auto time = ParseDuration(text);
  if (!time || time->count() <= 0 || *time > kLongestDuration) {
    FailUsage(flag + " needs a time above 0, such as 200ms or 30s, not " +
              Quoted(text));
  }
  return *time;
}

uint64_t ReadSize(const std::string& flag, const std::string& text) {
  const auto size = ParseSize(text);
  if (!size || *size == 0) {
    FailUsage(flag + " needs a size above 0, such as 4096 or 64MiB, not " +
              Quoted(text));
  }
  return *size;
}

size_t ReadIntegerBits(const std::string& text) {
  const auto bits = ParseCount(text);
  if (!bits || *bits < 64 || *bits > kLargestCount) {
    FailUsage("--max-integer-bits needs a number from 64 to 1000000000, not " +
              Quoted(text));
  }
  return *bits;
}

// Applies a token or TLS flag. Returns false if `flag` is of another kind.
bool ApplyAccessFlag(int flag, const std::string& argument,
                     const std::string& value, ClientAccessOptions& access) {
  const auto set = [&](std::string& option) {
    if (value.empty()) FailUsage(argument + " needs a value");
    option = value;
    return true;
  };
  switch (flag) {
    case kTokenFile:
      // getopt accepts abbreviations, so `--token SECRET` would be read as a
      // file's name, and the error message would then show the token.
      if (argument.substr(0, argument.find('=')) != "--token-file") {
        FailUsage("give a token in --token-file FILE, or in TCLEVAL_TOKEN");
      }
      return set(access.token_file);
    case kTlsCa:
      return set(access.tls_ca);
    case kTlsCert:
      return set(access.tls_cert);
    case kTlsKey:
      return set(access.tls_key);
    case kTlsServerName:
      return set(access.tls_server_name);
    case kTls:
      access.tls = true;
      return true;
    case kInsecure:
      access.insecure = true;
      return true;
    default:
      return false;
  }
}

void ApplyFlag(int flag, const std::string& argument, const std::string& value,
               Options& options) {
  switch (flag) {
    case kEval:
      options.snippets.push_back({tcl::SourceKind::kScript, value});
      return;
    case kExpr:
      options.snippets.push_back({tcl::SourceKind::kExpression, value});
      return;
    case kEncoding:
      options.encoding = value;
      return;
    case kJson:
      options.json = true;
      return;
    case kTimeLimit:
      options.time_limit = ReadTime("--time-limit", value);
      return;
    case kMemoryLimit:
      options.memory_limit = ReadSize("--memory-limit", value);
      return;
    case kOutputLimit:
      options.output_limit = ReadSize("--max-output-bytes", value);
      return;
    case kIntegerBits:
      options.integer_bits = ReadIntegerBits(value);
      return;
    case kIdleLimit:
      options.idle_limit = ReadTime("--idle-limit", value);
      return;
    case kMount:
      options.mounts.push_back(value);
      return;
    case kPackagePath:
      options.package_path.push_back(value);
      return;
    case kServer:
      options.server = value;
      return;
    case kSession:
      if (value.empty()) FailUsage("--session needs a name");
      options.session = value;
      return;
    case kDurable:
      options.durable = true;
      return;
    case kUpload:
      options.uploads.push_back(value);
      return;
    case kShowHelp:
      std::exit(Print(kHelp) ? kExitOk : kExitError);
    case kMissingValue:
      FailUsage(argument + " needs a value");
    default:
      FailUsage("unknown option " + Quoted(argument));
  }
}

// Whether --version is among tcleval's own flags, with no --help before it.
// This is a separate pass, so that no other flag has to be valid.
bool AsksForVersion(int argc, char** argv) {
  bool has_verb = false;
  int flag = 0;
  while (optind < argc && flag != kShowVersion && flag != kShowHelp) {
    const std::string_view argument = argv[optind];
    if (argument == "--") break;
    flag = getopt_long(argc, argv, kShortFlags, kLongFlags, nullptr);
    if (flag != -1) continue;
    has_verb = has_verb || IsVerb(argument);
    if (!has_verb) break;  // The remaining arguments belong to a script.
    ++optind;
  }
  // A pass that ended inside a group such as -hx has left state in getopt. A
  // call with optind at 0 clears that state, and sets optind to 1.
  optind = 0;
  getopt_long(1, argv, kShortFlags, kLongFlags, nullptr);
  return flag == kShowVersion;
}

// Reads flags up to the next operand. Returns false if "--" ended them.
bool ReadFlags(int argc, char** argv, Options& options) {
  while (optind < argc) {
    const std::string argument = argv[optind];
    if (argument == "--") {
      ++optind;
      return false;
    }
    const int flag = getopt_long(argc, argv, kShortFlags, kLongFlags, nullptr);
    if (flag == -1) break;
    const std::string value = optarg != nullptr ? optarg : "";
    if (!ApplyAccessFlag(flag, argument, value, options.access)) {
      ApplyFlag(flag, argument, value, options);
    }
  }
  return true;
}

// Sets the verb, and removes its words from the front of the operands.
void TakeVerb(Options& options) {
  std::vector<std::string>& words = options.operands;
  if (words[0] == "health") {
    if (words.size() > 1) FailUsage("`health` takes no arguments");
    options.verb = Verb::kHealth;
    words.clear();
    return;
  }
  const std::string action = words.size() > 1 ? words[1] : "";
  if (action == "list") {
    options.verb = Verb::kListSessions;
    if (words.size() > 2) FailUsage("`sessions list` takes no names");
  } else if (action == "create") {
    options.verb = Verb::kCreateSession;
    if (words.size() > 3) FailUsage("`sessions create` takes at most one name");
  } else if (action == "delete" || action == "interrupt") {
    options.verb =
        action == "delete" ? Verb::kDeleteSessions : Verb::kInterruptSessions;
    if (words.size() < 3) FailUsage("`sessions " + action + "` needs a name");
  } else if (action == "fork") {
    options.verb = Verb::kForkSession;
    if (words.size() < 3 || words.size() > 4)
      FailUsage("`sessions fork` needs a name, and may have the copy's");
  } else if (action == "export" || action == "import") {
    options.verb =
        action == "export" ? Verb::kExportSession : Verb::kImportSession;
    if (words.size() < 3 || words.size() > 4)
      FailUsage("`sessions " + action + "` needs a name, and may have a file");
    if (words.size() == 4 && words[3] != "-") options.snapshot_file = words[3];
    words.resize(3);
  } else {
    FailUsage(
        "`sessions` needs one of list, create, delete, interrupt, fork, export "
        "or import");
  }
  words.erase(words.begin(), words.begin() + 2);
}

void Refuse(bool given, const std::string& flag, const std::string& reason) {
  if (given) FailUsage(flag + " " + reason);
}

// Refuses each flag that would otherwise be ignored.
void CheckCombination(const Options& options) {
  const bool evaluates = options.verb == Verb::kEvaluate;
  if (options.server.empty()) {
    const std::string reason = "needs --server or TCLEVAL_SERVER";
    Refuse(!evaluates, "this command", reason);
    Refuse(!options.session.empty(), "--session", reason);
    Refuse(!options.uploads.empty(), "--upload",
           reason + "; here, use --mount");
    Refuse(options.idle_limit.has_value(), "--idle-limit", reason);
    Refuse(options.durable, "--durable", reason);
    Refuse(options.access != ClientAccessOptions(), "a token or TLS option",
           reason);
  } else {
    const std::string reason =
        "has no effect on the server at " + options.server +
        "; give it to tclevald, or use --server '' to run in this process";
    Refuse(!options.mounts.empty(), "--mount", reason);
    Refuse(!options.package_path.empty(), "--package-path", reason);
    Refuse(options.output_limit.has_value(), "--max-output-bytes", reason);
    Refuse(options.integer_bits.has_value(), "--max-integer-bits", reason);
  }
  if (!evaluates) {
    const std::string reason = "does not go with this command";
    Refuse(!options.snippets.empty(), "-e or --expr", reason);
    Refuse(!options.uploads.empty(), "--upload", reason);
    Refuse(!options.session.empty(), "--session", reason);
    const bool makes = options.verb == Verb::kCreateSession ||
                       options.verb == Verb::kForkSession ||
                       options.verb == Verb::kImportSession;
    Refuse(!makes && (options.time_limit || options.memory_limit ||
                      options.idle_limit),
           "a limit", reason);
    Refuse(!makes && options.durable, "--durable", reason);
    Refuse(options.verb == Verb::kExportSession && options.json, "--json",
           reason);
  }
  Refuse(evaluates && options.durable && options.session.empty(), "--durable",
         "needs --session");
  Refuse(!options.encoding.empty() && (!evaluates || options.operands.empty()),
         "--encoding", "needs a script file, or - for standard input");
}

bool IsPort(const std::string& text) {
  const size_t port = ParseCount(text).value_or(0);
  return port > 0 && port <= UINT16_MAX;
}

// The address must have a port, because gRPC would take a missing one to mean
// 443.
void CheckAddress(const std::string& address) {
  if (address.empty() || address.starts_with("unix:")) return;
  const size_t colon = address.rfind(':');
  if (colon == std::string::npos || colon == 0 ||
      !IsPort(address.substr(colon + 1)) || address.starts_with("http://") ||
      address.starts_with("https://")) {
    FailUsage("the server's address must be HOST:PORT or unix:PATH, not " +
              Quoted(address));
  }
}

// Converts session names to UTF-8, which protobuf strings require.
void DecodeSessionNames(Options& options) {
  options.session = tcl::DecodeScriptFile(options.session);
  if (options.verb == Verb::kEvaluate) return;
  for (std::string& name : options.operands) name = tcl::DecodeScriptFile(name);
}

bool GetSwitch(const char* name) {
  const std::string value = GetEnvironment(name);
  if (value == "true" || value == "1") return true;
  if (value.empty() || value == "false" || value == "0") return false;
  FailUsage(std::string(name) + " must be true or false, not " + Quoted(value));
}

// Fills in, from the environment, the options that the command line left out.
void CompleteAccess(ClientAccessOptions& access) {
  const std::pair<std::string*, const char*> variables[] = {
      {&access.token, kTokenVariable},
      {&access.token_file, "TCLEVAL_TOKEN_FILE"},
      {&access.tls_ca, "TCLEVAL_TLS_CA"},
      {&access.tls_cert, "TCLEVAL_TLS_CERT"},
      {&access.tls_key, "TCLEVAL_TLS_KEY"},
      {&access.tls_server_name, "TCLEVAL_TLS_SERVER_NAME"}};
  for (const auto& [option, name] : variables) {
    if (option->empty()) *option = GetEnvironment(name);
  }
  if (access.tls_cert.empty() != access.tls_key.empty()) {
    FailUsage("--tls-cert and --tls-key need each other");
  }
  access.tls = access.tls || GetSwitch("TCLEVAL_TLS") ||
               !access.tls_ca.empty() || !access.tls_cert.empty() ||
               !access.tls_server_name.empty();
  access.insecure = access.insecure || GetSwitch("TCLEVAL_INSECURE");
}

}  // namespace

Options ParseOptionsOrExit(std::string_view program, int argc, char** argv) {
  if (AsksForVersion(argc, argv)) {
    std::exit(Print(std::string(program) + " " + kVersion + "\n") ? kExitOk
                                                                  : kExitError);
  }
  Options options;
  options.server = GetEnvironment("TCLEVAL_SERVER");

  const bool flags_may_follow = ReadFlags(argc, argv, options);
  const std::string_view first = optind < argc ? argv[optind] : "";
  const bool has_verb = flags_may_follow && IsVerb(first);
  // Flags may appear among a verb's words, but flags after a script file belong
  // to the script.
  if (has_verb) {
    do {
      options.operands.emplace_back(argv[optind++]);
    } while (ReadFlags(argc, argv, options) && optind < argc);
  }
  options.operands.insert(options.operands.end(), argv + optind, argv + argc);
  if (has_verb) TakeVerb(options);

  // A health check usually runs beside the daemon, so it can use the daemon's
  // own setting.
  if (options.verb == Verb::kHealth && options.server.empty()) {
    options.server = GetEnvironment("TCLEVALD_LISTEN");
    // That is an address of this machine, whatever its form.
    setenv("no_grpc_proxy",
           options.server.substr(0, options.server.rfind(':')).c_str(), 1);
  }
  CheckAddress(options.server);
  CheckCombination(options);
  if (!options.server.empty()) CompleteAccess(options.access);
  DecodeSessionNames(options);
  return options;
}

}  // namespace tcleval::cli
