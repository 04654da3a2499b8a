// The subcommands of `file` that work on names or examine one file, and `cd`
// and `pwd`.
#include <unistd.h>

#include "interp/commands/system/families.h"
#include "interp/io/files/file_tree.h"
#include "interp/io/files/path.h"
#include "interp/io/files/posix_error.h"
#include "interp/value/text.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

Code DirnameCommand(Interp& in, Args args) {
  Value folder;
  TCL_TRY(PathFolder(in, args[1], &folder));
  return in.Ok(std::move(folder));
}

Code TailCommand(Interp& in, Args args) {
  Value tail;
  TCL_TRY(PathTail(in, args[1], &tail));
  return in.Ok(std::move(tail));
}

Code ExtensionCommand(Interp& in, Args args) {
  return in.Ok(PathExtension(args[1].str()));
}

Code RootnameCommand(Interp& in, Args args) {
  const std::string_view path = args[1].str();
  return in.Ok(path.substr(0, path.size() - PathExtension(path).size()));
}

Code JoinCommand(Interp& in, Args args) {
  String path;
  for (const Value& part : args.subspan(1)) JoinPath(Text(part), &path);
  return in.Ok(path);
}

Code SplitCommand(Interp& in, Args args) {
  return in.Ok(SplitPath(args[1].str()));
}

Code PathtypeCommand(Interp& in, Args args) {
  return in.Ok(IsAbsolutePath(args[1].str()) ? "absolute" : "relative");
}

Code NativenameCommand(Interp& in, Args args) {
  String path;
  TCL_TRY(ExpandPath(in, args[1], &path));
  return in.Ok(path);
}

Code NormalizeCommand(Interp& in, Args args) {
  String path;
  TCL_TRY(ExpandPath(in, args[1], &path));
  return in.Ok(FileTree::Of(in).Normalize(path));
}

Code NoPathError(Interp& in) {
  return in.Error("unrecognised path", {"TCL", "LOOKUP", "FILESYSTEM", ""});
}

Code SeparatorCommand(Interp& in, Args args) {
  return args.back().empty() ? NoPathError(in) : in.Ok("/");
}

Code SystemCommand(Interp& in, Args args) {
  return args[1].empty() ? NoPathError(in) : in.Ok("native");
}

Code VolumesCommand(Interp& in, Args /*args*/) { return in.Ok("/"); }

// ExpandPath for the commands that only answer yes or no. On an error it
// returns the empty path, which never exists.
String ExpandQuietly(Interp& in, const Value& path) {
  if (!path.str().starts_with('~')) return String(path.str());
  const SavedCompletion saved(in);
  String expanded;
  return ExpandPath(in, path, &expanded) == kOk ? expanded : "";
}

Code ExistsCommand(Interp& in, Args args) {
  return in.Ok(FileTree::Of(in).Exists(ExpandQuietly(in, args[1])));
}

Code IsDirectoryCommand(Interp& in, Args args) {
  return in.Ok(FileTree::Of(in).IsFolder(ExpandQuietly(in, args[1])));
}

template <int kMode>
Code AccessCommand(Interp& in, Args args) {
  return in.Ok(FileTree::Of(in).Access(ExpandQuietly(in, args[1]), kMode) == 0);
}

template <bool (*kTest)(const FileStatus&)>
Code TestCommand(Interp& in, Args args) {
  FileStatus status;
  return in.Ok(FileTree::Of(in).Stat(ExpandQuietly(in, args[1]), &status) ==
                   0 &&
               kTest(status));
}

bool IsFile(const FileStatus& status) { return S_ISREG(status.st_mode); }
bool IsOwned(const FileStatus& status) { return status.st_uid == geteuid(); }

Code GetStatus(Interp& in, const Value& name, LastLink last,
               FileStatus* status) {
  String path;
  TCL_TRY(ExpandPath(in, name, &path));
  const int error = FileTree::Of(in).Stat(path, status, last);
  return error == 0 ? kOk : PathError(in, "could not read", name, error);
}

std::string_view TypeName(mode_t mode) {
  switch (mode & S_IFMT) {
    case S_IFREG:
      return "file";
    case S_IFDIR:
      return "directory";
    case S_IFLNK:
      return "link";
    case S_IFCHR:
      return "characterSpecial";
    case S_IFBLK:
      return "blockSpecial";
    case S_IFIFO:
      return "fifo";
    default:
      return "socket";
  }
}

Code TypeCommand(Interp& in, Args args) {
  FileStatus status;
  TCL_TRY(GetStatus(in, args[1], LastLink::kKeep, &status));
  return in.Ok(TypeName(status.st_mode));
}

Code SizeCommand(Interp& in, Args args) {
  FileStatus status;
  TCL_TRY(GetStatus(in, args[1], LastLink::kFollow, &status));
  return in.Ok(status.st_size);
}

template <LastLink kLast>
Code StatCommand(Interp& in, Args args) {
  FileStatus status;
  TCL_TRY(GetStatus(in, args[1], kLast, &status));
  const std::pair<std::string_view, int64_t> numbers[] = {
      {"dev", status.st_dev},       {"ino", status.st_ino},
      {"nlink", status.st_nlink},   {"uid", status.st_uid},
      {"gid", status.st_gid},       {"size", status.st_size},
      {"blocks", status.st_blocks}, {"blksize", status.st_blksize},
      {"atime", status.st_atime},   {"mtime", status.st_mtime},
      {"ctime", status.st_ctime},   {"mode", status.st_mode},
  };
  for (const auto& [key, number] : numbers) {
    TCL_TRY(SetVar(in, VarName(args[2], Value(key)), Value::Int(number)));
  }
  TCL_TRY(SetVar(in, VarName(args[2], Value("type")),
                 Value(TypeName(status.st_mode))));
  return in.Ok();
}

template <bool kIsAccess>
Code TimeCommand(Interp& in, Args args) {
  FileStatus status;
  TCL_TRY(GetStatus(in, args[1], LastLink::kFollow, &status));
  if (args.size() == 3) {
    int64_t time = 0;
    String path;
    TCL_TRY(GetWide(in, args[2], &time));
    TCL_TRY(ExpandPath(in, args[1], &path));
    FileChange change;
    (kIsAccess ? change.access_time : change.modification_time) = time;
    if (const int error = FileTree::Of(in).Change(path, change)) {
      return PathError(
          in,
          Cat("could not set ", kIsAccess ? "access" : "modification",
              " time for file"),
          args[1], error);
    }
    TCL_TRY(GetStatus(in, args[1], LastLink::kFollow, &status));
  }
  return in.Ok(kIsAccess ? status.st_atime : status.st_mtime);
}

Code CdCommand(Interp& in, Args args) {
  const Value name = args.size() == 2 ? args[1] : Value("~");
  String path;
  TCL_TRY(ExpandPath(in, name, &path));
  const int error = FileTree::Of(in).ChangeFolder(path);
  if (error == 0) return in.Ok();
  return PathError(in, "couldn't change working directory to", name, error);
}

Code PwdCommand(Interp& in, Args /*args*/) {
  return in.Ok(FileTree::Of(in).working_folder());
}

constexpr Builtin kCommands[] = {
    {"cd", 0, 1, "?dirName?", CdCommand},
    {"pwd", 0, 0, "", PwdCommand},
    {"tcl::file::atime", 1, 2, "name ?time?", TimeCommand<true>},
    {"tcl::file::dirname", 1, 1, "name", DirnameCommand},
    {"tcl::file::executable", 1, 1, "name", AccessCommand<X_OK>},
    {"tcl::file::exists", 1, 1, "name", ExistsCommand},
    {"tcl::file::extension", 1, 1, "name", ExtensionCommand},
    {"tcl::file::isdirectory", 1, 1, "name", IsDirectoryCommand},
    {"tcl::file::isfile", 1, 1, "name", TestCommand<IsFile>},
    {"tcl::file::join", 1, kMany, "name ?name ...?", JoinCommand},
    {"tcl::file::lstat", 2, 2, "name varName", StatCommand<LastLink::kKeep>},
    {"tcl::file::mtime", 1, 2, "name ?time?", TimeCommand<false>},
    {"tcl::file::nativename", 1, 1, "name", NativenameCommand},
    {"tcl::file::normalize", 1, 1, "name", NormalizeCommand},
    {"tcl::file::owned", 1, 1, "name", TestCommand<IsOwned>},
    {"tcl::file::pathtype", 1, 1, "name", PathtypeCommand},
    {"tcl::file::readable", 1, 1, "name", AccessCommand<R_OK>},
    {"tcl::file::rootname", 1, 1, "name", RootnameCommand},
    {"tcl::file::separator", 0, 1, "?name?", SeparatorCommand},
    {"tcl::file::size", 1, 1, "name", SizeCommand},
    {"tcl::file::split", 1, 1, "name", SplitCommand},
    {"tcl::file::stat", 2, 2, "name varName", StatCommand<LastLink::kFollow>},
    {"tcl::file::system", 1, 1, "name", SystemCommand},
    {"tcl::file::tail", 1, 1, "name", TailCommand},
    {"tcl::file::type", 1, 1, "name", TypeCommand},
    {"tcl::file::volumes", 0, 0, "", VolumesCommand},
    {"tcl::file::writable", 1, 1, "name", AccessCommand<W_OK>},
};

constexpr BuiltinEnsemble kEnsembles[] = {{"file", "tcl::file"}};

}  // namespace

Family FileFamily() { return {.commands = kCommands, .ensembles = kEnsembles}; }

}  // namespace tcl
