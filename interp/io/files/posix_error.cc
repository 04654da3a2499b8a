#include "interp/io/files/posix_error.h"

#include <cstring>

#include "interp/value/text.h"
#include "interp/vm/interp.h"

namespace tcl {
namespace {

struct Wording {
  int number;
  std::string_view message;
};

constexpr Wording kWordings[] = {
    {EACCES, "permission denied"},
    {EAGAIN, "resource temporarily unavailable"},
    {EBADF, "bad file number"},
    {EBUSY, "file busy"},
    {EDEADLK, "resource deadlock avoided"},
    {EDQUOT, "disk quota exceeded"},
    {EEXIST, "file already exists"},
    {EFAULT, "bad address in system call argument"},
    {EFBIG, "file too large"},
    {EINTR, "interrupted system call"},
    {EINVAL, "invalid argument"},
    {EIO, "I/O error"},
    {EISDIR, "illegal operation on a directory"},
    {ELOOP, "too many levels of symbolic links"},
    {EMFILE, "too many open files"},
    {EMLINK, "too many links"},
    {ENAMETOOLONG, "file name too long"},
    {ENFILE, "file table overflow"},
    {ENODEV, "no such device"},
    {ENOENT, "no such file or directory"},
    {ENOMEM, "not enough memory"},
    {ENOSPC, "no space left on device"},
    {ENOSYS, "function not implemented"},
    {ENOTDIR, "not a directory"},
    {ENOTEMPTY, "directory not empty"},
    {ENOTSUP, "operation not supported"},
    {ENXIO, "no such device or address"},
    {EOVERFLOW, "file too big"},
    {EPERM, "not owner"},
    {EPIPE, "broken pipe"},
    {EROFS, "read-only file system"},
    {ESPIPE, "invalid seek"},
    {ESTALE, "stale remote file handle"},
    {ETXTBSY, "text file or pseudo-device busy"},
    {EXDEV, "cross-domain link"},
};

}  // namespace

std::string_view PosixMessage(int number) {
  for (const Wording& wording : kWordings) {
    if (wording.number == number) return wording.message;
  }
  const char* description = strerrordesc_np(number);
  return description == nullptr ? "unknown error" : description;
}

Code ErrorWithPosixCode(Interp& in, std::string_view message, int number) {
  const char* name = strerrorname_np(number);
  return in.Error(message, {"POSIX", name == nullptr ? "unknown error" : name,
                            PosixMessage(number)});
}

Code PosixError(Interp& in, std::string_view what, int number) {
  return ErrorWithPosixCode(in, Cat(what, ": ", PosixMessage(number)), number);
}

Code PathError(Interp& in, std::string_view what, const Value& path,
               int number) {
  return PosixError(in, Cat(what, " \"", path, "\""), number);
}

}  // namespace tcl
