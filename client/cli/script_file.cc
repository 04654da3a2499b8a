#include "client/cli/script_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cctype>
#include <cerrno>
#include <climits>
#include <cstdlib>
#include <cstring>

#include "client/cli/console.h"

namespace tcleval::cli {
namespace {

// A script's size is bounded so that an endless input cannot use all memory,
// and so that a request fits in protobuf's 2 GiB.
constexpr size_t kLargestScript = size_t{1} << 30;

// Returns 0, or an errno value.
int ReadFile(const std::string& path, std::string* bytes) {
  const int descriptor = open(path.c_str(), O_RDONLY | O_CLOEXEC);
  if (descriptor < 0) return errno;
  const int error = ReadAll(descriptor, kLargestScript, bytes);
  close(descriptor);
  return error;
}

std::string TclErrorText(int error) {
  if (error == EISDIR) return "illegal operation on a directory";
  std::string text = std::strerror(error);
  text[0] = static_cast<char>(std::tolower(text[0]));
  return text;
}

bool IsOfType(const std::string& path, mode_t type) {
  struct stat status = {};
  return lstat(path.c_str(), &status) == 0 && (status.st_mode & S_IFMT) == type;
}

bool PassesLinkedFolder(const std::string& path) {
  for (size_t slash = path.find('/', 1); slash != std::string::npos;
       slash = path.find('/', slash + 1)) {
    if (IsOfType(path.substr(0, slash), S_IFLNK)) return true;
  }
  return false;
}

void Locate(const std::string& path, ScriptFile& script) {
  script.name = path;
  const std::string folder = RealPath(FolderOf(path));
  const std::string target = RealPath(path);
  // /dev/stdin and /dev/fd/N can resolve to a regular file, but their folders
  // must not be mounted.
  const bool names_descriptor =
      folder == "/dev" || folder.starts_with("/proc/");
  if (names_descriptor || !IsOfType(target, S_IFREG)) return;
  script.folders = {folder, FolderOf(target)};
  if (PassesLinkedFolder(path)) {
    script.name = folder + path.substr(path.rfind('/'));
  }
}

}  // namespace

std::optional<ScriptFile> ReadScriptFile(const std::string& path) {
  ScriptFile script;
  const bool is_stdin = path == "-";
  const int error = is_stdin
                        ? ReadAll(STDIN_FILENO, kLargestScript, &script.bytes)
                        : ReadFile(path, &script.bytes);
  if (error != 0) {
    PrintError("couldn't read file " + Quoted(is_stdin ? "stdin" : path) +
               ": " + TclErrorText(error) + "\n");
    return std::nullopt;
  }
  if (!is_stdin) Locate(path, script);
  return script;
}

std::string RealPath(const std::string& path) {
  char real[PATH_MAX];
  return realpath(path.c_str(), real) != nullptr ? real : "";
}

std::string FolderOf(const std::string& path) {
  const size_t slash = path.rfind('/');
  if (slash == std::string::npos) return ".";
  return slash == 0 ? "/" : path.substr(0, slash);
}

}  // namespace tcleval::cli
