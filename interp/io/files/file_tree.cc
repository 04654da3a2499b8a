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

// Whether a Volume can be given `real`.
bool IsUsable(std::string_view real) {
  return real.size() < PATH_MAX && !HasNul(real);
}

bool HasMoreParts(std::string_view path) {
  return path.find_first_not_of('/') != path.npos;
}

// Moves components from the front of `*path` to the end of `*real`, for as long
// as their meaning does not depend on the files. Takes and returns the first
// that does: "..", a final ".", or one that no file can have. Returns the empty
// string at the end of the path.
std::string_view TakePlainParts(std::string_view* path, String* real) {
  const bool may_have_nul = path->size() >= PATH_MAX || HasNul(*path);
  for (std::string_view part; !(part = NextPathPart(path)).empty();) {
    if (part == "." && HasMoreParts(*path)) continue;
    if (part == "." || part == ".." || (may_have_nul && HasNul(part)) ||
        real->size() + 1 + part.size() >= PATH_MAX) {
      return part;
    }
    StepDown(part, real);
  }
  return {};
}

// Like Volume::Stat, but a link that is to be followed fails with ELOOP.
int StatTarget(Volume& volume, const String& real, LastLink last,
               FileStatus* status) {
  TCL_TRY_POSIX(volume.Stat(real, status));
  return S_ISLNK(status->st_mode) && last == LastLink::kFollow ? ELOOP : 0;
}

class NameCollector final : public FolderVisitor {
 public:
  explicit NameCollector(Vector<String>* names) : names_(*names) {}

  void Visit(std::string_view name, mode_t /*type*/) override {
    names_.emplace_back(name);
  }

 private:
  Vector<String>& names_;
};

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
  std::string_view rest = folder.str();
  for (std::string_view part; !(part = NextPathPart(&rest)).empty();) {
    Require(part != "." && part != ".." && !HasNul(part),
            "the working folder is malformed");
    StepDown(part, &working_folder_);
  }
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

int FileTree::FollowLink(LastLink last, String* real, String* path) {
  String link = *real;
  if (last == LastLink::kKeep) StepUp(&link);
  String target;
  // ReadLink fails with ELOOP until `link` has no link before its end.
  while (const int error = VolumeOf(link).ReadLink(link, &target)) {
    if (error != ELOOP || link == "/") return error == ENOENT ? ENOENT : ELOOP;
    Poll();
    StepUp(&link);
  }
  *path = Cat(target, std::string_view(*real).substr(link.size()));
  StepUp(&link);
  *real = target.starts_with('/') ? "/" : link;
  return 0;
}

template <typename Call>
int FileTree::Walk(std::string_view path, LastLink last, Missing missing,
                   String* real, const Call& call) {
  const std::string_view start =
      path.starts_with('/') ? std::string_view("/") : working_folder_;
  real->reserve(start.size() + 1 + path.size());
  real->assign(start);
  String rewritten;  // Owns the text of `path` once a link has been followed.
  for (int links = 0;;) {
    const size_t checked_size = real->size();
    const std::string_view stop = TakePlainParts(&path, real);
    int error = 0;
    if (!IsUsable(*real)) {
      error = ENAMETOOLONG;
    } else if (stop.empty()) {
      error = call(VolumeOf(*real));
    } else if (real->size() > checked_size) {
      error = VolumeOf(*real).Probe(*real, Expect::kFolder);
    }

    if (error == ELOOP && ++links <= kMaxLinksFollowed) {
      String followed;
      error =
          FollowLink(stop.empty() ? last : LastLink::kFollow, real, &followed);
      if (error == 0) {
        rewritten = Cat(followed, '/', stop, path);
        path = rewritten;
        continue;
      }
    }
    if (stop.empty() || (error != 0 && missing == Missing::kFail)) return error;
    if (stop == "..") {
      StepUp(real);
    } else if (stop != ".") {
      StepDown(stop, real);
    }
  }
}

template <typename Call>
int FileTree::Apply(std::string_view path, LastLink last, const Call& call) {
  if (path.empty() || HasNul(path)) return ENOENT;
  if (path.size() >= PATH_MAX) return ENAMETOOLONG;
  String real;
  return Walk(path, last, Missing::kFail, &real, [&](Volume& volume) {
    const int error = call(volume, real);
    if (error != EROFS) return error;
    // A read-only mount refuses a change without looking at the path, but a
    // link in the path may lead to a place that can be changed.
    FileStatus status;
    return StatTarget(volume, real, last, &status) == ELOOP ? ELOOP : EROFS;
  });
}

int FileTree::Resolve(std::string_view path, LastLink last, String* real) {
  return Apply(path, last, [&](Volume& volume, const String& found) {
    *real = found;
    if (last == LastLink::kFollow)
      return volume.Probe(found, Expect::kAnything);
    String folder = found;
    StepUp(&folder);
    return VolumeOf(folder).Probe(folder, Expect::kFolder);
  });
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
  if (path.empty()) return real;
  Walk(path, LastLink::kKeep, Missing::kPass, &real,
       [&](Volume& volume) { return volume.Probe(real, Expect::kAnything); });
  return real;
}

int FileTree::ChangeFolder(std::string_view path) {
  ++revision_;
  return Apply(path, LastLink::kFollow,
               [&](Volume& volume, const String& real) {
                 TCL_TRY_POSIX(volume.Probe(real, Expect::kFolder));
                 TCL_TRY_POSIX(volume.Access(real, X_OK));
                 working_folder_ = real;
                 return 0;
               });
}

int FileTree::Stat(std::string_view path, FileStatus* status, LastLink last) {
  return Apply(path, last, [&](Volume& volume, const String& real) {
    return StatTarget(volume, real, last, status);
  });
}

int FileTree::Access(std::string_view path, int mode) {
  return Apply(path, LastLink::kFollow,
               [&](Volume& volume, const String& real) {
                 return volume.Access(real, mode);
               });
}

int FileTree::Open(std::string_view path, int flags, mode_t permissions,
                   Ref<OpenFile>* file) {
  if ((flags & O_ACCMODE) != O_RDONLY) ++revision_;
  const bool must_be_new = (flags & O_CREAT) != 0 && (flags & O_EXCL) != 0;
  return Apply(path, must_be_new ? LastLink::kKeep : LastLink::kFollow,
               [&](Volume& volume, const String& real) {
                 return volume.Open(real, flags, permissions, file);
               });
}

int FileTree::ListFolder(std::string_view path, FolderVisitor& visitor) {
  return Apply(path, LastLink::kFollow,
               [&](Volume& volume, const String& real) {
                 return volume.ListFolder(real, visitor);
               });
}

int FileTree::ListFolder(std::string_view path, Vector<String>* names) {
  NameCollector collector(names);
  return ListFolder(path, collector);
}

int FileTree::ReadLink(std::string_view path, String* target) {
  return Apply(path, LastLink::kKeep, [&](Volume& volume, const String& real) {
    return volume.ReadLink(real, target);
  });
}

int FileTree::MakeFolder(std::string_view path) {
  return Apply(path, LastLink::kKeep, [&](Volume& volume, const String& real) {
    return volume.MakeFolder(real);
  });
}

int FileTree::MakeSymbolicLink(std::string_view path, const String& target) {
  ++revision_;
  if (target.empty() || HasNul(target)) return ENOENT;
  if (target.size() >= PATH_MAX) return ENAMETOOLONG;
  return Apply(path, LastLink::kKeep, [&](Volume& volume, const String& real) {
    return volume.MakeSymbolicLink(real, target);
  });
}

int FileTree::Change(std::string_view path, const FileChange& change) {
  String real;
  TCL_TRY_POSIX(Resolve(path, LastLink::kFollow, &real));
  return VolumeOf(real).Change(real, change);
}

int FileTree::MakeHardLink(std::string_view path, std::string_view existing) {
  ++revision_;
  String real;
  String existing_real;
  TCL_TRY_POSIX(ResolvePair(path, existing, &real, &existing_real));
  return VolumeOf(real).MakeHardLink(real, existing_real);
}

int FileTree::Rename(std::string_view from, std::string_view to) {
  ++revision_;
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
  return Apply(path, LastLink::kKeep, [&](Volume& volume, const String& real) {
    return HoldsMount(real) ? EBUSY : volume.Remove(real);
  });
}

bool FileTree::Exists(std::string_view path) {
  return Apply(path, LastLink::kFollow, [](Volume& volume, const String& real) {
           return volume.Probe(real, Expect::kAnything);
         }) == 0;
}

bool FileTree::IsFolder(std::string_view path) {
  return Apply(path, LastLink::kFollow, [](Volume& volume, const String& real) {
           return volume.Probe(real, Expect::kFolder);
         }) == 0;
}

int FileTree::MakeFolders(std::string_view path, std::string_view* culprit) {
  *culprit = path;
  if (path.empty()) return ENOENT;
  if (IsFolder(path)) return 0;
  for (std::string_view rest = path; !NextPathPart(&rest).empty();) {
    *culprit = path.substr(0, path.size() - rest.size());
    if (IsFolder(*culprit)) continue;
    FileStatus status;
    int error = Stat(*culprit, &status);
    if (error == 0 && !S_ISDIR(status.st_mode)) return EEXIST;
    if (error == ENOENT) error = MakeFolder(*culprit);
    if (error != 0 && !IsFolder(*culprit)) return error;
  }
  return 0;
}

int FileTree::ReadFile(std::string_view path, size_t limit, String* content,
                       String* normalized) {
  constexpr size_t kStep = 16 << 10;
  Ref<OpenFile> file;
  int attempts = 0;
  const auto open = [&](Volume& volume, const String& real) {
    ++attempts;
    *normalized = real;
    return volume.Open(real, O_RDONLY, 0, &file);
  };
  TCL_TRY_POSIX(Apply(path, LastLink::kFollow, open));
  // A second attempt followed a link, which Normalize keeps if it ends the
  // path.
  if (attempts > 1) *normalized = Normalize(path);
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
