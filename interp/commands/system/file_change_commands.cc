// The subcommands of `file` that create, copy, move, link and remove files.
#include <fcntl.h>

#include "interp/commands/system/families.h"
#include "interp/io/files/file_tree.h"
#include "interp/io/files/path.h"
#include "interp/io/files/posix_error.h"
#include "interp/value/text.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

constexpr std::string_view kTransferUsage =
    "?-option value ...? source ?source ...? target";

// Takes -force and -- off the front of `*words`.
Code TakeForceOption(Interp& in, Args* words, bool* force) {
  static constexpr std::string_view kOptions[] = {"-force", "--"};
  while (!words->empty() && words->front().str().starts_with('-')) {
    int option = 0;
    TCL_TRY(GetOption(in, words->front(), kOptions, &option, "option",
                      Match::kExact));
    *words = words->subspan(1);
    if (option == 1) break;
    *force = true;
  }
  return kOk;
}

// Removes or copies a tree of files recursively. Each operation returns 0 or an
// errno value.
class TreeOperation {
 public:
  explicit TreeOperation(Interp& in)
      : runtime_(in.runtime()), tree_(FileTree::Of(in)) {}

  int Remove(const String& path) {
    CheckStack();
    Poll();
    int error = tree_.Remove(path);
    if (error == ENOTEMPTY || error == EEXIST) {
      Runtime::Loan loan(runtime_);
      Vector<String> names;
      error = loan.For([&] { return tree_.ListFolder(path, &names); });
      TCL_TRY_POSIX(RecordError(path, error));
      for (const String& name : names) {
        TCL_TRY_POSIX(Remove(ChildPath(path, name)));
      }
      error = tree_.Remove(path);
    }
    return RecordError(path, error);
  }

  // Links are copied as links. Permissions and times are kept.
  int Copy(const String& from, const String& to) {
    CheckStack();
    Poll();
    FileStatus status;
    TCL_TRY_POSIX(
        RecordError(from, tree_.Stat(from, &status, LastLink::kKeep)));
    if (S_ISLNK(status.st_mode)) return CopyLink(from, to);
    TCL_TRY_POSIX(S_ISDIR(status.st_mode) ? CopyFolder(from, to)
                                          : CopyFile(from, to));
    return RecordError(to, tree_.Change(to, {status.st_mode, status.st_atime,
                                             status.st_mtime}));
  }

  // The file at which the operation failed.
  const String& failed_path() const { return failed_path_; }

 private:
  int RecordError(const String& path, int error) {
    if (error != 0) failed_path_ = path;
    return error;
  }

  int CopyLink(const String& from, const String& to) {
    String target;
    TCL_TRY_POSIX(RecordError(from, tree_.ReadLink(from, &target)));
    tree_.Remove(to);
    return RecordError(to, tree_.MakeSymbolicLink(to, target));
  }

  int CopyFolder(const String& from, const String& to) {
    Vector<String> names;
    TCL_TRY_POSIX(RecordError(from, tree_.ListFolder(from, &names)));
    TCL_TRY_POSIX(RecordError(to, tree_.MakeFolder(to)));
    for (const String& name : names) {
      TCL_TRY_POSIX(Copy(ChildPath(from, name), ChildPath(to, name)));
    }
    return 0;
  }

  int CopyFile(const String& from, const String& to) {
    constexpr size_t kStep = 64 << 10;
    Ref<OpenFile> source;
    Ref<OpenFile> target;
    TCL_TRY_POSIX(RecordError(from, tree_.Open(from, O_RDONLY, 0, &source)));
    tree_.Remove(to);
    TCL_TRY_POSIX(RecordError(
        to, tree_.Open(to, O_WRONLY | O_CREAT | O_TRUNC, 0600, &target)));
    for (String bytes;; bytes.clear()) {
      Poll();
      TCL_TRY_POSIX(RecordError(from, source->Read(kStep, &bytes)));
      if (bytes.empty()) return 0;
      TCL_TRY_POSIX(RecordError(to, target->Write(bytes)));
    }
  }

  Runtime& runtime_;
  FileTree& tree_;
  String failed_path_;
};

Code MkdirCommand(Interp& in, Args args) {
  for (const Value& name : args.subspan(1)) {
    String path;
    TCL_TRY(ExpandPath(in, name, &path));
    std::string_view failed_path;
    if (const int error = FileTree::Of(in).MakeFolders(path, &failed_path)) {
      return PathError(in, "can't create directory", Value(failed_path), error);
    }
  }
  return in.Ok();
}

Code DeleteFilesCommand(Interp& in, Args args) {
  Args names = args.subspan(1);
  bool force = false;
  TCL_TRY(TakeForceOption(in, &names, &force));
  FileTree& tree = FileTree::Of(in);
  for (const Value& name : names) {
    String path;
    TCL_TRY(ExpandPath(in, name, &path));
    FileStatus status;
    const int looked = tree.Stat(path, &status, LastLink::kKeep);
    if (looked == ENOENT) continue;
    if (force && looked == 0 && S_ISDIR(status.st_mode) &&
        (status.st_mode & S_IRWXU) != S_IRWXU) {
      tree.Change(path, {.permissions = status.st_mode | S_IRWXU});
    }
    TreeOperation operation(in);
    const int error = force ? operation.Remove(path) : tree.Remove(path);
    if (error == ENOTEMPTY) {
      return ErrorWithPosixCode(
          in, Cat("error deleting \"", name, "\": directory not empty"),
          EEXIST);
    }
    if (error != 0) {
      const bool is_inside = force && operation.failed_path() != path;
      return PathError(in, "error deleting",
                       is_inside ? Value(operation.failed_path()) : name,
                       error);
    }
  }
  return in.Ok();
}

// Copies or renames one file or folder.
class Transfer {
 public:
  Transfer(Interp& in, bool is_copy, Value source, Value target)
      : in_(in),
        tree_(FileTree::Of(in)),
        is_copy_(is_copy),
        source_(std::move(source)),
        target_(std::move(target)) {}

  Code Run(bool force) {
    TCL_TRY(ExpandPath(in_, source_, &from_));
    TCL_TRY(ExpandPath(in_, target_, &to_));
    FileStatus source;
    FileStatus target;
    if (const int error = tree_.Stat(from_, &source, LastLink::kKeep)) {
      return Fail(from_, error);
    }
    is_folder_ = S_ISDIR(source.st_mode);
    const int error = tree_.Stat(to_, &target, LastLink::kKeep);
    if (error != 0 && error != ENOENT) return Fail(to_, error);
    if (error == 0) {
      if (!force) return Fail(to_, EEXIST);
      if (source.st_dev == target.st_dev && source.st_ino == target.st_ino) {
        return kOk;
      }
      if (S_ISDIR(source.st_mode) != S_ISDIR(target.st_mode)) {
        return in_.Error(Cat("can't overwrite ", KindOf(target), " \"", target_,
                             "\" with ", KindOf(source), " \"", source_, "\""));
      }
    }
    return is_copy_ ? Copy() : Rename();
  }

 private:
  static std::string_view KindOf(const FileStatus& status) {
    return S_ISDIR(status.st_mode) ? "directory" : "file";
  }

  Code Fail(const String& failed_path, int error) {
    String what =
        Cat("error ", is_copy_ ? "copying" : "renaming", " \"", source_, "\"");
    if (failed_path != from_) Append(&what, " to \"", target_, "\"");
    if (failed_path != from_ && failed_path != to_)
      Append(&what, ": \"", failed_path, "\"");
    return PosixError(in_, what, error);
  }

  bool IsIntoItself() {
    const String to = tree_.Normalize(to_);
    return PathIsWithin(to, tree_.Normalize(from_)) &&
           tree_.IsFolder(to.substr(0, to.rfind('/') + 1));
  }

  Code Copy() {
    if (is_folder_ && IsIntoItself()) {
      return in_.Error(Cat("error copying \"", source_, "\" to \"", target_,
                           "\": trying to copy a directory into itself"));
    }
    TreeOperation operation(in_);
    const int error = operation.Copy(from_, to_);
    return error == 0 ? kOk : Fail(operation.failed_path(), error);
  }

  Code Rename() {
    const int error = tree_.Rename(from_, to_);
    if (error == EINVAL) {
      return in_.Error(
          Cat("error renaming \"", source_, "\" to \"", target_,
              "\": trying to rename a volume or move a directory into itself"));
    }
    if (error != EXDEV) {
      return error == 0 ? kOk : Fail(to_, error == ENOTEMPTY ? EEXIST : error);
    }
    TCL_TRY(Copy());
    TreeOperation operation(in_);
    const int failure = operation.Remove(from_);
    if (failure == 0) return kOk;
    return PathError(in_, "can't unlink", Value(operation.failed_path()),
                     failure);
  }

  Interp& in_;
  FileTree& tree_;
  const bool is_copy_;
  const Value source_;  // The paths as the script wrote them.
  const Value target_;
  String from_;  // The same paths after ExpandPath.
  String to_;
  bool is_folder_ = false;  // Whether the source is a folder.
};

template <bool kIsCopy>
Code TransferCommand(Interp& in, Args args) {
  Args names = args.subspan(1);
  bool force = false;
  TCL_TRY(TakeForceOption(in, &names, &force));
  if (names.size() < 2) return in.WrongArgs(args.first(1), kTransferUsage);
  const Value& target = names.back();
  String path;
  TCL_TRY(ExpandPath(in, target, &path));
  const bool is_into_folder = FileTree::Of(in).IsFolder(path);
  if (!is_into_folder && names.size() > 2) {
    return ErrorWithPosixCode(
        in,
        Cat("error ", kIsCopy ? "copying" : "renaming", ": target \"", target,
            "\" is not a directory"),
        ENOTDIR);
  }
  for (const Value& source : names.first(names.size() - 1)) {
    Value destination = target;
    if (is_into_folder) {
      Value tail;
      TCL_TRY(PathTail(in, source, &tail));
      String joined;
      JoinPath(target.str(), &joined);
      JoinPath(tail.str(), &joined);
      destination = Value(joined);
    }
    TCL_TRY(Transfer(in, kIsCopy, source, destination).Run(force));
  }
  return in.Ok();
}

Code ReadLinkCommand(Interp& in, Args args) {
  String path;
  String target;
  TCL_TRY(ExpandPath(in, args[1], &path));
  const int error = FileTree::Of(in).ReadLink(path, &target);
  if (error != 0) return PathError(in, "could not read link", args[1], error);
  return in.Ok(target);
}

Code MakeLink(Interp& in, const Value& name, const Value& target,
              bool is_hard) {
  String path;
  String target_path;
  TCL_TRY(ExpandPath(in, name, &path));
  TCL_TRY(ExpandPath(in, target, &target_path));
  FileTree& tree = FileTree::Of(in);
  const String what = Cat("could not create new link \"", name, "\"");
  const String folder = path.substr(0, path.rfind('/') + 1);
  FileStatus status;
  if (tree.Stat(path, &status, LastLink::kKeep) == 0) {
    return ErrorWithPosixCode(in, Cat(what, ": that path already exists"),
                              EEXIST);
  }
  if (!folder.empty() && !tree.IsFolder(folder)) {
    return PosixError(in, what, ENOENT);
  }
  // A symbolic link's target is relative to the link.
  const bool is_beside = !is_hard && !target_path.starts_with('/');
  if (tree.Stat(is_beside ? folder + target_path : target_path, &status) != 0) {
    return ErrorWithPosixCode(
        in, Cat(what, ": target \"", target, "\" doesn't exist"), ENOENT);
  }
  const int error = is_hard ? tree.MakeHardLink(path, target_path)
                            : tree.MakeSymbolicLink(path, target_path);
  if (error == 0) return in.Ok(target);
  return PathError(in, Cat(what, " pointing to"), target, error);
}

Code LinkCommand(Interp& in, Args args) {
  static constexpr std::string_view kKinds[] = {"-symbolic", "-hard"};
  if (args.size() == 2) return ReadLinkCommand(in, args);
  int kind = 0;
  if (args.size() == 4) TCL_TRY(GetOption(in, args[1], kKinds, &kind));
  return MakeLink(in, args[args.size() - 2], args.back(), kind == 1);
}

constexpr Builtin kCommands[] = {
    {"tcl::file::copy", 0, kMany, "", TransferCommand<true>},
    {"tcl::file::delete", 0, kMany, "", DeleteFilesCommand},
    {"tcl::file::link", 1, 3, "?-linktype? linkname ?target?", LinkCommand},
    {"tcl::file::mkdir", 0, kMany, "", MkdirCommand},
    {"tcl::file::readlink", 1, 1, "name", ReadLinkCommand},
    {"tcl::file::rename", 0, kMany, "", TransferCommand<false>},
};

}  // namespace

Family FileChangeFamily() { return {.commands = kCommands}; }

}  // namespace tcl
