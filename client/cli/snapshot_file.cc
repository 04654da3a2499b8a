#include "client/cli/snapshot_file.h"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>

#include "client/cli/console.h"

namespace tcleval::cli {
namespace {

bool Check(int error, const char* doing, const std::string& path) {
  if (error != 0) {
    PrintDiagnostic(std::string("cannot ") + doing + " " +
                    (path.empty() ? "the snapshot" : Quoted(path)) + ": " +
                    std::strerror(error));
  }
  return error == 0;
}

int Replace(const std::string& path, std::string_view bytes) {
  std::string draft = path + ".XXXXXX";
  const int file = mkostemp(draft.data(), O_CLOEXEC);
  if (file < 0) return errno;
  int error = WriteAll(file, bytes);
  if (error == 0 &&
      (fsync(file) != 0 || std::rename(draft.c_str(), path.c_str()) != 0))
    error = errno;
  close(file);
  if (error != 0) unlink(draft.c_str());
  return error;
}

}  // namespace

bool ReadSnapshot(const std::string& path, std::string* snapshot) {
  const int file =
      path.empty() ? STDIN_FILENO : open(path.c_str(), O_RDONLY | O_CLOEXEC);
  const int error = file < 0 ? errno : ReadAll(file, SIZE_MAX, snapshot);
  if (file > STDIN_FILENO) close(file);
  return Check(error, "read", path);
}

bool WriteSnapshot(const std::string& path, std::string_view snapshot) {
  if (path.empty()) return Print(snapshot);
  if (struct stat status = {};
      lstat(path.c_str(), &status) != 0 || S_ISREG(status.st_mode))
    return Check(Replace(path, snapshot), "write", path);
  const int file = open(path.c_str(), O_WRONLY | O_TRUNC | O_CLOEXEC);
  const int error = file < 0 ? errno : WriteAll(file, snapshot);
  if (file >= 0) close(file);
  return Check(error, "write", path);
}

}  // namespace tcleval::cli
