// Compiles source text to bytecode. Compiling runs no Tcl code and reports no
// errors: a syntax error becomes an instruction that raises it.
#ifndef INTERP_COMPILE_COMPILE_H_
#define INTERP_COMPILE_COMPILE_H_

#include <cstddef>
#include <string_view>

#include "interp/compile/bytecode.h"
#include "interp/value/memory.h"
#include "interp/value/value.h"

namespace tcl {

// Tells the compiler what command names refer to where the code will run. The
// compiler relies on each answer, so the implementation must invalidate the
// code if an answer stops being true.
class CommandResolver {
 public:
  struct Builtin {
    std::string_view name;  // Such as "tcl::string::length".
    // What a CallBuiltin instruction calls. Null if the lookup has failed.
    RefCounted* command = nullptr;
  };

  // A quick test, which is false if both of the methods below would fail for
  // the command `name`, or if MayInline rejects it.
  virtual bool MayBeInlined(std::string_view name) = 0;

  // Finds the built-in command `name`, which may have a leading "::". Fails
  // unless the name still refers to it, it has no traces, and it accepts
  // `arg_count` arguments.
  virtual Builtin FindBuiltin(std::string_view name, size_t arg_count) = 0;

  // Like FindBuiltin, for an unabbreviated subcommand of a built-in ensemble.
  virtual Builtin FindSubcommand(std::string_view ensemble,
                                 std::string_view subcommand,
                                 size_t arg_count) = 0;

  // Returns a value for a literal, which other code may share.
  virtual Value Literal(std::string_view text) = 0;

 protected:
  ~CommandResolver() = default;
};

// `parameters` are a procedure's parameter names, which get the first
// registers.
Ref<Bytecode> Compile(std::string_view source, CodeKind kind, Args parameters,
                      CompileOptions options, CommandResolver& resolver);

// Returns whether the compiler ever passes the global command `name` to
// FindBuiltin.
bool MayInline(std::string_view name);

// Returns whether tclsh compiles the usual forms of the built-in `name`, which
// has no body, to instructions. Scripts can tell, because such a command takes
// no level of the recursion limit, and leaves no words in `info errorstack`.
bool TclCompiles(std::string_view name);

}  // namespace tcl

#endif  // INTERP_COMPILE_COMPILE_H_
