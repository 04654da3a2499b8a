#include "interp/io/files/memory_node.h"

#include <utility>

#include "interp/value/chars.h"
#include "interp/value/utf8.h"

namespace tcl {
namespace {

constexpr SavedKind kFileRecord{5};
constexpr size_t kContentField = 7;

bool IsFileName(std::string_view name) {
  return !name.empty() && name != "." && name != ".." &&
         name.find_first_of(std::string_view("/\0", 2)) == name.npos;
}

}  // namespace

// Frees descendants iteratively, through a list linked by `next_to_free_`,
// because renaming can nest folders deeply enough to overflow the stack.
MemoryNode::~MemoryNode() {
  Ref<MemoryNode> waiting;
  const auto take_folders = [&](MemoryNode& folder) {
    for (auto& child : std::exchange(folder.children, {})) {
      if (!child.value || child.value->refs() > 1 ||
          child.value->children.empty())
        continue;
      child.value->next_to_free_ = std::move(waiting);
      waiting = std::move(child.value);
    }
  };
  take_folders(*this);
  while (const Ref<MemoryNode> folder = std::move(waiting)) {
    waiting = std::move(folder->next_to_free_);
    take_folders(*folder);
  }
}

Value MemoryNode::SaveTree(Saver& saver) const {
  Table<bool> seen;  // The visited files that have several hard links.
  for (Vector<const MemoryNode*> waiting = {this}; !waiting.empty();) {
    const MemoryNode& node = *waiting.back();
    waiting.pop_back();
    List names;
    for (const auto& child : node.children) {
      Poll();
      const Value id = saver.IdOf(child.value.get());
      AddFields(&names, child.key, id);
      if (child.value->link_count == 1 || !std::exchange(seen[id], true))
        waiting.push_back(child.value.get());
    }
    saver.PutWithBytes(
        node,
        Record(kFileRecord, node.mode, node.is_random, node.number,
               node.access_time, node.modification_time, node.change_time,
               Value::Empty(), std::move(names)),
        kContentField, node.content.bytes(), &node.content.changes);
  }
  return saver.IdOf(this);
}

Fields MemoryNode::Load(Fields saved) {
  mode = saved.Int(0, S_IFMT | ALLPERMS);
  Require(is_folder() || S_ISREG(mode) || S_ISLNK(mode) || S_ISCHR(mode),
          "a file is of no known type");
  is_random = saved.Bool() && S_ISCHR(mode);
  number = saved.Int();
  for (int64_t* time : {&access_time, &modification_time, &change_time})
    *time = saved.Int(INT64_MIN, INT64_MAX);
  const Value bytes = saved.Next();
  content.Write(0, BytesOf(bytes).narrow());
  content.changes.emplace().Reset(content.bytes().size());
  Require(
      !S_ISLNK(mode) || (IsValidText(content.bytes()) &&
                         content.bytes().find('\0') == std::string_view::npos),
      "a link's target is malformed");
  Fields names = saved.Nested();
  Require(is_folder() || !names.has_more(), "a file has children");
  return names;
}

Ref<MemoryNode> MemoryNode::LoadTree(Loader& loader, const Value& id) {
  Table<MemoryNode*> files;
  Vector<std::pair<MemoryNode*, Fields>> folders;
  const auto load = [&](const Value& node_id) -> Ref<MemoryNode> {
    if (MemoryNode* const* known = files.Find(node_id)) return *known;
    Ref<MemoryNode> node = New<MemoryNode>();
    Fields names = node->Load(loader.Claim(node_id, kFileRecord, *node));
    loader.ForgetField(node_id, kContentField);
    if (node->is_folder()) {
      folders.emplace_back(node.get(), std::move(names));
    } else {
      files[node_id] = node.get();
    }
    return node;
  };
  Ref<MemoryNode> root = load(id);
  Require(root->is_folder(), "the root is no folder");
  while (!folders.empty()) {
    auto [folder, names] = std::move(folders.back());
    folders.pop_back();
    while (names.has_more()) {
      const Value name(names.Next().str());
      Require(IsFileName(name.str()) && folder->children.Find(name) == nullptr,
              "a file has a bad name");
      const Ref<MemoryNode> child = load(names.Next());
      folder->children[name] = child;
      ++child->link_count;
    }
  }
  return root;
}

}  // namespace tcl
