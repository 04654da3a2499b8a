// An inode of the in-memory volume: a file, folder, symbolic link or device.
#ifndef INTERP_IO_FILES_MEMORY_NODE_H_
#define INTERP_IO_FILES_MEMORY_NODE_H_

#include <sys/stat.h>

#include <cstdint>

#include "interp/io/files/file_content.h"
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

  // These save and load a node and all its descendants; see vm/archive.h.
  // SaveTree returns the id that LoadTree takes.
  Value SaveTree(Saver& saver) const;
  static Ref<MemoryNode> LoadTree(Loader& loader, const Value& id);

  mode_t mode = 0;
  // For a device: true for /dev/random and /dev/urandom, false for /dev/null.
  bool is_random = false;
  uint32_t link_count = 0;
  uint64_t number = 0;
  int64_t access_time = 0;
  int64_t modification_time = 0;
  int64_t change_time = 0;
  FileContent content;  // A file's bytes, or a symbolic link's target.
  Table<Ref<MemoryNode>> children;

 private:
  // Loads this node's own fields, and returns its children's names and ids.
  Fields Load(Fields saved);

  Ref<MemoryNode> next_to_free_;
};

}  // namespace tcl

#endif  // INTERP_IO_FILES_MEMORY_NODE_H_
