// The script file that the command line names.
#ifndef CLIENT_CLI_SCRIPT_FILE_H_
#define CLIENT_CLI_SCRIPT_FILE_H_

#include <optional>
#include <string>
#include <vector>

namespace tcleval::cli {

struct ScriptFile {
  // The name for `argv0` and `info script`, which is empty for standard input.
  // It is the path as typed, unless that path leads through a link to a folder.
  // Then the folder's real path is used, because the sandbox shows the folder
  // only there, and the script must be able to find the files beside it.
  std::string name;
  std::string bytes;  // The file's raw bytes.
  // The folder of `name`, and the folder of its target if it is a link. The
  // list is empty for a pipe or a device.
  std::vector<std::string> folders;
};

// Reads `path`, or standard input if that is "-". On failure, it prints Tcl's
// message and returns nothing.
std::optional<ScriptFile> ReadScriptFile(const std::string& path);

// Returns `path` made absolute and free of links, or "" if it does not exist.
std::string RealPath(const std::string& path);

// Returns the part of `path` before the last slash, or "." if there is no
// slash.
std::string FolderOf(const std::string& path);

}  // namespace tcleval::cli

#endif  // CLIENT_CLI_SCRIPT_FILE_H_
