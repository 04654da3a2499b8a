#include "client/cli/report.h"

#include <string_view>
#include <vector>

#include "absl/strings/escaping.h"
#include "client/cli/console.h"

namespace tcleval::cli {
namespace {

constexpr int kTclError = 1;

// Builds a JSON object, member by member.
class JsonObject {
 public:
  // `json` must already be a valid JSON value.
  void Add(std::string_view name, std::string_view json) {
    if (!members_.empty()) members_ += ',';
    members_.append(Quoted(name)).append(":").append(json);
  }
  void AddBytes(std::string_view name, const std::string& bytes) {
    if (!bytes.empty()) Add(name, Quoted(absl::Base64Escape(bytes)));
  }

  bool empty() const { return members_.empty(); }
  std::string ToString() const { return "{" + members_ + "}"; }

 private:
  std::string members_;
};

std::string JsonArray(const std::vector<std::string>& strings) {
  std::string elements;
  for (const std::string& text : strings) {
    if (!elements.empty()) elements += ',';
    elements += Quoted(text);
  }
  return "[" + elements + "]";
}

std::string_view StopName(tcl::Stop stop) {
  switch (stop) {
    case tcl::Stop::kTimeLimit:
      return "STOP_TIME_LIMIT";
    case tcl::Stop::kMemoryLimit:
      return "STOP_MEMORY_LIMIT";
    case tcl::Stop::kInterrupted:
      return "STOP_INTERRUPTED";
    case tcl::Stop::kNone:
      break;
  }
  return "STOP_UNSPECIFIED";
}

std::string ErrorToJson(const tcl::Outcome& outcome) {
  JsonObject error;
  error.Add("info", Quoted(outcome.error_info));
  error.Add("code", JsonArray(outcome.error_code));
  error.Add("line", std::to_string(outcome.error_line));
  if (outcome.stop != tcl::Stop::kNone) {
    error.Add("stop", Quoted(StopName(outcome.stop)));
  }
  return error.ToString();
}

// Returns about a screenful of `text`. If that is not all of it, a last line
// gives the full length.
std::string Shorten(const std::string& text) {
  constexpr size_t kMaxCharacters = 2000;
  constexpr int kMaxLines = 40;
  std::string_view shown = FirstCharacters(text, kMaxCharacters);
  size_t end = 0;
  for (int i = 0; i < kMaxLines && end != shown.npos; ++i)
    end = shown.find('\n', end + 1);
  shown = shown.substr(0, end);
  if (shown.size() == text.size()) return text;
  return std::string(shown) + "\n... " + std::to_string(CountCharacters(text)) +
         " characters in all; `puts` prints a value whole";
}

std::string InRed(const std::string& text) {
  return ErrorsHaveColour() ? "\033[31m" + text + "\033[0m" : text;
}

}  // namespace

std::string ToJson(const Reply& reply) {
  const tcl::Outcome& outcome = reply.outcome;
  JsonObject response;
  response.Add("code", std::to_string(outcome.code));
  response.Add("result", Quoted(outcome.result));
  if (outcome.code == kTclError) response.Add("error", ErrorToJson(outcome));

  JsonObject output;
  output.AddBytes("out", reply.out);
  output.AddBytes("err", reply.err);
  if (reply.truncated) output.Add("truncated", "true");
  if (!output.empty()) response.Add("output", output.ToString());

  if (outcome.exit_status) {
    response.Add("exitStatus", std::to_string(*outcome.exit_status));
  }
  const auto add_list = [&](const char* name,
                            const std::vector<std::string>& items) {
    std::string list;
    for (const std::string& item : items)
      list += (list.empty() ? "[" : ",") + Quoted(item);
    if (!list.empty()) response.Add(name, list + "]");
  };
  add_list("unsaved", reply.unsaved);
  add_list("lost", reply.lost);
  return response.ToString();
}

bool Report(const Reply& reply, Style style) {
  if (style == Style::kJson) return Print(ToJson(reply) + "\n");

  const bool printed = Print(reply.out);
  PrintError(reply.err);
  if (reply.truncated) {
    PrintDiagnostic(
        "the output was cut short at its limit (--max-output-bytes)");
  }
  for (const std::string& item : reply.lost)
    PrintDiagnostic("the session was reloaded, and has lost the " + item);
  for (const std::string& item : reply.unsaved)
    PrintDiagnostic("a restart would lose the " + item);
  const tcl::Outcome& outcome = reply.outcome;
  if (outcome.code != 0) {
    const std::string& trace =
        outcome.error_info.empty() ? outcome.result : outcome.error_info;
    PrintError(
        (style == Style::kPrompt ? InRed(Shorten(outcome.result)) : trace) +
        "\n");
  } else if (printed && style != Style::kScript && !outcome.result.empty()) {
    return Print(
        (style == Style::kPrompt ? Shorten(outcome.result) : outcome.result) +
        "\n");
  }
  return printed;
}

}  // namespace tcleval::cli
