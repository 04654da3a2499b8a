#include "interp/io/files/memory_volume.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <climits>

#include "interp/io/files/memory_node.h"
#include "interp/io/files/path.h"
#include "interp/io/files/posix_error.h"
#include "interp/value/table.h"

namespace tcl {
namespace {

constexpr mode_t kUmask = 022;
constexpr mode_t kFolderMode = S_IFDIR | 0755;
constexpr int64_t kBlockSize = 4096;
constexpr int64_t kSectorSize = 512;

int64_t Seconds(const Host& host) {
  return std::chrono::system_clock::to_time_t(host.Now());
}

using Node = MemoryNode;

class MemoryFile final : public OpenFile {
 public:
  MemoryFile(const Host& host, Node* node, int flags)
      : host_(host), node_(node), flags_(flags) {}

  int Read(size_t limit, String* out) override {
    if (node_->is_folder()) return EISDIR;
    if (node_->is_random) return ReadRandom(limit, out);
    const std::string_view content = node_->content.bytes();
    if (position_ >= content.size()) return 0;
    const std::string_view bytes = content.substr(position_, limit);
    out->append(bytes);
    position_ += bytes.size();
    return 0;
  }

  int Write(std::string_view bytes) override {
    if (S_ISCHR(node_->mode)) return 0;
    if ((flags_ & O_APPEND) != 0) position_ = node_->content.bytes().size();
    if (position_ > FileContent::kMaxSize) return EFBIG;
    node_->content.Write(position_, bytes);
    position_ += bytes.size();
    Touch();
    return 0;
  }

  int Seek(int64_t offset, int origin, int64_t* position) override {
    const size_t base = origin == SEEK_SET   ? 0
                        : origin == SEEK_CUR ? position_
                                             : node_->content.bytes().size();
    if (__builtin_add_overflow(offset, base, position) || *position < 0) {
      return EINVAL;
    }
    position_ = *position;
    return 0;
  }

  int Truncate(int64_t size) override {
    if (!S_ISREG(node_->mode) || (flags_ & O_ACCMODE) == O_RDONLY) {
      return EINVAL;
    }
    if (static_cast<size_t>(size) > FileContent::kMaxSize) return EFBIG;
    node_->content.Resize(size);
    Touch();
    return 0;
  }

  bool is_on_host() const override { return false; }

 private:
  static int ReadRandom(size_t limit, String* out) {
    char bytes[256];  // getentropy's limit for one call.
    const size_t size = std::min(limit, sizeof bytes);
    if (getentropy(bytes, size) != 0) return EIO;
    out->append(bytes, size);
    return 0;
  }
  void Touch() {
    node_->change_time = node_->modification_time = Seconds(host_);
  }

  const Host& host_;
  const Ref<Node> node_;
  const int flags_;
  size_t position_ = 0;
};

class MemoryVolume final : public Volume {
 public:
  explicit MemoryVolume(const Host& host)
      : host_(host), root_(NewNode(kFolderMode)) {
    EnsureFolder("/tmp").mode = S_IFDIR | S_ISVTX | 0777;
    Attach({&EnsureFolder("/dev"), "null"}, NewNode(S_IFCHR | 0666));
    const Ref<Node> random = NewNode(S_IFCHR | 0666);
    random->is_random = true;
    for (const char* name : {"random", "urandom"})
      Attach({&EnsureFolder("/dev"), name}, random);
    EnsureFolder(host.world().working_directory);
    CoverMounts();
  }

  MemoryVolume(const Host& host, Loader& loader, Fields saved)
      : host_(host),
        node_count_(saved.Int()),
        root_(Node::LoadTree(loader, saved.Next())) {
    CoverMounts();
  }

  Value Save(Saver& saver) const {
    return Record(node_count_, root_->SaveTree(saver));
  }

  int Probe(const String& path, Expect expect) override {
    Place place;
    TCL_TRY_POSIX(FindTarget(path, &place));
    return expect == Expect::kFolder && !place.node->is_folder() ? ENOTDIR : 0;
  }

  int Stat(const String& path, FileStatus* status) override {
    // Each of these is a system call, which costs more than all the rest.
    static const uid_t user = geteuid();
    static const gid_t group = getegid();
    Place place;
    TCL_TRY_POSIX(FindExisting(path, &place));
    const Node& node = *place.node;
    *status = {};
    status->st_ino = node.number;
    status->st_mode = node.mode;
    status->st_nlink = node.is_folder() ? 2 : node.link_count;
    status->st_uid = user;
    status->st_gid = group;
    status->st_size = node.is_folder()
                          ? kBlockSize
                          : static_cast<int64_t>(node.content.bytes().size());
    status->st_blksize = kBlockSize;
    status->st_blocks = (status->st_size + kSectorSize - 1) / kSectorSize;
    status->st_atime = node.access_time;
    status->st_mtime = node.modification_time;
    status->st_ctime = node.change_time;
    return 0;
  }

  int Access(const String& path, int mode) override {
    Place place;
    TCL_TRY_POSIX(FindTarget(path, &place));
    return place.node->Allows(mode) ? 0 : EACCES;
  }

  int Open(const String& path, int flags, mode_t permissions,
           Ref<OpenFile>* file) override {
    Place place;
    TCL_TRY_POSIX(Find(path, &place));
    Ref<Node> node = place.node;
    if (node) {
      TCL_TRY_POSIX(CheckOpen(*node, flags));
    } else {
      if ((flags & O_CREAT) == 0) return ENOENT;
      node = NewNode(S_IFREG | (permissions & ALLPERMS & ~kUmask));
      TCL_TRY_POSIX(Add(path, node));
    }
    *file = New<MemoryFile>(host_, node.get(), flags);
    if ((flags & O_TRUNC) != 0) (*file)->Truncate(0);
    return 0;
  }

  int ListFolder(const String& path, FolderVisitor& visitor) override {
    Place place;
    TCL_TRY_POSIX(FindTarget(path, &place));
    if (!place.node->is_folder()) return ENOTDIR;
    if (!place.node->Allows(R_OK)) return EACCES;
    for (const auto& child : place.node->children) {
      Poll();
      visitor.Visit(child.key.str(), child.value->mode & S_IFMT);
    }
    return 0;
  }

  int ReadLink(const String& path, String* target) override {
    Place place;
    TCL_TRY_POSIX(FindExisting(path, &place));
    if (!S_ISLNK(place.node->mode)) return EINVAL;
    *target = place.node->content.bytes();
    return 0;
  }

  int MakeFolder(const String& path) override {
    return Add(path, NewNode(kFolderMode));
  }

  int MakeSymbolicLink(const String& path, const String& target) override {
    const Ref<Node> link = NewNode(S_IFLNK | ACCESSPERMS);
    link->content.Write(0, target);
    return Add(path, link);
  }

  int MakeHardLink(const String& path, const String& existing) override {
    Place place;
    TCL_TRY_POSIX(FindExisting(existing, &place));
    return place.node->is_folder() ? EPERM : Add(path, place.node);
  }

  int Remove(const String& path) override {
    Place place;
    TCL_TRY_POSIX(FindExisting(path, &place));
    TCL_TRY_POSIX(CheckChangeable(place));
    if (!place.node->children.empty()) return ENOTEMPTY;
    Detach(place);
    return 0;
  }

  int Rename(const String& from, const String& to) override {
    Place source;
    Place target;
    TCL_TRY_POSIX(FindExisting(from, &source));
    TCL_TRY_POSIX(Find(to, &target));
    if (source.node == target.node) return 0;
    if (PathIsWithin(to, from)) return EINVAL;
    TCL_TRY_POSIX(CheckChangeable(source));
    TCL_TRY_POSIX(CheckChangeable(target));
    if (target.node != nullptr) {
      if (source.node->is_folder() != target.node->is_folder()) {
        return source.node->is_folder() ? ENOTDIR : EISDIR;
      }
      if (!target.node->children.empty()) return ENOTEMPTY;
    }
    Attach(target, source.node);
    Detach(source);
    return 0;
  }

  int Change(const String& path, const FileChange& change) override {
    Place place;
    TCL_TRY_POSIX(FindExisting(path, &place));
    Node& node = *place.node;
    node.mode = (node.mode & S_IFMT) |
                (change.permissions.value_or(node.mode) & ALLPERMS);
    node.access_time = change.access_time.value_or(node.access_time);
    node.modification_time =
        change.modification_time.value_or(node.modification_time);
    node.change_time = Seconds(host_);
    return 0;
  }

 private:
  // A folder entry. `node` is null if nothing has that name.
  struct Place {
    Node* folder = nullptr;  // Null for the root.
    std::string_view name;
    Node* node = nullptr;
  };

  static int CheckChangeable(const Place& place) {
    if (place.folder == nullptr) return EBUSY;
    return place.folder->Allows(W_OK) ? 0 : EACCES;
  }

  static int CheckOpen(const Node& node, int flags) {
    if ((flags & O_CREAT) != 0 && (flags & O_EXCL) != 0) return EEXIST;
    if (S_ISLNK(node.mode)) return ELOOP;
    const int access = flags & O_ACCMODE;
    if (node.is_folder() && access != O_RDONLY) return EISDIR;
    const int needed =
        (access == O_WRONLY ? 0 : R_OK) | (access == O_RDONLY ? 0 : W_OK);
    return node.Allows(needed) ? 0 : EACCES;
  }

  int Find(std::string_view path, Place* place) const {
    *place = {.node = root_.get()};
    for (std::string_view name; !(name = NextPathPart(&path)).empty();) {
      Node* folder = place->node;
      if (folder == nullptr) return ENOENT;
      if (!folder->is_folder()) return S_ISLNK(folder->mode) ? ELOOP : ENOTDIR;
      if (!folder->Allows(X_OK)) return EACCES;
      if (name.size() > NAME_MAX) return ENAMETOOLONG;
      const Ref<Node>* child = folder->children.Find(name);
      *place = {folder, name, child == nullptr ? nullptr : child->get()};
    }
    return 0;
  }

  int FindExisting(std::string_view path, Place* place) const {
    TCL_TRY_POSIX(Find(path, place));
    return place->node == nullptr ? ENOENT : 0;
  }

  // Like FindExisting, but fails on a link at the end of the path too.
  int FindTarget(std::string_view path, Place* place) const {
    TCL_TRY_POSIX(FindExisting(path, place));
    return S_ISLNK(place->node->mode) ? ELOOP : 0;
  }

  Ref<Node> NewNode(mode_t mode) {
    Ref<Node> node = New<Node>();
    node->mode = mode;
    node->number = ++node_count_;
    node->access_time = node->modification_time = node->change_time =
        Seconds(host_);
    return node;
  }

  int Add(std::string_view path, const Ref<Node>& node) {
    Place place;
    TCL_TRY_POSIX(Find(path, &place));
    if (place.node != nullptr) return EEXIST;
    TCL_TRY_POSIX(CheckChangeable(place));
    Attach(place, node);
    return 0;
  }

  void Attach(const Place& place, const Ref<Node>& node) {
    Ref<Node>& entry = place.folder->children[Value(place.name)];
    if (entry) --entry->link_count;
    entry = node;
    ++node->link_count;
    place.folder->modification_time = Seconds(host_);
  }

  void Detach(const Place& place) {
    --place.node->link_count;
    place.folder->children.Erase(place.name);
    place.folder->modification_time = Seconds(host_);
  }

  void CoverMounts() {
    for (const Mount& mount : host_.world().mounts) EnsureFolder(mount.path);
  }

  // Creates the folder `path` and any missing parents. A loaded session may
  // have something other than a folder along the path; that node is then
  // returned.
  Node& EnsureFolder(std::string_view path) {
    Node* folder = root_.get();
    for (std::string_view name;
         folder->is_folder() && !(name = NextPathPart(&path)).empty();) {
      if (folder->children.Find(name) == nullptr) {
        Attach({folder, name}, NewNode(kFolderMode));
      }
      folder = folder->children.Find(name)->get();
    }
    return *folder;
  }

  const Host& host_;
  uint64_t node_count_ = 0;
  const Ref<Node> root_;
};

}  // namespace

Ref<Volume> NewMemoryVolume(const Host& host) {
  return New<MemoryVolume>(host);
}

Value SaveMemoryVolume(const Volume& volume, Saver& saver) {
  return static_cast<const MemoryVolume&>(volume).Save(saver);
}

Ref<Volume> LoadMemoryVolume(const Host& host, Loader& loader, Fields saved) {
  return New<MemoryVolume>(host, loader, std::move(saved));
}

}  // namespace tcl
