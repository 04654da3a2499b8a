// The interface to a file system backend: either the session's memory or the
// host's mounted folders.
//
// Every path given to a Volume is canonical: it is absolute, and has no ".",
// ".." or redundant slash. A Volume follows no symbolic link; FileTree does
// that. A link in the middle of a path fails with ELOOP. So does a link at the
// end, in Probe, Access, Open and ListFolder. In the other calls it is itself
// the object of the call.
//
// Each call returns 0 or an errno value, and runs no Tcl code.
#ifndef INTERP_IO_FILES_VOLUME_H_
#define INTERP_IO_FILES_VOLUME_H_

#include <sys/stat.h>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "interp/value/memory.h"

namespace tcl {

using FileStatus = struct stat;

// An open file, which is closed when its last reference is released.
class OpenFile : public RefCounted {
 public:
  // Appends at most `limit` bytes to `out`; none at the end of the file.
  virtual int Read(size_t limit, String* out) = 0;
  // Writes all of `bytes`.
  virtual int Write(std::string_view bytes) = 0;
  // As lseek.
  virtual int Seek(int64_t offset, int origin, int64_t* position) = 0;
  virtual int Truncate(int64_t size) = 0;
  // Whether the file is on the host, and so outlasts the session. If so, Write
  // neither allocates nor throws.
  virtual bool is_on_host() const = 0;
};

// The attributes to change on a file. An empty field leaves its attribute
// alone.
struct FileChange {
  std::optional<mode_t> permissions;
  std::optional<int64_t> access_time;
  std::optional<int64_t> modification_time;
};

// Receives the entries of a folder.
class FolderVisitor {
 public:
  // `type` is the S_IFMT bits of the entry's mode, or 0 if the file system does
  // not list them. Must not change any file.
  virtual void Visit(std::string_view name, mode_t type) = 0;

 protected:
  ~FolderVisitor() = default;
};

enum class Expect { kAnything, kFolder };

class Volume : public RefCounted {
 public:
  // Checks that `path` exists, which costs less than Stat.
  virtual int Probe(const String& path, Expect expect) = 0;
  virtual int Stat(const String& path, FileStatus* status) = 0;
  // `mode` is any of R_OK, W_OK and X_OK.
  virtual int Access(const String& path, int mode) = 0;
  // `flags` are those of open(2).
  virtual int Open(const String& path, int flags, mode_t permissions,
                   Ref<OpenFile>* file) = 0;
  // Visits the entries of a folder, except "." and "..".
  virtual int ListFolder(const String& path, FolderVisitor& visitor) = 0;
  virtual int ReadLink(const String& path, String* target) = 0;

  virtual int MakeFolder(const String& path) = 0;
  virtual int MakeSymbolicLink(const String& path, const String& target) = 0;
  virtual int MakeHardLink(const String& path, const String& existing) = 0;
  // Removes a file, a link or an empty folder.
  virtual int Remove(const String& path) = 0;
  virtual int Rename(const String& from, const String& to) = 0;
  virtual int Change(const String& path, const FileChange& change) = 0;
};

}  // namespace tcl

#endif  // INTERP_IO_FILES_VOLUME_H_
