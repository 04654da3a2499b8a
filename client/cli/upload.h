// Implements --upload, which copies folders into a session's working folder.
#ifndef CLIENT_CLI_UPLOAD_H_
#define CLIENT_CLI_UPLOAD_H_

#include <cstdint>
#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "client/client.h"

namespace tcleval::cli {

class Upload {
 public:
  // Lists the contents of `folders`, except for names that start with a dot. On
  // failure, prints the reason and returns false.
  [[nodiscard]] bool Scan(const std::vector<std::string>& folders);

  // Returns the name that the local file `path` will have in the session, or ""
  // if the file is not uploaded.
  std::string NameOf(const std::string& path) const;

  // Uploads what Scan found. If there is much to send, shows the progress on
  // stderr.
  absl::Status SendTo(const ClientSession& session);

 private:
  struct Item {
    std::filesystem::path source;
    std::string name;
    bool is_folder;
  };

  void AddFolder(const std::filesystem::path& folder);
  absl::Status Send(const Item& item, const ClientSession& session);
  void ShowProgress();

  std::vector<Item> items_;
  uint64_t total_bytes_ = 0;
  uint64_t sent_bytes_ = 0;
  size_t sent_items_ = 0;
  int shown_percent_ = -1;
};

}  // namespace tcleval::cli

#endif  // CLIENT_CLI_UPLOAD_H_
