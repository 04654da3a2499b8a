// Compiles source text to bytecode. It runs no Tcl code and never fails: a
// syntax error becomes an instruction that raises it.
#ifndef INTERP_COMPILE_COMPILE_H_
#define INTERP_COMPILE_COMPILE_H_

#include <cstddef>
#include <string_view>

#include "interp/compile/bytecode.h"
#include "interp/value/memory.h"
#include "interp/value/value.h"

namespace tcl {

// Tells the compiler what command names mean where the code will run. Each
// answer is a promise: the code is dropped if it stops being true.
class CommandResolver {
 public:
  // Whether `name`, with or without a leading "::", is the built-in command of
  // that name, untraced, and takes `arg_count` arguments.
  virtual bool IsBuiltin(std::string_view name, size_t arg_count) = 0;

  // The same for a subcommand of a built-in ensemble, spelled in full. Gives
  // the name of the command behind it, such as "tcl::string::length", or "".
  virtual std::string_view FindSubcommand(std::string_view ensemble,
                                          std::string_view subcommand,
                                          size_t arg_count) = 0;

  // False while every command must be called, so that it can be watched.
  virtual bool AllowsInlining() const = 0;

 protected:
  ~CommandResolver() = default;
};

// `parameters` are the names of a procedure's first registers.
Ref<Bytecode> Compile(std::string_view source, CodeKind kind, Args parameters,
                      CommandResolver& resolver);

}  // namespace tcl

#endif  // INTERP_COMPILE_COMPILE_H_
