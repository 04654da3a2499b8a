// Converts errno values to Tcl's error messages and error codes.
#ifndef INTERP_IO_FILES_POSIX_ERROR_H_
#define INTERP_IO_FILES_POSIX_ERROR_H_

#include <cerrno>
#include <string_view>

#include "interp/vm/code.h"

namespace tcl {

// Evaluates `call`, which returns 0 or an errno value, and returns any non-zero
// value from the enclosing function.
#define TCL_TRY_POSIX(call)                         \
  do {                                              \
    if (const int failure = (call)) return failure; \
  } while (false)

// Returns Tcl's message for `number`, such as "no such file or directory".
std::string_view PosixMessage(int number);

// Raises an error such as "WHAT: no such file or directory", with its
// errorCode.
Code PosixError(Interp& in, std::string_view what, int number);

// Raises an error such as `WHAT "PATH": no such file or directory`.
Code PathError(Interp& in, std::string_view what, const Value& path,
               int number);

// Raises the error `message`, with the errorCode for `number`.
Code ErrorWithPosixCode(Interp& in, std::string_view message, int number);

}  // namespace tcl

#endif  // INTERP_IO_FILES_POSIX_ERROR_H_
