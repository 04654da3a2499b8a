#include "interp/io/files/host_volume.h"

#include <dirent.h>
#include <fcntl.h>
#include <linux/openat2.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <algorithm>
#include <climits>
#include <memory>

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

  // Opens `path` relative to `folder`, and fails on any symbolic link. This
  // Descriptor must not already be open.
  int Open(int folder, const char* path, int flags, mode_t permissions = 0) {
    open_how how = {};
    how.flags = flags | O_CLOEXEC | O_NOFOLLOW;
    how.mode = (flags & O_CREAT) == 0 ? 0 : permissions & ACCESSPERMS;
    how.resolve =
        RESOLVE_NO_SYMLINKS | (folder == AT_FDCWD ? 0 : RESOLVE_BENEATH);
    number_ =
        static_cast<int>(syscall(SYS_openat2, folder, path, &how, sizeof how));
    return ErrorOf(number_);
  }

  int get() const { return number_; }
  void Release() { number_ = -1; }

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
  HostFile(Descriptor descriptor, Ref<OpenCount> count)
      : descriptor_(std::move(descriptor)), count_(std::move(count)) {
    ++count_->files;
  }
  ~HostFile() override { --count_->files; }

  int Read(size_t limit, String* out) override {
    const size_t old_size = out->size();
    out->resize(old_size + limit);
    const ssize_t size = read(descriptor_.get(), out->data() + old_size, limit);
    out->resize(old_size + std::max<ssize_t>(size, 0));
    return ErrorOf(size);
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
  Descriptor descriptor_;
  const Ref<OpenCount> count_;
};

bool IsFileOrFolder(const FileStatus& status) {
  return S_ISREG(status.st_mode) || S_ISDIR(status.st_mode);
}

timespec TimeOrOmit(std::optional<int64_t> seconds) {
  return {.tv_sec = seconds.value_or(0), .tv_nsec = seconds ? 0 : UTIME_OMIT};
}

class HostVolume final : public Volume {
 public:
  explicit HostVolume(const World& world) : world_(world) {}

  int Stat(const String& path, FileStatus* status) override {
    Place place;
    TCL_TRY_POSIX(Find(path, kToRead, &place));
    return place.Stat(status);
  }

  int Access(const String& path, int mode) override {
    Place place;
    TCL_TRY_POSIX(Find(path, (mode & W_OK) != 0 ? kToChange : kToRead, &place));
    FileStatus status;
    TCL_TRY_POSIX(place.Stat(&status));
    if (!IsFileOrFolder(status)) return EACCES;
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
    if (place.Stat(&status) == 0 && !IsFileOrFolder(status) &&
        !S_ISLNK(status.st_mode)) {
      return EACCES;
    }
    Descriptor opened;
    TCL_TRY_POSIX(opened.Open(place.folder.get(), place.name,
                              flags | O_NONBLOCK | O_NOCTTY, permissions));
    TCL_TRY_POSIX(ErrorOf(fstat(opened.get(), &status)));
    if (!IsFileOrFolder(status)) return EACCES;
    *file = New<HostFile>(std::move(opened), open_count_);
    return 0;
  }

  int ListFolder(const String& path, Vector<String>* names) override {
    Place place;
    TCL_TRY_POSIX(Find(path, kToRead, &place));
    Descriptor opened;
    TCL_TRY_POSIX(
        opened.Open(place.folder.get(), place.name, O_RDONLY | O_DIRECTORY));
    const std::unique_ptr<DIR, int (*)(DIR*)> folder(fdopendir(opened.get()),
                                                     closedir);
    if (!folder) return ErrorOf(-1);
    opened.Release();
    while (const dirent* entry = readdir(folder.get())) {
      const std::string_view name = entry->d_name;
      if (name != "." && name != "..") names->push_back(ImportText(name));
      Poll();
    }
    return 0;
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
    FileStatus status;
    TCL_TRY_POSIX(place.Stat(&status));
    return ErrorOf(unlinkat(place.folder.get(), place.name,
                            S_ISDIR(status.st_mode) ? AT_REMOVEDIR : 0));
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
    const size_t slash = path.rfind('/');
    if (path.size() > mount.path.size()) place->name = &path[slash + 1];
    if (slash <= mount.path.size()) {
      return place->folder.Open(AT_FDCWD, mount.path.c_str(), O_PATH);
    }
    Descriptor root;
    TCL_TRY_POSIX(root.Open(AT_FDCWD, mount.path.c_str(), O_PATH));
    // Keeps the trailing slash, so that the open fails with ELOOP if the folder
    // is itself a symbolic link.
    const size_t start = mount.path == "/" ? 1 : mount.path.size() + 1;
    const String inside = path.substr(start, slash + 1 - start);
    return place->folder.Open(root.get(), inside.c_str(), O_PATH);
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
