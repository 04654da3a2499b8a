#include "client/cli/upload.h"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <system_error>

#include "absl/strings/str_format.h"
#include "client/cli/console.h"
#include "common/failure_cause.h"
#include "interp/interpreter.h"

namespace tcleval::cli {
namespace {

namespace fs = std::filesystem;

constexpr uint64_t kManyBytes = uint64_t{4} << 20;
constexpr size_t kManyItems = 500;
// For the progress figure, each item counts as this many bytes, which take
// about as long to send as an empty item does.
constexpr uint64_t kItemCost = uint64_t{32} << 10;
constexpr size_t kLargestFile = INT32_MAX;

// Returns a file's name in the session. A leading "~" is escaped, because Tcl
// would read it as a home folder.
std::string SessionName(const fs::path& relative) {
  const std::string name = tcl::DecodeScriptFile(relative.string());
  return name.starts_with('~') ? "./" + name : name;
}

}  // namespace

bool Upload::Scan(const std::vector<std::string>& folders) {
  try {
    for (const std::string& folder : folders) AddFolder(folder);
  } catch (const fs::filesystem_error& error) {
    PrintDiagnostic("cannot upload " + Quoted(error.path1().string()) + ": " +
                    error.code().message());
    return false;
  }
  return true;
}

void Upload::AddFolder(const fs::path& folder) {
  for (fs::recursive_directory_iterator at(folder), end; at != end; ++at) {
    const fs::path& path = at->path();
    const bool is_folder = at->is_directory() && !at->is_symlink();
    if (path.filename().string().starts_with('.')) {
      at.disable_recursion_pending();
    } else if (is_folder || at->is_regular_file()) {
      items_.push_back(
          {path, SessionName(path.lexically_relative(folder)), is_folder});
      if (!is_folder) total_bytes_ += at->file_size();
    } else {
      PrintDiagnostic("not uploading " + Quoted(path.string()) +
                      ": it is no file or real folder");
    }
  }
}

std::string Upload::NameOf(const std::string& path) const {
  for (const Item& item : items_) {
    std::error_code error;
    if (item.source.filename() == fs::path(path).filename() &&
        fs::equivalent(item.source, path, error)) {
      return item.name;
    }
  }
  return "";
}

absl::Status Upload::SendTo(const ClientSession& session) {
  absl::Status status;
  for (auto item = items_.begin(); item != items_.end() && status.ok();
       ++item) {
    status = Send(*item, session);
    if (status.ok()) {
      ++sent_items_;
      ShowProgress();
    } else {
      status = WithFailureCause(
          {status.code(), "cannot upload " + Quoted(item->source.string()) +
                              ": " + std::string(status.message())},
          GetFailureCause(status));
    }
  }
  if (shown_percent_ >= 0 && isatty(STDERR_FILENO)) PrintError("\n");
  return status;
}

absl::Status Upload::Send(const Item& item, const ClientSession& session) {
  if (item.is_folder) {
    const auto response = session.Call({"::tcl::file::mkdir", item.name});
    if (!response.ok() || response->code() == 0) return response.status();
    return absl::FailedPreconditionError(response->result());
  }
  std::string content;
  const int file = open(item.source.c_str(), O_RDONLY | O_CLOEXEC);
  const int error = file < 0 ? errno : ReadAll(file, kLargestFile, &content);
  if (file >= 0) close(file);
  if (error != 0) return absl::FailedPreconditionError(std::strerror(error));
  return session.PutFile(item.name, content, [this](size_t bytes) {
    sent_bytes_ += bytes;
    ShowProgress();
  });
}

// A terminal gets one line that is updated in place. Any other stderr gets a
// new line every 25%.
void Upload::ShowProgress() {
  if (total_bytes_ < kManyBytes && items_.size() < kManyItems) return;
  const bool is_terminal = isatty(STDERR_FILENO) != 0;
  const int step = is_terminal ? 1 : 25;
  const auto percent =
      static_cast<int>(100 * (sent_bytes_ + sent_items_ * kItemCost) /
                       (total_bytes_ + items_.size() * kItemCost));
  if (shown_percent_ >= 0 && percent / step == shown_percent_ / step) return;
  shown_percent_ = percent;
  constexpr double kMiB = 1 << 20;
  PrintError(absl::StrFormat("%stcleval: uploading, %d%%: %.1f of %.1f MiB%s",
                             is_terminal ? "\r" : "", percent,
                             sent_bytes_ / kMiB, total_bytes_ / kMiB,
                             is_terminal ? "" : "\n"));
}

}  // namespace tcleval::cli
