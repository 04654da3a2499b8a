// A session's virtual file system: the host's mounted folders, and an in-memory
// volume for every other path. Symbolic links and ".." are resolved here,
// within the virtual tree, and not by the kernel. A path that leaves a mount
// therefore leads to another mount or to memory, and never to the rest of the
// host.
//
// A path may be relative to the working folder. "~" is not special here (see
// ExpandPath). A method that returns int returns 0 or an errno value. No method
// runs Tcl code.
#ifndef INTERP_IO_FILES_FILE_TREE_H_
#define INTERP_IO_FILES_FILE_TREE_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "interp/host.h"
#include "interp/io/files/volume.h"
#include "interp/runtime/extension.h"
#include "interp/value/memory.h"
#include "interp/vm/archive.h"
#include "interp/vm/code.h"

namespace tcl {

class Fields;
class Loader;
class Runtime;

// What to do about a symbolic link at the very end of a path.
enum class LastLink { kFollow, kKeep };

class FileTree final : public Extension {
 public:
  explicit FileTree(Runtime& runtime);
  static FileTree& Of(Interp& in);

  Value Save(Saver& saver, Interp& in) const override;
  void Load(Loader& loader, Fields& saved);

  const String& working_folder() const { return working_folder_; }
  int ChangeFolder(std::string_view path);

  // Implements `file normalize`. The path need not exist.
  String Normalize(std::string_view path);

  // These resolve `path`, and then call the Volume method of the same name.
  int Stat(std::string_view path, FileStatus* status,
           LastLink last = LastLink::kFollow);
  int Access(std::string_view path, int mode);
  int Open(std::string_view path, int flags, mode_t permissions,
           Ref<OpenFile>* file);
  int ListFolder(std::string_view path, FolderVisitor& visitor);
  int ReadLink(std::string_view path, String* target);
  int MakeFolder(std::string_view path);
  int MakeSymbolicLink(std::string_view path, const String& target);
  int Change(std::string_view path, const FileChange& change);
  // These two fail with EXDEV unless both paths are in memory or in the same
  // mount.
  int MakeHardLink(std::string_view path, std::string_view existing);
  int Rename(std::string_view from, std::string_view to);
  // Remove and Rename fail with EBUSY on a mount point or any folder above one.
  int Remove(std::string_view path);

  // These two follow a link at the end of the path.
  bool Exists(std::string_view path);
  bool IsFolder(std::string_view path);
  // Appends the names in a folder, except "." and "..".
  int ListFolder(std::string_view path, Vector<String>* names);
  // Creates a folder and any missing parents. On failure, `*culprit` is the
  // prefix of `path` that could not be created.
  int MakeFolders(std::string_view path, std::string_view* culprit);
  // Appends a whole file to `content`. Fails with EFBIG beyond `limit` bytes.
  // Also sets `*normalized` to what Normalize would return, at less cost.
  int ReadFile(std::string_view path, size_t limit, String* content,
               String* normalized);

  // Changes whenever the session may have given a path new content: when it
  // opens a file for writing, links or renames one, or changes its folder.
  uint64_t revision() const { return revision_; }

 private:
  // Whether Walk fails or continues when an intermediate folder is missing.
  enum class Missing { kFail, kPass };

  // Sets `*real` to the canonical form of `path`, which a Volume requires, and
  // returns `call(volume)`. It assumes that the path has no symbolic link, so
  // the usual cost is that one call. If the call fails with ELOOP, Walk follows
  // the first link and calls again.
  template <typename Call>
  int Walk(std::string_view path, LastLink last, Missing missing, String* real,
           const Call& call);
  // Walks with Missing::kFail, and returns `call(volume, real)`.
  template <typename Call>
  int Apply(std::string_view path, LastLink last, const Call& call);
  // Finds the first link in `*real`, and sets `*path` to an equivalent of
  // `*real` that is relative to the link's folder, which `*real` then becomes.
  // If it fails, it changes nothing.
  int FollowLink(LastLink last, String* real, String* path);
  // Sets `*real` to the canonical form of `path`. With LastLink::kKeep, the
  // last component need not exist.
  int Resolve(std::string_view path, LastLink last, String* real);
  int ResolvePair(std::string_view first, std::string_view second,
                  String* first_real, String* second_real);
  Volume& VolumeOf(std::string_view real);
  bool HoldsMount(std::string_view real) const;

  const Host& host_;
  String working_folder_;
  uint64_t revision_ = 0;
  // Each volume is created on first use.
  Ref<Volume> memory_;
  Ref<Volume> mounted_;
};

// Describes how the file tree is saved and loaded; see vm/archive.h.
extern const SavedType kSavedFiles;

}  // namespace tcl

#endif  // INTERP_IO_FILES_FILE_TREE_H_
