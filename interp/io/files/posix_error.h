// The system's error numbers, in Tcl's words.
#ifndef INTERP_IO_FILES_POSIX_ERROR_H_
#define INTERP_IO_FILES_POSIX_ERROR_H_

#include <cerrno>
#include <string_view>

#include "interp/vm/code.h"

namespace tcl {

// Returns from the calling function unless `call` gives 0, for "no error".
#define TCL_TRY_POSIX(call)                         \
  do {                                              \
    if (const int failure = (call)) return failure; \
  } while (false)

// Such as "no such file or directory".
std::string_view PosixMessage(int number);

// Begins the error "WHAT: no such file or directory", with its errorCode.
Code PosixError(Interp& in, std::string_view what, int number);

// Begins the error `WHAT "PATH": no such file or directory`.
Code PathError(Interp& in, std::string_view what, const Value& path,
               int number);

// Begins the error `message`, with the errorCode for `number`.
Code ErrorWithPosixCode(Interp& in, std::string_view message, int number);

}  // namespace tcl

#endif  // INTERP_IO_FILES_POSIX_ERROR_H_
