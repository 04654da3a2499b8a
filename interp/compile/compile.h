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
  // Returns whether `name`, with or without a leading "::", refers to the
  // built-in command of that name, has no traces, and accepts `arg_count`
  // arguments.
  virtual bool IsBuiltin(std::string_view name, size_t arg_count) = 0;

  // Like IsBuiltin, for an unabbreviated subcommand of a built-in ensemble.
  // Returns the name of the command that implements it, such as
  // "tcl::string::length", or "" if the check fails.
  virtual std::string_view FindSubcommand(std::string_view ensemble,
                                          std::string_view subcommand,
                                          size_t arg_count) = 0;

  // Returns false while every command must really be called, so that its
  // execution can be observed.
  virtual bool AllowsInlining() const = 0;

 protected:
  ~CommandResolver() = default;
};

// `parameters` are a procedure's parameter names, which get the first
// registers.
Ref<Bytecode> Compile(std::string_view source, CodeKind kind, Args parameters,
                      CommandResolver& resolver);

}  // namespace tcl

#endif  // INTERP_COMPILE_COMPILE_H_
