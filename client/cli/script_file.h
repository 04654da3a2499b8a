// The script file that the command line names.
#ifndef CLIENT_CLI_SCRIPT_FILE_H_
#define CLIENT_CLI_SCRIPT_FILE_H_

#include <optional>
#include <string>
#include <vector>

namespace tcleval::cli {

struct ScriptFile {
  // For `argv0` and `info script`; empty for standard input. It is the path as
  // typed, unless that leads through a link to a folder: a sandbox shows the
  // folder at its real path only, and the script must find its neighbours.
  std::string name;
  std::string bytes;  // As saved.
  // The folder of `name`, and that of its target if it is a link. None for a
  // pipe or a device.
  std::vector<std::string> folders;
};

// Reads `path`, or standard input if that is "-". On failure, it prints Tcl's
// message and returns nothing.
std::optional<ScriptFile> ReadScriptFile(const std::string& path);

// `path` made absolute and free of links, or "" if it leads nowhere.
std::string RealPath(const std::string& path);

// What stands before the last slash, or "." if there is none.
std::string FolderOf(const std::string& path);

}  // namespace tcleval::cli

#endif  // CLIENT_CLI_SCRIPT_FILE_H_
