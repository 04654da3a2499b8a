// A file, a folder, a symbolic link or a device, in the session's memory.
#ifndef INTERP_IO_FILES_MEMORY_NODE_H_
#define INTERP_IO_FILES_MEMORY_NODE_H_

#include <sys/stat.h>

#include <cstdint>
#include <string_view>

#include "interp/value/chars.h"
#include "interp/value/memory.h"
#include "interp/value/table.h"
#include "interp/vm/archive.h"

namespace tcl {

class MemoryNode final : public RefCounted {
 public:
  ~MemoryNode() override;

  bool is_folder() const { return S_ISDIR(mode); }
  // The session owns every node, so the owner's bits decide.
  bool Allows(int access) const {
    return (static_cast<int>(mode >> 6) & access) == access;
  }

  // For a link, its target.
  std::string_view content() const {
    return content_ ? std::string_view(content_->narrow) : "";
  }
  String& MutableContent();

  // It and all below it, as in archive.h. The first gives its id.
  Value SaveTree(Saver& saver) const;
  static Ref<MemoryNode> LoadTree(Loader& loader, const Value& id);

  mode_t mode = 0;
  bool is_random = false;  // A device that never ends; the other is empty.
  uint32_t link_count = 0;
  uint64_t number = 0;
  int64_t access_time = 0;
  int64_t modification_time = 0;
  int64_t change_time = 0;
  Table<Ref<MemoryNode>> children;

 private:
  // Gives the names and ids of its children.
  Fields Load(Fields saved);

  Ref<CharArray> content_;  // What was last saved may share it.
  Ref<MemoryNode> next_to_free_;
};

}  // namespace tcl

#endif  // INTERP_IO_FILES_MEMORY_NODE_H_
