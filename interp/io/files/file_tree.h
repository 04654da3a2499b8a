// The files that a session sees: the host's mounted folders, and its own memory
// for every other path. Symbolic links and ".." are followed here, by the
// tree's own names, so one that leaves a mount leads to another mount or to
// memory, and never to the rest of the host.
//
// A path may be relative to the working folder; "~" means nothing here (see
// ExpandPath). A call that gives an int gives 0 or an errno value. None runs
// Tcl code.
#ifndef INTERP_IO_FILES_FILE_TREE_H_
#define INTERP_IO_FILES_FILE_TREE_H_

#include <cstddef>
#include <optional>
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

  // As `file normalize`: the path need not exist.
  String Normalize(std::string_view path);

  // These are as in Volume.
  int Stat(std::string_view path, FileStatus* status,
           LastLink last = LastLink::kFollow);
  int Access(std::string_view path, int mode);
  int Open(std::string_view path, int flags, mode_t permissions,
           Ref<OpenFile>* file);
  int ListFolder(std::string_view path, Vector<String>* names);
  int ReadLink(std::string_view path, String* target);
  int MakeFolder(std::string_view path);
  int MakeSymbolicLink(std::string_view path, const String& target);
  int Change(std::string_view path, const FileChange& change);
  // These two are EXDEV unless both paths are in memory or in the same mount.
  int MakeHardLink(std::string_view path, std::string_view existing);
  int Rename(std::string_view from, std::string_view to);
  // A mount, or a folder above one, is EBUSY, here and in Rename.
  int Remove(std::string_view path);

  bool IsFolder(std::string_view path);
  // Makes a folder and those above it. On failure, `*culprit` is the start of
  // `path` that could not be made.
  int MakeFolders(std::string_view path, std::string_view* culprit);
  // Appends a whole file to `content`. More than `limit` bytes is EFBIG.
  int ReadFile(std::string_view path, size_t limit, String* content);

 private:
  // Whether a folder on the way must exist.
  enum class Missing { kFail, kPass };

  // Most paths hold no link and no dots, and one look tells that. For those,
  // this does the work of both Resolve and Stat; for others, it gives nothing.
  std::optional<int> StatDirectly(std::string_view path, LastLink last,
                                  String* real, FileStatus* status);
  // The path as a Volume takes it. Its last part need not exist.
  int Resolve(std::string_view path, LastLink last, String* real);
  int Walk(std::string_view path, LastLink last, Missing missing, String* real);
  int ResolvePair(std::string_view first, std::string_view second,
                  String* first_real, String* second_real);
  Volume& VolumeOf(std::string_view real);
  bool HoldsMount(std::string_view real) const;

  const Host& host_;
  String working_folder_;
  // Each is made on first use.
  Ref<Volume> memory_;
  Ref<Volume> mounted_;
};

// How this state is saved and loaded; see archive.h.
extern const SavedType kSavedFiles;

}  // namespace tcl

#endif  // INTERP_IO_FILES_FILE_TREE_H_
