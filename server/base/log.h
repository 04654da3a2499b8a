// The daemon's log: one line on stderr for each event, as text or JSON. Values
// are escaped, so nothing that a client sends can forge a line. Thread-safe,
// once StartLogging has returned.
#ifndef SERVER_BASE_LOG_H_
#define SERVER_BASE_LOG_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

namespace tcleval {

enum class LogLevel { kDebug, kInfo, kWarning, kError, kOff };
enum class LogFormat { kText, kJson };

struct LogOptions {
  LogLevel level = LogLevel::kInfo;
  LogLevel call_level = LogLevel::kDebug;  // The level of each call's line.
  LogFormat format = LogFormat::kText;
  // Whether a call's line shows its request, scripts and data included.
  bool scripts = false;
};

struct LogField {
  std::string_view name;
  std::variant<std::string, int64_t> value;
};

// Until this is called, nothing is logged.
void StartLogging(const LogOptions& options);

bool IsLogged(LogLevel level);
LogLevel CallLogLevel();
bool AreScriptsLogged();

// `message` and the fields' names must come from the program, never from a
// client, because they are not always escaped.
void Log(LogLevel level, std::string_view message,
         const std::vector<LogField>& fields = {});

}  // namespace tcleval

#endif  // SERVER_BASE_LOG_H_
