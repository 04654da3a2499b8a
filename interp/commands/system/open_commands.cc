// Commands that open files, and those that the sandbox refuses.
#include <fcntl.h>
#include <sys/random.h>
#include <unistd.h>

#include "interp/commands/system/families.h"
#include "interp/io/channel_table.h"
#include "interp/io/channels/basic_drivers.h"
#include "interp/io/files/file_tree.h"
#include "interp/io/files/path.h"
#include "interp/io/files/posix_error.h"
#include "interp/io/session_io.h"
#include "interp/value/text.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

Code Refuse(Interp& in, std::string_view command, std::string_view what) {
  return in.Error(Cat(command, " is not available: the sandbox has no ", what),
                  {"TCL", "OPERATION", "SANDBOX", command});
}

Code ExecCommand(Interp& in, Args /*args*/) {
  return Refuse(in, "exec", "processes");
}

Code SocketCommand(Interp& in, Args /*args*/) {
  return Refuse(in, "socket", "network");
}

Code LoadCommand(Interp& in, Args /*args*/) {
  return Refuse(in, "load", "native libraries");
}

Code UnloadCommand(Interp& in, Args /*args*/) {
  return Refuse(in, "unload", "native libraries");
}

struct AccessMode {
  int flags = O_RDONLY;
  bool is_binary = false;
  bool starts_at_end = false;
};

// Reads a mode such as "r+" or "wb".
bool ParseLetters(std::string_view letters, AccessMode* mode) {
  constexpr int kFlags[] = {O_RDONLY, O_WRONLY | O_CREAT | O_TRUNC,
                            O_WRONLY | O_CREAT | O_APPEND};
  const size_t kind = std::string_view("rwa").find(letters[0]);
  const std::string_view rest = letters.substr(1);
  if (kind == letters.npos) return false;
  mode->flags = kFlags[kind];
  mode->starts_at_end = letters[0] == 'a';
  mode->is_binary = rest == "b" || rest == "b+" || rest == "+b";
  const bool updates = rest == "+" || rest == "b+" || rest == "+b";
  if (updates) mode->flags = (mode->flags & (O_CREAT | O_TRUNC)) | O_RDWR;
  return rest.empty() || updates || mode->is_binary;
}

// Reads a mode such as {WRONLY CREAT}.
Code ParseFlags(Interp& in, const Value& access, AccessMode* mode) {
  static constexpr std::string_view kNames[] = {
      "RDONLY", "WRONLY", "RDWR",   "APPEND",   "BINARY",
      "CREAT",  "EXCL",   "NOCTTY", "NONBLOCK", "TRUNC"};
  constexpr int kFlags[] = {O_RDONLY, O_WRONLY, O_RDWR, O_APPEND, 0,
                            O_CREAT,  O_EXCL,   0,      0,        O_TRUNC};
  List words;
  if (GetList(in, access, &words) != kOk) {
    in.AddErrorInfo(
        Cat("\n    while processing open access modes \"", access, "\""));
    return kError;
  }
  bool has_direction = false;
  for (const Value& word : words) {
    const int index = FindOption(word.str(), kNames, Match::kExact);
    if (index < 0) {
      return in.Error(Cat("invalid access mode \"", word,
                          "\": must be RDONLY, WRONLY, RDWR, APPEND, BINARY, "
                          "CREAT, EXCL, NOCTTY, NONBLOCK, or TRUNC"));
    }
    if (index < 3) {
      has_direction = true;
      mode->flags &= ~O_ACCMODE;
    }
    mode->flags |= kFlags[index];
    mode->is_binary |= word == "BINARY";
    mode->starts_at_end |= word == "APPEND";
  }
  if (has_direction) return kOk;
  return in.Error("access mode must include either RDONLY, WRONLY, or RDWR");
}

Code GetAccessMode(Interp& in, const Value& access, AccessMode* mode) {
  const std::string_view text = access.str();
  if (text.empty() || text[0] < 'a' || text[0] > 'z') {
    return ParseFlags(in, access, mode);
  }
  if (ParseLetters(text, mode)) return kOk;
  return in.Error(Cat("illegal access mode \"", access, "\""));
}

Code OpenCommand(Interp& in, Args args) {
  int permissions = 0666;
  AccessMode mode;
  if (args.size() == 4) TCL_TRY(GetInt(in, args[3], &permissions));
  if (args[1].str().starts_with('|')) return Refuse(in, "open |", "processes");
  if (args.size() > 2) TCL_TRY(GetAccessMode(in, args[2], &mode));
  String path;
  TCL_TRY(ExpandPath(in, args[1], &path));
  if (path.find('\0') != String::npos) {
    return in.Error(Cat("couldn't open \"", args[1],
                        "\": filename is invalid on this platform"));
  }

  Ref<OpenFile> file;
  int error = FileTree::Of(in).Open(path, mode.flags, permissions, &file);
  if (int64_t end = 0; error == 0 && mode.starts_at_end) {
    error = file->Seek(0, SEEK_END, &end);
  }
  if (error != 0) return PathError(in, "couldn't open", args[1], error);
  const int access = mode.flags & O_ACCMODE;
  const Ref<Channel> channel = OpenChannel(in, NewFileDriver(file),
                                           access == O_RDONLY   ? kReadable
                                           : access == O_WRONLY ? kWritable
                                                                : kBothWays);
  if (mode.is_binary) channel->MakeBinary();
  return in.Ok(channel->name());
}

String RandomLetters() {
  constexpr std::string_view kLetters =
      "0123456789ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
  uint8_t bytes[6] = {};
  if (getrandom(bytes, sizeof bytes, 0) < 0) return "XXXXXX";
  String letters;
  for (const uint8_t byte : bytes) letters += kLetters[byte % kLetters.size()];
  return letters;
}

// Creates a file with a random name based on `pattern`, in the pattern's folder
// if it names one. Returns 0 or an errno value.
int MakeTemporaryFile(FileTree& tree, std::string_view pattern,
                      std::string_view default_folder, String* path,
                      Ref<OpenFile>* file) {
  constexpr int kAttempts = 100;
  const size_t tail = pattern.rfind('/') + 1;
  std::string_view folder = pattern.substr(0, tail);
  std::string_view stem = pattern.substr(tail);
  const std::string_view extension = PathExtension(stem);
  stem.remove_suffix(extension.size());
  if (!tree.IsFolder(folder)) folder = default_folder;
  int error = EEXIST;
  for (int i = 0; i < kAttempts && error == EEXIST; ++i) {
    *path = ChildPath(folder, Cat(stem.empty() ? "tcl" : stem, "_",
                                  RandomLetters(), extension));
    error = tree.Open(*path, O_RDWR | O_CREAT | O_EXCL, 0600, file);
  }
  return error;
}

Code TempfileCommand(Interp& in, Args args) {
  FileTree& tree = FileTree::Of(in);
  String path;
  Ref<OpenFile> file;
  const std::string_view pattern = args.size() == 3 ? args[2].str() : "";
  int error = MakeTemporaryFile(tree, pattern, "/tmp", &path, &file);
  // A read-only mount may cover /tmp, for example when the script itself is in
  // /tmp.
  if (std::string_view culprit;
      error == EROFS && tree.MakeFolders("/var/tmp", &culprit) == 0) {
    error = MakeTemporaryFile(tree, pattern, "/var/tmp", &path, &file);
  }
  if (error != 0) return PosixError(in, "can't create temporary file", error);
  const Code code = args.size() == 1 ? kOk : SetVar(in, args[1], Value(path));
  if (args.size() == 1 || code != kOk) tree.Remove(path);
  TCL_TRY(code);
  return in.Ok(OpenChannel(in, NewFileDriver(file), kBothWays)->name());
}

Code SourceCommand(Interp& in, Args args) {
  static constexpr std::string_view kOptions[] = {"-encoding"};
  if (args.size() == 3) {
    return in.WrongArgs(args.first(1), "?-encoding name? fileName");
  }
  if (int option = 0; args.size() == 4) {
    TCL_TRY(GetOption(in, args[1], kOptions, &option, "option", Match::kExact));
  }
  return StartSourceFile(in, args.back(), std::nullopt,
                         args.size() == 4 ? args[2].str() : "",
                         /*is_top_level=*/false);
}

Code PidCommand(Interp& in, Args args) {
  if (args.size() == 1) return in.Ok(getpid());
  Ref<Channel> channel;
  TCL_TRY(GetChannel(in, args[1], 0, &channel));
  return in.Ok();
}

constexpr Builtin kCommands[] = {
    {"exec", 0, kMany, "", ExecCommand},
    {"load", 0, kMany, "", LoadCommand},
    {"open", 1, 3, "fileName ?access? ?permissions?", OpenCommand},
    {"pid", 0, 1, "?channelId?", PidCommand},
    {"socket", 0, kMany, "", SocketCommand},
    {"source", 1, 3, "?-encoding name? fileName", SourceCommand},
    {"unload", 0, kMany, "", UnloadCommand},
    {"tcl::file::tempfile", 0, 2, "?nameVar? ?template?", TempfileCommand},
};

}  // namespace

Family OpenFamily() { return {.commands = kCommands}; }

}  // namespace tcl
