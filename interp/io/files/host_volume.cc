#include "interp/io/files/host_volume.h"

#include <dirent.h>
#include <fcntl.h>
#include <linux/openat2.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <climits>

#include "interp/io/files/path.h"
#include "interp/io/files/posix_error.h"
#include "interp/value/utf8.h"

namespace tcl {
namespace {

// Returns errno if `result` is negative, and otherwise 0. Never inlined,
// because the compiler may cache errno's address, which changes when a job
// moves to another thread.
[[gnu::noinline]] int ErrorOf(int64_t result) { return result < 0 ? errno : 0; }

// Owns a file descriptor.
class Descriptor {
 public:
  Descriptor() = default;
  Descriptor(Descriptor&& other) noexcept
      : number_(std::exchange(other.number_, -1)) {}
  ~Descriptor() {
    if (number_ >= 0) close(number_);
  }

  // Opens `path` relative to `folder`, and follows no symbolic link. A link
  // fails with ELOOP, except that O_PATH with O_NOFOLLOW opens one that ends
  // the path. This Descriptor must not already be open.
  int Open(int folder, const char* path, int flags, mode_t permissions = 0) {
    open_how how = {};
    how.flags = flags | O_CLOEXEC;
    how.mode = (flags & O_CREAT) == 0 ? 0 : permissions & ACCESSPERMS;
    how.resolve =
        RESOLVE_NO_SYMLINKS | (folder == AT_FDCWD ? 0 : RESOLVE_BENEATH);
    number_ =
        static_cast<int>(syscall(SYS_openat2, folder, path, &how, sizeof how));
    return ErrorOf(number_);
  }

  int get() const { return number_; }

 private:
  int number_ = -1;
};

// The count of a session's open host files. It is reference-counted because a
// file may outlive its Volume.
struct OpenCount final : RefCounted {
  int files = 0;
};

class HostFile final : public OpenFile {
 public:
  HostFile(Descriptor descriptor, size_t size, Ref<OpenCount> count)
      : descriptor_(std::move(descriptor)),
        ample_size_(size + kPageSize),
        count_(std::move(count)) {
    ++count_->files;
  }
  ~HostFile() override { --count_->files; }

  // Growing `out` fills it with zeros, so a large `limit` would make a small
  // file slow to read. The rest of the limit is used only if the file has
  // grown.
  int Read(size_t limit, String* out) override {
    if (limit <= ample_size_) return ReadOnce(limit, out);
    const size_t old_size = out->size();
    TCL_TRY_POSIX(ReadOnce(ample_size_, out));
    if (out->size() - old_size < ample_size_) return 0;
    return ReadOnce(limit - std::exchange(ample_size_, SIZE_MAX), out);
  }

  int Write(std::string_view bytes) override {
    while (!bytes.empty()) {
      const ssize_t size = write(descriptor_.get(), bytes.data(), bytes.size());
      TCL_TRY_POSIX(ErrorOf(size));
      bytes.remove_prefix(size);
    }
    return 0;
  }

  int Seek(int64_t offset, int origin, int64_t* position) override {
    *position = lseek(descriptor_.get(), offset, origin);
    return ErrorOf(*position);
  }

  int Truncate(int64_t size) override {
    return ErrorOf(ftruncate(descriptor_.get(), size));
  }

  bool is_on_host() const override { return true; }

 private:
  static constexpr size_t kPageSize = 4096;

  int ReadOnce(size_t limit, String* out) {
    const size_t old_size = out->size();
    out->resize(old_size + limit);
    const ssize_t size = read(descriptor_.get(), out->data() + old_size, limit);
    out->resize(old_size + std::max<ssize_t>(size, 0));
    return ErrorOf(size);
  }

  Descriptor descriptor_;
  size_t ample_size_;  // Larger than the file was when it was opened.
  const Ref<OpenCount> count_;
};

// Only a regular file or a folder may be opened.
int CheckOpenable(const FileStatus& status) {
  if (S_ISLNK(status.st_mode)) return ELOOP;
  return S_ISREG(status.st_mode) || S_ISDIR(status.st_mode) ? 0 : EACCES;
}

void VisitEntry(const dirent64& entry, FolderVisitor& visitor) {
  const std::string_view name = entry.d_name;
  if (name == "." || name == "..") return;
  const mode_t type = DTTOIF(entry.d_type);
  if (IsValidText(name)) {
    visitor.Visit(name, type);
  } else {
    visitor.Visit(ImportText(name), type);
  }
}

timespec TimeOrOmit(std::optional<int64_t> seconds) {
  return {.tv_sec = seconds.value_or(0), .tv_nsec = seconds ? 0 : UTIME_OMIT};
}

class HostVolume final : public Volume {
 public:
  explicit HostVolume(const World& world) : world_(world) {}

  int Probe(const String& path, Expect expect) override {
    return Descriptor().Open(
        AT_FDCWD, path.c_str(),
        O_PATH | (expect == Expect::kFolder ? O_DIRECTORY : 0));
  }

  int Stat(const String& path, FileStatus* status) override {
    Descriptor file;
    TCL_TRY_POSIX(file.Open(AT_FDCWD, path.c_str(), O_PATH | O_NOFOLLOW));
    return ErrorOf(fstat(file.get(), status));
  }

  int Access(const String& path, int mode) override {
    Place place;
    TCL_TRY_POSIX(Find(path, (mode & W_OK) != 0 ? kToChange : kToRead, &place));
    FileStatus status;
    TCL_TRY_POSIX(place.Stat(&status));
    TCL_TRY_POSIX(CheckOpenable(status));
    return ErrorOf(faccessat(place.folder.get(), place.name, mode,
                             AT_EACCESS | AT_SYMLINK_NOFOLLOW));
  }

  int Open(const String& path, int flags, mode_t permissions,
           Ref<OpenFile>* file) override {
    const bool changes = (flags & (O_ACCMODE | O_CREAT | O_TRUNC)) != O_RDONLY;
    Place place;
    TCL_TRY_POSIX(Find(path, changes ? kToChange : kToRead, &place));
    if (open_count_->files >= kMaxOpenHostFiles) return EMFILE;

    // Merely opening a device can have side effects, so check the file's type
    // first. Check it again after opening, in case the file was replaced in
    // between.
    FileStatus status;
    const int error = place.Stat(&status);
    if (error != 0 && (flags & O_CREAT) == 0) return error;
    if (error == 0 && !S_ISLNK(status.st_mode)) {
      TCL_TRY_POSIX(CheckOpenable(status));
    }
    Descriptor opened;
    TCL_TRY_POSIX(opened.Open(place.folder.get(), place.name,
                              flags | O_NOFOLLOW | O_NONBLOCK | O_NOCTTY,
                              permissions));
    TCL_TRY_POSIX(ErrorOf(fstat(opened.get(), &status)));
    TCL_TRY_POSIX(CheckOpenable(status));
    *file = New<HostFile>(std::move(opened), status.st_size, open_count_);
    return 0;
  }

  int ListFolder(const String& path, FolderVisitor& visitor) override {
    Descriptor folder;
    TCL_TRY_POSIX(folder.Open(AT_FDCWD, path.c_str(), O_RDONLY | O_DIRECTORY));
    // Each entry is aligned, and may be shorter than a dirent64.
    alignas(dirent64) char bytes[2 * PATH_MAX];
    while (true) {
      const int64_t size = syscall(SYS_getdents64, folder.get(), bytes,
                                   sizeof bytes - sizeof(dirent64));
      if (size <= 0) return ErrorOf(size);
      for (int64_t at = 0; at < size;) {
        Poll();
        const auto& entry = *reinterpret_cast<const dirent64*>(bytes + at);
        VisitEntry(entry, visitor);
        at += entry.d_reclen;
      }
    }
  }

  int ReadLink(const String& path, String* target) override {
    Place place;
    TCL_TRY_POSIX(Find(path, kToRead, &place));
    char bytes[PATH_MAX];
    const ssize_t size =
        readlinkat(place.folder.get(), place.name, bytes, sizeof bytes);
    TCL_TRY_POSIX(ErrorOf(size));
    *target = ImportText(std::string_view(bytes, size));
    return 0;
  }

  int MakeFolder(const String& path) override {
    Place place;
    TCL_TRY_POSIX(Find(path, kToChange, &place));
    return ErrorOf(mkdirat(place.folder.get(), place.name, ACCESSPERMS));
  }

  int MakeSymbolicLink(const String& path, const String& target) override {
    Place place;
    TCL_TRY_POSIX(Find(path, kToChange, &place));
    return ErrorOf(symlinkat(target.c_str(), place.folder.get(), place.name));
  }

  int MakeHardLink(const String& path, const String& existing) override {
    Place source;
    Place target;
    TCL_TRY_POSIX(Find(path, kToChange, &target));
    TCL_TRY_POSIX(Find(existing, kToChange, &source));
    return ErrorOf(linkat(source.folder.get(), source.name, target.folder.get(),
                          target.name, 0));
  }

  int Remove(const String& path) override {
    Place place;
    TCL_TRY_POSIX(Find(path, kToChange, &place));
    const int error = ErrorOf(unlinkat(place.folder.get(), place.name, 0));
    if (error != EISDIR) return error;
    return ErrorOf(unlinkat(place.folder.get(), place.name, AT_REMOVEDIR));
  }

  int Rename(const String& from, const String& to) override {
    Place source;
    Place target;
    TCL_TRY_POSIX(Find(from, kToChange, &source));
    TCL_TRY_POSIX(Find(to, kToChange, &target));
    return ErrorOf(renameat(source.folder.get(), source.name,
                            target.folder.get(), target.name));
  }

  int Change(const String& path, const FileChange& change) override {
    Place place;
    TCL_TRY_POSIX(Find(path, kToChange, &place));
    if (change.permissions) {
      // Drops the setuid and setgid bits, so that a script cannot create a
      // program that runs with the daemon's privileges.
      const mode_t mode = *change.permissions & (ACCESSPERMS | S_ISVTX);
      TCL_TRY_POSIX(ErrorOf(
          fchmodat(place.folder.get(), place.name, mode, AT_SYMLINK_NOFOLLOW)));
    }
    const timespec times[] = {TimeOrOmit(change.access_time),
                              TimeOrOmit(change.modification_time)};
    return ErrorOf(
        utimensat(place.folder.get(), place.name, times, AT_SYMLINK_NOFOLLOW));
  }

 private:
  enum Purpose { kToRead, kToChange };

  // A folder's descriptor and a name in that folder, for the *at system calls.
  struct Place {
    int Stat(FileStatus* status) const {
      return ErrorOf(fstatat(folder.get(), name, status, AT_SYMLINK_NOFOLLOW));
    }

    Descriptor folder;
    const char* name = ".";  // Points into the path.
  };

  int Find(const String& path, Purpose purpose, Place* place) const {
    const Mount& mount = *FindMount(world_, path);
    if (purpose == kToChange && !mount.writable) return EROFS;
    // The folder above a mount is not part of it, so the mount's own folder is
    // reached as ".".
    size_t end = path.size();
    if (path.size() > mount.path.size()) {
      end = path.rfind('/') + 1;
      place->name = &path[end];
    }
    return place->folder.Open(AT_FDCWD, path.substr(0, end).c_str(),
                              O_PATH | O_DIRECTORY);
  }

  const World& world_;
  const Ref<OpenCount> open_count_ = New<OpenCount>();
};

}  // namespace

const Mount* FindMount(const World& world, std::string_view path) {
  const Mount* best = nullptr;
  for (const Mount& mount : world.mounts) {
    if (PathIsWithin(path, mount.path) &&
        (best == nullptr || mount.path.size() >= best->path.size())) {
      best = &mount;
    }
  }
  return best;
}

Ref<Volume> NewHostVolume(const World& world) { return New<HostVolume>(world); }

}  // namespace tcl
