// Reads and writes the files of `sessions import` and `sessions export`. An
// empty path means stdin or stdout. On failure, each function prints the reason
// and returns false.
#ifndef CLIENT_CLI_SNAPSHOT_FILE_H_
#define CLIENT_CLI_SNAPSHOT_FILE_H_

#include <string>
#include <string_view>

namespace tcleval::cli {

bool ReadSnapshot(const std::string& path, std::string* snapshot);
// An existing regular file is replaced atomically, so a failure leaves it
// intact.
bool WriteSnapshot(const std::string& path, std::string_view snapshot);

}  // namespace tcleval::cli

#endif  // CLIENT_CLI_SNAPSHOT_FILE_H_
