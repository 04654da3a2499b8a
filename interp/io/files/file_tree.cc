#include "interp/io/files/file_tree.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <climits>

#include "interp/io/files/host_volume.h"
#include "interp/io/files/memory_volume.h"
#include "interp/io/files/path.h"
#include "interp/io/files/posix_error.h"
#include "interp/value/text.h"
#include "interp/vm/archive.h"
#include "interp/vm/interp.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

constexpr int kMaxLinksFollowed = 40;

void StepDown(std::string_view name, String* path) {
  if (path->size() > 1) path->push_back('/');
  path->append(name);
}

void StepUp(String* path) {
  path->resize(std::max<size_t>(path->rfind('/'), 1));
}

bool HasNul(std::string_view path) { return path.find('\0') != path.npos; }

// Appends the components of `path` to `real`. Returns false on reaching "." or
// "..".
bool AppendPlainParts(std::string_view path, String* real) {
  for (std::string_view part; !(part = NextPathPart(&path)).empty();) {
    if (part == "." || part == "..") return false;
    StepDown(part, real);
  }
  return true;
}

}  // namespace

FileTree::FileTree(Runtime& runtime)
    : host_(runtime.host()), working_folder_(host_.world().working_directory) {}

FileTree& FileTree::Of(Interp& in) { return in.runtime().State<FileTree>(); }

Value FileTree::Save(Saver& saver, Interp& /*in*/) const {
  return Record(
      kSavedFiles.kind, Value(working_folder_),
      Optional(memory_ ? SaveMemoryVolume(*memory_, saver) : Value()));
}

void FileTree::Load(Loader& loader, Fields& saved) {
  const Value folder = saved.Next();
  working_folder_.assign(1, '/');
  Require(
      !HasNul(folder.str()) && AppendPlainParts(folder.str(), &working_folder_),
      "the working folder is malformed");
  if (const Value volume = saved.Optional())
    memory_ = LoadMemoryVolume(host_, loader, Fields(volume));
}

Volume& FileTree::VolumeOf(std::string_view real) {
  if (FindMount(host_.world(), real) != nullptr) {
    if (!mounted_) mounted_ = NewHostVolume(host_.world());
    return *mounted_;
  }
  if (!memory_) memory_ = NewMemoryVolume(host_);
  return *memory_;
}

bool FileTree::HoldsMount(std::string_view real) const {
  const std::vector<Mount>& mounts = host_.world().mounts;
  return std::any_of(mounts.begin(), mounts.end(), [&](const Mount& mount) {
    return PathIsWithin(mount.path, real);
  });
}

std::optional<int> FileTree::StatDirectly(std::string_view path, LastLink last,
                                          String* real, FileStatus* status) {
  if (path.empty() || path.size() >= PATH_MAX || HasNul(path))
    return std::nullopt;
  *real = path.starts_with('/') ? "/" : working_folder_;
  if (!AppendPlainParts(path, real) || real->size() >= PATH_MAX)
    return std::nullopt;
  const int error = VolumeOf(*real).Stat(*real, status);
  const bool has_link =
      error == 0 ? S_ISLNK(status->st_mode) && last == LastLink::kFollow
                 : error == ELOOP;
  if (has_link) return std::nullopt;
  return error;
}

int FileTree::Resolve(std::string_view path, LastLink last, String* real) {
  if (path.empty() || HasNul(path)) return ENOENT;
  if (path.size() >= PATH_MAX) return ENAMETOOLONG;
  if (FileStatus status; StatDirectly(path, last, real, &status)) return 0;
  return Walk(path, last, Missing::kFail, real);
}

int FileTree::Walk(std::string_view path, LastLink last, Missing missing,
                   String* real) {
  *real = path.starts_with('/') ? "/" : working_folder_;
  String rewritten;  // Owns the text of `path` once a link has been followed.
  int links = 0;
  for (std::string_view part; !(part = NextPathPart(&path)).empty();) {
    if (part == "..") StepUp(real);
    if (part == "." || part == "..") continue;
    StepDown(part, real);
    const bool is_last = path.find_first_not_of('/') == path.npos;
    if (real->size() >= PATH_MAX && missing == Missing::kFail)
      return ENAMETOOLONG;
    if (is_last && last == LastLink::kKeep) break;

    FileStatus status;
    int error = real->size() >= PATH_MAX || HasNul(*real)
                    ? ENOENT
                    : VolumeOf(*real).Stat(*real, &status);
    if (error == 0 && S_ISLNK(status.st_mode)) {
      String target;
      error = ++links > kMaxLinksFollowed
                  ? ELOOP
                  : VolumeOf(*real).ReadLink(*real, &target);
      if (error == 0) {
        StepUp(real);
        if (target.starts_with('/')) real->assign(1, '/');
        rewritten = Cat(target, path);
        path = rewritten;
      }
    } else if (error == 0 && !is_last && !S_ISDIR(status.st_mode)) {
      error = ENOTDIR;
    }
    if (missing == Missing::kPass || (is_last && error == ENOENT)) continue;
    TCL_TRY_POSIX(error);
  }
  return 0;
}

int FileTree::ResolvePair(std::string_view first, std::string_view second,
                          String* first_real, String* second_real) {
  TCL_TRY_POSIX(Resolve(first, LastLink::kKeep, first_real));
  TCL_TRY_POSIX(Resolve(second, LastLink::kKeep, second_real));
  const World& world = host_.world();
  return FindMount(world, *first_real) == FindMount(world, *second_real)
             ? 0
             : EXDEV;
}

String FileTree::Normalize(std::string_view path) {
  String real;
  if (!path.empty() && Resolve(path, LastLink::kKeep, &real) != 0) {
    Walk(path, LastLink::kKeep, Missing::kPass, &real);
  }
  return real;
}

int FileTree::ChangeFolder(std::string_view path) {
  String real;
  TCL_TRY_POSIX(Resolve(path, LastLink::kFollow, &real));
  FileStatus status;
  TCL_TRY_POSIX(VolumeOf(real).Stat(real, &status));
  if (!S_ISDIR(status.st_mode)) return ENOTDIR;
  TCL_TRY_POSIX(VolumeOf(real).Access(real, X_OK));
  working_folder_ = std::move(real);
  return 0;
}

int FileTree::Stat(std::string_view path, FileStatus* status, LastLink last) {
  String real;
  if (const auto error = StatDirectly(path, last, &real, status)) return *error;
  TCL_TRY_POSIX(Resolve(path, last, &real));
  return VolumeOf(real).Stat(real, status);
}

int FileTree::Access(std::string_view path, int mode) {
  String real;
  TCL_TRY_POSIX(Resolve(path, LastLink::kFollow, &real));
  return VolumeOf(real).Access(real, mode);
}

int FileTree::Open(std::string_view path, int flags, mode_t permissions,
                   Ref<OpenFile>* file) {
  const bool must_be_new = (flags & O_CREAT) != 0 && (flags & O_EXCL) != 0;
  String real;
  TCL_TRY_POSIX(
      Resolve(path, must_be_new ? LastLink::kKeep : LastLink::kFollow, &real));
  return VolumeOf(real).Open(real, flags, permissions, file);
}

int FileTree::ListFolder(std::string_view path, Vector<String>* names) {
  String real;
  TCL_TRY_POSIX(Resolve(path, LastLink::kFollow, &real));
  return VolumeOf(real).ListFolder(real, names);
}

int FileTree::ReadLink(std::string_view path, String* target) {
  String real;
  TCL_TRY_POSIX(Resolve(path, LastLink::kKeep, &real));
  return VolumeOf(real).ReadLink(real, target);
}

int FileTree::MakeFolder(std::string_view path) {
  String real;
  TCL_TRY_POSIX(Resolve(path, LastLink::kKeep, &real));
  return VolumeOf(real).MakeFolder(real);
}

int FileTree::MakeSymbolicLink(std::string_view path, const String& target) {
  if (target.empty() || HasNul(target)) return ENOENT;
  if (target.size() >= PATH_MAX) return ENAMETOOLONG;
  String real;
  TCL_TRY_POSIX(Resolve(path, LastLink::kKeep, &real));
  return VolumeOf(real).MakeSymbolicLink(real, target);
}

int FileTree::Change(std::string_view path, const FileChange& change) {
  String real;
  TCL_TRY_POSIX(Resolve(path, LastLink::kFollow, &real));
  return VolumeOf(real).Change(real, change);
}

int FileTree::MakeHardLink(std::string_view path, std::string_view existing) {
  String real;
  String existing_real;
  TCL_TRY_POSIX(ResolvePair(path, existing, &real, &existing_real));
  return VolumeOf(real).MakeHardLink(real, existing_real);
}

int FileTree::Rename(std::string_view from, std::string_view to) {
  String source;
  String target;
  const int error = ResolvePair(from, to, &source, &target);
  if (error != 0 && error != EXDEV) return error;
  if (PathIsWithin(target, source) && target != source) return EINVAL;
  if (HoldsMount(source) || HoldsMount(target)) return EBUSY;
  // EXDEV would make the caller copy and then delete, but a read-only source
  // cannot be deleted either.
  const Mount* mount = FindMount(host_.world(), source);
  if (mount != nullptr && !mount->writable) return EROFS;
  return error != 0 ? error : VolumeOf(source).Rename(source, target);
}

int FileTree::Remove(std::string_view path) {
  String real;
  TCL_TRY_POSIX(Resolve(path, LastLink::kKeep, &real));
  return HoldsMount(real) ? EBUSY : VolumeOf(real).Remove(real);
}

bool FileTree::IsFolder(std::string_view path) {
  FileStatus status;
  return Stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

int FileTree::MakeFolders(std::string_view path, std::string_view* culprit) {
  *culprit = path;
  if (path.empty()) return ENOENT;
  for (std::string_view rest = path; !NextPathPart(&rest).empty();) {
    *culprit = path.substr(0, path.size() - rest.size());
    FileStatus status;
    int error = Stat(*culprit, &status);
    if (error == 0 && !S_ISDIR(status.st_mode)) return EEXIST;
    if (error == ENOENT) error = MakeFolder(*culprit);
    if (error != 0 && !IsFolder(*culprit)) return error;
  }
  return 0;
}

int FileTree::ReadFile(std::string_view path, size_t limit, String* content) {
  constexpr size_t kStep = 16 << 10;
  Ref<OpenFile> file;
  TCL_TRY_POSIX(Open(path, O_RDONLY, 0, &file));
  for (size_t size = SIZE_MAX; size != content->size();) {
    Poll();
    size = content->size();
    TCL_TRY_POSIX(file->Read(kStep, content));
    if (content->size() > limit) return EFBIG;
  }
  return 0;
}

namespace {

void LoadFiles(Loader& loader, Interp& in, Fields& saved) {
  FileTree::Of(in).Load(loader, saved);
}

}  // namespace

const SavedType kSavedFiles = {.kind = SavedKind{53},
                               .load_session_extension = LoadFiles};

}  // namespace tcl
