// The built-in commands: one immutable table that every interpreter shares. An
// interpreter creates a Command from a row when a script first names it.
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

// `args` starts with the command's name. Its size has already been checked
// against the row's `min_args` and `max_args`.
using CommandFunction = Code (*)(Interp& in, Args args);

// The `max_args` of a command that takes any number of arguments.
inline constexpr int kMany = INT32_MAX;

// The row of one built-in command. In every kind of row, a name is fully
// qualified but has no leading "::", such as "tcl::string::length".
struct Builtin {
  std::string_view name;
  int min_args;  // Not counting the name.
  int max_args;
  std::string_view usage;  // For `wrong # args: should be "name usage"`.
  CommandFunction function;
};

// An ensemble whose subcommands are all the built-in commands of `ns`.
struct BuiltinEnsemble {
  // An additional subcommand, whose command is outside `ns`.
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

// A function that initialises the namespace `ns` when it is first named. It
// runs no Tcl code.
struct BuiltinSetup {
  std::string_view ns;
  void (*set_up)(Interp& in, Namespace& ns);
  // A command that `set_up` defines and that is not in the table, if any. The
  // loader finds it here.
  const Builtin* unlisted = nullptr;
};

// Which saved state a family's commands can change directly, rather than by
// running Tcl code.
enum class Reach : uint8_t {
  // Any state, so every call sets the dirty flag. See dirty_flag.h.
  kAny,
  // Only variables. A command that changes other state must call
  // MarkStructureDirty itself.
  kData,
};

// The rows that one file under interp/commands/ contributes. They must have
// static storage duration.
struct Family {
  std::span<const Builtin> commands;
  std::span<const BuiltinEnsemble> ensembles;
  std::span<const BuiltinVariable> variables;
  std::span<const BuiltinSetup> setups;
  Reach reach = Reach::kAny;  // Set from the folder's families.h.
};

// The rows of one namespace, each kind sorted by name.
struct BuiltinNamespace {
  struct Member {
    std::string_view tail;
    size_t number = 0;  // Unique in the table, and below kMaxBuiltins.
    // Exactly one of these four pointers is set.
    const Builtin* command = nullptr;
    const BuiltinEnsemble* ensemble = nullptr;
    const BuiltinVariable* variable = nullptr;
    const BuiltinNamespace* child = nullptr;
    Reach reach = Reach::kAny;  // Only for a command.
    // A bit of its own, for each global command that the compiler may inline.
    uint64_t inline_bit = 0;
  };
  // Members, sorted by name.
  class Members {
   public:
    auto begin() const { return all_.begin(); }
    auto end() const { return all_.end(); }
    const Member* Find(std::string_view tail) const {
      return !tail.empty() &&
                     (sizes_[tail[0] & 63] >> tail.size() % 16 & 1) != 0
                 ? Search(tail)
                 : nullptr;
    }

   private:
    friend class BuiltinTable;
    const Member* Search(std::string_view tail) const;

    std::vector<Member> all_;
    // For each first character, a bit for each length that a name has. Most of
    // the names that are looked up are not built in, and fail this test.
    uint16_t sizes_[64] = {};
  };

  Members commands;  // Ensembles included.
  Members variables;
  Members children;
  std::vector<const BuiltinSetup*> setups;
};

inline constexpr size_t kMaxBuiltins = 768;
// The inline_bit that stands for all relative names that start with "tcl::".
inline constexpr uint64_t kQualifiedBit = 1;
// A bit of Bytecode::inlined that no built-in has. It stands for deferred
// reads.
inline constexpr uint64_t kDeferredReadsBit = 2;

// Built once, and then safe to read from any thread.
class BuiltinTable {
 public:
  explicit BuiltinTable(std::span<const Family> families);

  const BuiltinNamespace& global() const { return namespaces_.front(); }
  // `name` is qualified but has no leading "::". Each returns null if there is
  // no such built-in.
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
    return InvokeUnchecked(in, words);
  }
  // For a caller that has checked the number of arguments.
  Code InvokeUnchecked(Interp& in, Args words) const {
    if (reach_ == Reach::kAny) MarkStructureDirty();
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
