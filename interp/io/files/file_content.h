// The bytes of a file in memory, and which of them have changed since the
// session was last saved.
#ifndef INTERP_IO_FILES_FILE_CONTENT_H_
#define INTERP_IO_FILES_FILE_CONTENT_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>

#include "interp/value/range_log.h"

namespace tcl {

// Unlike a String, this grows in small steps and without a second copy, so a
// file can fill nearly all of a session's memory. If a method throws, nothing
// has changed.
class FileContent {
 public:
  static constexpr size_t kMaxSize = SIZE_MAX / 4;

  FileContent() = default;
  ~FileContent();
  FileContent(const FileContent&) = delete;
  FileContent& operator=(const FileContent&) = delete;

  std::string_view bytes() const { return {bytes_, size_}; }

  // Any gap before `position` is filled with zeros. `bytes` must not be a view
  // of this content.
  void Write(size_t position, std::string_view bytes);
  void Resize(size_t size);

  // The changes since the last save, or nothing if there has been no save. The
  // saver reads and resets it.
  mutable std::optional<RangeLog> changes;

 private:
  void Reserve(size_t size);
  void SetCapacity(size_t capacity);

  char* bytes_ = nullptr;
  size_t size_ = 0;
  size_t capacity_ = 0;
};

}  // namespace tcl

#endif  // INTERP_IO_FILES_FILE_CONTENT_H_
