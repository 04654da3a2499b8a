// The tclsh-like part of the CLI, which is the same wherever the Tcl runs.
#ifndef CLIENT_CLI_SHELL_H_
#define CLIENT_CLI_SHELL_H_

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "client/cli/engine.h"
#include "client/cli/options.h"
#include "client/cli/report.h"
#include "client/cli/script_file.h"
#include "client/cli/signals.h"

namespace tcleval::cli {

class Shell {
 public:
  // `options` must outlive the shell.
  explicit Shell(const Options* options) : options_(*options) {}

  // Reads the script, if there is one. On failure, prints the reason and
  // returns false.
  [[nodiscard]] bool Load();

  // Returns the folders to mount so that the script can find the files beside
  // it.
  std::vector<std::string> script_folders() const;

  // Sets the loaded script's `argv0` and `info script`.
  void RenameScript(std::string name) { script_->name = std::move(name); }

  // Runs each -e and --expr and then the script, or else prompts for commands.
  // Call it once, after Load. Returns the exit status.
  int Run(Engine& engine);

  // Returns the signal that ended Run, or 0.
  int fatal_signal() const { return fatal_signal_; }

 private:
  bool IsInteractive() const { return !script_ && options_.snippets.empty(); }
  void SetArguments();
  int RunBatch(Engine& engine, SignalTrap& trap);
  int RunPrompt(Engine& engine, SignalTrap& trap);

  // These two return the exit status if the CLI must end now.
  std::optional<int> Evaluate(Engine& engine, SignalTrap& trap, Request request,
                              Style style);
  std::optional<int> CheckSignal(SignalTrap& trap);

  const Options& options_;
  std::optional<ScriptFile> script_;
  // The variables to set with the first evaluation.
  std::vector<std::pair<std::string, std::string>> pending_variables_;
  int fatal_signal_ = 0;
};

}  // namespace tcleval::cli

#endif  // CLIENT_CLI_SHELL_H_
