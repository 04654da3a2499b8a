#include "client/cli/shell.h"

#include <unistd.h>

#include <string_view>

#include "client/cli/console.h"
#include "client/cli/line_editor.h"

namespace tcleval::cli {

bool Shell::Load() {
  const bool names_file = !options_.operands.empty();
  if (!names_file && (!options_.snippets.empty() || isatty(STDIN_FILENO))) {
    return true;
  }
  script_ = ReadScriptFile(names_file ? options_.operands[0] : "-");
  if (!script_) return false;
  script_->name = tcl::DecodeScriptFile(script_->name);
  return true;
}

std::vector<std::string> Shell::script_folders() const {
  return script_ ? script_->folders : std::vector<std::string>();
}

int Shell::Run(Engine& engine) {
  // A named session keeps its `argv` and related variables, unless a script
  // file needs its own.
  if (options_.session.empty() || !options_.operands.empty()) SetArguments();

  std::vector<int> signals;
  if (engine.OutlivesProcess()) {
    signals = {SIGINT, SIGTERM, SIGHUP};
  } else if (IsInteractive()) {
    signals = {SIGINT};
  }
  SignalTrap trap(&engine, signals);
  return IsInteractive() ? RunPrompt(engine, trap) : RunBatch(engine, trap);
}

void Shell::SetArguments() {
  std::vector<std::string_view> arguments;
  if (!options_.operands.empty()) {
    arguments.assign(options_.operands.begin() + 1, options_.operands.end());
  }
  const bool has_name = script_ && !script_->name.empty();
  pending_variables_ = {
      {"argv0", has_name ? script_->name : "tcleval"},
      {"argv", tcl::MakeList(arguments)},
      {"argc", std::to_string(arguments.size())},
      {"tcl_interactive", IsInteractive() ? "1" : "0"},
  };
}

int Shell::RunBatch(Engine& engine, SignalTrap& trap) {
  for (const Snippet& snippet : options_.snippets) {
    const std::string text = tcl::DecodeScriptFile(snippet.text);
    const Request request = {.kind = snippet.kind == tcl::SourceKind::kScript
                                         ? Request::kScript
                                         : Request::kExpression,
                             .text = text};
    if (auto status = Evaluate(engine, trap, request, Style::kSnippet)) {
      return *status;
    }
  }
  if (!script_) return kExitOk;

  Request request = {.kind = Request::kFile,
                     .text = script_->bytes,
                     .path = script_->name,
                     .encoding = options_.encoding};
  // Standard input is not a file, so it runs as a plain script, and `info
  // script` stays empty.
  if (script_->name.empty() && options_.encoding.empty()) {
    script_->bytes = tcl::DecodeScriptFile(script_->bytes);
    request = {.kind = Request::kScript, .text = script_->bytes};
  }
  return Evaluate(engine, trap, request, Style::kScript).value_or(kExitOk);
}

int Shell::RunPrompt(Engine& engine, SignalTrap& trap) {
  LineEditor editor(
      [&](std::string_view text) { return engine.Complete(text); });
  std::string command;
  while (true) {
    const LineEditor::Event event =
        editor.ReadLine(command.empty() ? "% " : "> ", &command);
    if (auto status = CheckSignal(trap)) return *status;
    if (event != LineEditor::Event::kLine) {
      PrintError("\n");
      if (event == LineEditor::Event::kEndOfInput) return kExitOk;
      command.clear();
    } else if (tcl::IsCompleteScript(command)) {
      editor.Remember(command);
      const std::string text = tcl::DecodeScriptFile(command);
      command.clear();
      if (auto status =
              Evaluate(engine, trap, {.text = text}, Style::kPrompt)) {
        return *status;
      }
    }
  }
}

std::optional<int> Shell::Evaluate(Engine& engine, SignalTrap& trap,
                                   Request request, Style style) {
  const auto owned_variables = std::exchange(pending_variables_, {});
  const std::vector<tcl::Binding> variables(owned_variables.begin(),
                                            owned_variables.end());
  request.variables = variables;
  request.want_result = options_.json || style != Style::kScript;

  const Reply reply = engine.Evaluate(request);
  if (reply.failure) return reply.failure;
  const bool reported = Report(reply, options_.json ? Style::kJson : style);
  if (auto status = CheckSignal(trap)) return status;
  if (!reported) return kExitError;
  if (reply.outcome.code != 0 && !IsInteractive()) return kExitError;
  return reply.outcome.exit_status;
}

std::optional<int> Shell::CheckSignal(SignalTrap& trap) {
  const int signal = trap.TakeSignal();
  if (signal == 0 || (signal == SIGINT && IsInteractive())) return std::nullopt;
  fatal_signal_ = signal;
  return StatusOfSignal(signal);
}

}  // namespace tcleval::cli
