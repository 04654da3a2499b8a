// Ensembles: commands that pass their subcommands on to other commands.
#ifndef INTERP_VM_NAMESPACES_ENSEMBLE_H_
#define INTERP_VM_NAMESPACES_ENSEMBLE_H_

#include <cstdint>
#include <string_view>

#include "interp/value/dict.h"
#include "interp/value/list.h"
#include "interp/value/memory.h"
#include "interp/value/table.h"
#include "interp/value/value.h"
#include "interp/vm/archive.h"
#include "interp/vm/code.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/namespaces/command.h"

namespace tcl {

// An ensemble command. Of its methods, only Invoke runs Tcl code.
class Ensemble final : public Command {
 public:
  // What `namespace ensemble configure` shows. Each value has been checked:
  // `map` is a dict of lists that are not empty, and the others are lists.
  struct Settings {
    Value map = Value::Empty();
    Value parameters = Value::Empty();
    Value subcommands = Value::Empty();
    Value unknown_handler = Value::Empty();
    bool allows_prefixes = true;
  };

  Ensemble();
  explicit Ensemble(const BuiltinEnsemble& row);
  ~Ensemble() override;

  // Returns the ensemble that `command` is or imports, or null.
  static Ensemble* Of(Command& command);

  Code Invoke(Interp& in, Args words) override;
  void Clear() noexcept override;
  Value Save(Saver& saver) const override;

  // Sets the home namespace of a new ensemble. Deleting `home` deletes the
  // ensemble.
  void Attach(Namespace& home);
  // On a built-in ensemble, these three first build the settings from its row.
  Namespace& home(Interp& in);
  const Settings& settings(Interp& in);
  void Configure(Interp& in, Settings settings);

  // Returns the names of all subcommands, sorted.
  List Names(Interp& in);
  // Returns the command prefix that implements `subcommand`, one of Names().
  List Implementation(Interp& in, const Value& subcommand) const;

  // Null unless the ensemble is built in and has not been reconfigured.
  const BuiltinEnsemble* row() const { return row_; }

 private:
  struct Details;
  struct Target;

  Details& EnsureDetails(Interp& in);
  // Returns the namespace in which the target commands are looked up.
  Namespace& Context(Interp& in) const;
  size_t ParameterCount() const;
  // Clears the cached targets and subcommand names.
  void ClearCaches() noexcept;

  // Returns the full name of the subcommand that `word` names or abbreviates,
  // or no value.
  Value ExpandSubcommand(Interp& in, const Value& word);
  Ref<Target> FindTarget(Interp& in, const Value& word);
  Ref<Target> Resolve(Interp& in, const Value& word);

  Code Call(Interp& in, Args words, const Target& target);
  Code CallUnknown(Interp& in, Args words);
  Code AskUnknownHandler(Interp& in, Args words, List* prefix);
  Code MissingSubcommand(Interp& in, Args words) const;
  Code NoSuchSubcommand(Interp& in, const Value& word);

  const BuiltinEnsemble* row_ = nullptr;
  Ref<Details> details_;  // Null in a built-in ensemble until it is inspected.
  Table<Ref<Target>> targets_;  // A cache, keyed by the caller's word.
};

// Whether one of the export patterns of `ns` matches `tail`.
bool IsExported(const Namespace& ns, std::string_view tail);

// Creates the command for a row. It is cheap, and runs no Tcl code.
Ref<Command> NewBuiltinEnsemble(Interp& in, const BuiltinEnsemble& row);

// For the compiler. If `command` is a built-in ensemble that nobody has
// configured, returns its row; otherwise null. Configuring one calls
// InvalidateCommand.
const BuiltinEnsemble* UnchangedEnsembleRow(const Command& command);

// How this state is saved and loaded; see archive.h.
extern const SavedType kSavedBuiltinEnsemble;
extern const SavedType kSavedEnsemble;

}  // namespace tcl

#endif  // INTERP_VM_NAMESPACES_ENSEMBLE_H_
