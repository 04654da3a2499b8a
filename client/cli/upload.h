// --upload: copies folders into a session's working folder.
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
  // Lists what is in `folders`, but for names that start with a dot. On
  // failure, says why and returns false.
  [[nodiscard]] bool Scan(const std::vector<std::string>& folders);

  // What the session will call this local file, or "" if it is not sent.
  std::string NameOf(const std::string& path) const;

  // Shows its progress on stderr, if there is much to send.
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
