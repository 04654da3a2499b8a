// The files of `sessions export` and `sessions import`. An empty path is the
// standard stream. On failure, each says why and returns false.
#ifndef CLIENT_CLI_SNAPSHOT_FILE_H_
#define CLIENT_CLI_SNAPSHOT_FILE_H_

#include <string>
#include <string_view>

namespace tcleval::cli {

bool ReadSnapshot(const std::string& path, std::string* snapshot);
// A file that was there stays whole until the new one is.
bool WriteSnapshot(const std::string& path, std::string_view snapshot);

}  // namespace tcleval::cli

#endif  // CLIENT_CLI_SNAPSHOT_FILE_H_
