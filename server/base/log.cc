#include "server/base/log.h"

#include <spdlog/logger.h>
#include <spdlog/sinks/stdout_sinks.h>

#include <algorithm>
#include <memory>

#include "common/text.h"

namespace tcleval {
namespace {

constexpr char kTextPattern[] = "%Y-%m-%dT%H:%M:%S.%fZ %l %v";
constexpr char kJsonPattern[] =
    R"({"time":"%Y-%m-%dT%H:%M:%S.%fZ","level":"%l",%v})";

// This array is indexed by LogLevel.
constexpr spdlog::level::level_enum kSpdlogLevels[] = {
    spdlog::level::debug, spdlog::level::info, spdlog::level::warn,
    spdlog::level::err, spdlog::level::off};

LogOptions log_options = {.level = LogLevel::kOff};
// The logger is never destroyed, since gRPC's threads may log while the process
// exits.
spdlog::logger* logger = nullptr;

bool IsPlainWord(std::string_view text) {
  return !text.empty() && std::all_of(text.begin(), text.end(), [](char c) {
    return c > ' ' && c <= '~' && c != '"' && c != '\\' && c != '=';
  });
}

void AppendField(const LogField& field, LogFormat format, std::string* line) {
  const bool json = format == LogFormat::kJson;
  line->append(json ? ",\"" : " ").append(field.name);
  line->append(json ? "\":" : "=");
  if (const auto* text = std::get_if<std::string>(&field.value)) {
    line->append(!json && IsPlainWord(*text) ? *text : Quote(*text));
  } else {
    line->append(std::to_string(std::get<int64_t>(field.value)));
  }
}

}  // namespace

void StartLogging(const LogOptions& options) {
  logger = new spdlog::logger(
      "tclevald", std::make_shared<spdlog::sinks::stderr_sink_mt>());
  logger->set_level(spdlog::level::trace);
  logger->set_pattern(
      options.format == LogFormat::kJson ? kJsonPattern : kTextPattern,
      spdlog::pattern_time_type::utc);
  log_options = options;
}

bool IsLogged(LogLevel level) {
  return level >= log_options.level && level != LogLevel::kOff;
}

LogLevel CallLogLevel() { return log_options.call_level; }

bool AreScriptsLogged() { return log_options.scripts; }

void Log(LogLevel level, std::string_view message,
         const std::vector<LogField>& fields) {
  if (!IsLogged(level)) return;
  std::string line = log_options.format == LogFormat::kJson
                         ? "\"message\":" + Quote(message)
                         : std::string(message);
  for (const LogField& field : fields) {
    AppendField(field, log_options.format, &line);
  }
  logger->log(kSpdlogLevels[static_cast<int>(level)],
              spdlog::string_view_t(line));
}

}  // namespace tcleval
