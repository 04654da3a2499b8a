// The built-in commands: one immutable table that every interpreter shares. An
// interpreter makes a Command from a row when a script first names it.
#ifndef INTERP_VM_NAMESPACES_BUILTIN_H_
#define INTERP_VM_NAMESPACES_BUILTIN_H_

#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "interp/value/value.h"
#include "interp/vm/code.h"
#include "interp/vm/dirty_flag.h"
#include "interp/vm/namespaces/command.h"

namespace tcl {

class Namespace;
class Var;
struct SavedType;

// `args` starts with the command's name, and has a count that the row allows.
using CommandFunction = Code (*)(Interp& in, Args args);

inline constexpr int kMany = INT32_MAX;

// Names are full ones without the leading "::", such as "tcl::string::length".
struct Builtin {
  std::string_view name;
  int min_args;  // Not counting the name.
  int max_args;
  std::string_view usage;  // For `wrong # args: should be "name usage"`.
  CommandFunction function;
};

// An ensemble whose subcommands are all the built-in commands of `ns`.
struct BuiltinEnsemble {
  // A further subcommand, whose command lives elsewhere.
  struct Extra {
    std::string_view name;    // "configure"
    std::string_view target;  // "::fconfigure"
  };

  std::string_view name;  // "string"
  std::string_view ns;    // "tcl::string"
  bool allows_prefixes = true;
  std::span<const Extra> extras;
};

// A variable that is given its value when it is first named. `initialize` fills
// in `var`, and runs no Tcl code.
struct BuiltinVariable {
  std::string_view name;
  void (*initialize)(Interp& in, Var& var);
};

// Called when the namespace `ns` is first named. It runs no Tcl code.
struct BuiltinSetup {
  std::string_view ns;
  void (*set_up)(Interp& in, Namespace& ns);
  const Builtin* unlisted = nullptr;  // A command that it defines.
};

// What a family's commands can change, besides by running Tcl code.
enum class Reach : uint8_t {
  kAny,
  kData,  // Variables. For all else, they call NoteStructureChanged.
};

// What one file of commands/ contributes. Rows have static storage.
struct Family {
  std::span<const Builtin> commands;
  std::span<const BuiltinEnsemble> ensembles;
  std::span<const BuiltinVariable> variables;
  std::span<const BuiltinSetup> setups;
  Reach reach = Reach::kAny;  // From families.h.
};

// The rows of one namespace, each kind sorted by name.
struct BuiltinNamespace {
  struct Member {
    std::string_view tail;
    size_t number = 0;  // Unique in the table, and below kMaxBuiltins.
    // One of these is set.
    const Builtin* command = nullptr;
    const BuiltinEnsemble* ensemble = nullptr;
    const BuiltinVariable* variable = nullptr;
    const BuiltinNamespace* child = nullptr;
    Reach reach = Reach::kAny;  // Of a command.
  };
  using Members = std::vector<Member>;

  static const Member* Find(const Members& members, std::string_view tail);

  Members commands;  // Ensembles included.
  Members variables;
  Members children;
  std::vector<const BuiltinSetup*> setups;
};

inline constexpr size_t kMaxBuiltins = 768;

// Built once, and then safe to read from any thread.
class BuiltinTable {
 public:
  explicit BuiltinTable(std::span<const Family> families);

  const BuiltinNamespace& global() const { return namespaces_.front(); }
  // `name` is as in a row. Null if there is none.
  const BuiltinNamespace* FindNamespace(std::string_view name) const;
  const BuiltinNamespace::Member* FindCommand(std::string_view name) const;

 private:
  BuiltinNamespace& Ensure(std::string_view name);
  BuiltinNamespace::Member& Add(
      BuiltinNamespace::Members BuiltinNamespace::*kind, std::string_view name);

  std::vector<BuiltinNamespace> namespaces_;
  size_t member_count_ = 0;
};

class BuiltinCommand final : public Command {
 public:
  explicit BuiltinCommand(const Builtin& builtin, Reach reach = Reach::kAny)
      : Command(Kind::kBuiltin), row(builtin), reach_(reach) {}

  Code Invoke(Interp& in, Args words) override {
    const auto count = static_cast<int>(words.size()) - 1;
    if (count < row.min_args || count > row.max_args) [[unlikely]] {
      return WrongCount(in, words);
    }
    if (reach_ == Reach::kAny) NoteStructureChanged();
    return row.function(in, words);
  }
  Value Save(Saver& saver) const override;

  const Builtin& row;

 private:
  Code WrongCount(Interp& in, Args words) const;

  const Reach reach_;
};

// How this state is saved and loaded; see archive.h.
extern const SavedType kSavedBuiltinCommand;

}  // namespace tcl

#endif  // INTERP_VM_NAMESPACES_BUILTIN_H_
