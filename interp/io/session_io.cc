#include "interp/io/session_io.h"

#include <fcntl.h>

#include <algorithm>
#include <utility>

#include "interp/io/encodings/encoding.h"
#include "interp/io/files/file_tree.h"
#include "interp/io/files/path.h"
#include "interp/io/files/posix_error.h"
#include "interp/value/utf8.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/interp.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
constexpr char kControlZ = '\x1A';

// Drops the byte-order mark, stops at Ctrl-Z, and ends each line with LF.
String TidyScript(String text) {
  if (text.starts_with(kByteOrderMark)) text.erase(0, kByteOrderMark.size());
  text.resize(std::min(text.find(kControlZ), text.size()));
  size_t kept = std::min(text.find('\r'), text.size());
  for (size_t i = kept; i < text.size(); ++i) {
    const bool is_cr = text[i] == '\r';
    if (is_cr && text[i + 1] == '\n') continue;
    text[kept++] = is_cr ? '\n' : text[i];
  }
  text.resize(kept);
  return text;
}

// Sets `*script` to a script file's text, and `*normalized` to its full path.
Code LoadScript(Interp& in, const Value& path,
                std::optional<std::string_view> content,
                std::string_view encoding_name, Value* script,
                Value* normalized) {
  String bytes;
  *normalized = path;
  if (!content) {
    String native;
    String full;
    TCL_TRY(ExpandPath(in, path, &native));
    const int error =
        FileTree::Of(in).ReadFile(native, Value::kMaxSize, &bytes, &full);
    if (error != 0) return PathError(in, "couldn't read file", path, error);
    *normalized = Value(full);
    content = bytes;
  } else if (FileStatus status;
             FileTree::Of(in).Stat(path.str(), &status) == 0) {
    // The path is normalised only if it exists in the session. Otherwise it is
    // the client's own name for the file, which means nothing here.
    *normalized = Value(FileTree::Of(in).Normalize(path.str()));
  }
  const Encoding* encoding = &BinaryEncoding();
  if (encoding_name != encoding->name()) {
    TCL_TRY(GetEncoding(in, Value(encoding_name), &encoding));
  }
  *script = Value(encoding_name.empty() && encoding == &Utf8Encoding()
                      ? DecodeScript(*content)
                      : TidyScript(encoding->Decode(*content)));
  return kOk;
}

// Reads a file for the host. The copy is not charged to the session, which
// could then hand out only a file of half its size. It is bounded by the
// session's limit all the same, and the pool must have room for it.
int CopyOut(Interp& in, std::string_view path, size_t max_bytes,
            std::string* content) {
  constexpr size_t kStep = size_t{16} << 10;
  FileTree& tree = FileTree::Of(in);
  FileStatus status;
  Ref<OpenFile> file;
  TCL_TRY_POSIX(tree.Open(path, O_RDONLY, 0, &file));
  TCL_TRY_POSIX(tree.Stat(path, &status));
  const size_t size = S_ISREG(status.st_mode) ? status.st_size : 0;
  if (size > max_bytes) return EFBIG;
  if (size > in.runtime().limit()) Budget::ThrowOutOfMemory();
  if (MemoryPool* pool =
          size > kStep ? in.runtime().host().memory_pool() : nullptr) {
    if (!pool->Take(size, MemoryPool::Need::kOrdinary))
      throw Stopped{Stopped::kPoolEmpty};
    pool->Give(size);
  }
  content->clear();
  content->reserve(size);
  for (String piece;; piece.clear()) {
    Poll();
    TCL_TRY_POSIX(file->Read(kStep, &piece));
    if (piece.empty()) return 0;
    content->append(piece);
    // A device has no size, and a host's file may be growing.
    if (content->size() > max_bytes) return EFBIG;
    if (content->size() > size) CheckRoom(content->size() - size);
  }
}

// Notes which of the folders and the file on a path do not exist yet. Unless
// Keep is called, the destructor removes them again.
class NewEntries {
 public:
  NewEntries(Interp& in, std::string_view path)
      : runtime_(in.runtime()), tree_(FileTree::Of(in)) {
    for (std::string_view rest = path; !NextPathPart(&rest).empty();) {
      String entry = tree_.Normalize(path.substr(0, path.size() - rest.size()));
      FileStatus status;
      const int error = tree_.Stat(entry, &status, LastLink::kKeep);
      if (error == 0) continue;
      if (error != ENOENT) return;
      const std::string_view parent =
          std::string_view(entry).substr(0, entry.rfind('/') + 1);
      if (tree_.Stat(parent, &status) == 0)
        parents_.emplace_back(parent, status.st_mtime);
      missing_.push_back(std::move(entry));
    }
  }
  NewEntries(const NewEntries&) = delete;
  NewEntries& operator=(const NewEntries&) = delete;

  ~NewEntries() {
    const Runtime::Shield shield(runtime_);
    std::ranges::reverse(missing_);
    for (const String& entry : missing_) tree_.Remove(entry);
    for (const auto& [parent, time] : parents_)
      tree_.Change(parent, {.modification_time = time});
  }

  void Keep() {
    missing_.clear();
    parents_.clear();
  }

 private:
  Runtime& runtime_;
  FileTree& tree_;
  Vector<String> missing_;
  // The folders that would get a new entry, with their modification times.
  Vector<std::pair<String, int64_t>> parents_;
};

}  // namespace

String DecodeScript(std::string_view bytes) {
  const bool is_big_endian = bytes.starts_with("\xFE\xFF");
  return TidyScript(is_big_endian || bytes.starts_with("\xFF\xFE")
                        ? Utf16Encoding(is_big_endian).Decode(bytes)
                        : ImportText(bytes));
}

Code StartSourceFile(Interp& in, const Value& path,
                     std::optional<std::string_view> content,
                     std::string_view encoding, bool is_top_level) {
  Value script;
  Value normalized;
  TCL_TRY(LoadScript(in, path, content, encoding, &script, &normalized));
  return StartFile(in, script, path, normalized, is_top_level);
}

uint64_t FileRevision(Interp& in) { return FileTree::Of(in).revision(); }

Code PutSessionFile(Interp& in, const Value& path, std::string_view content,
                    bool append) {
  String native;
  TCL_TRY(ExpandPath(in, path, &native));
  FileTree& tree = FileTree::Of(in);
  NewEntries made(in, native);
  if (const size_t slash = native.rfind('/'); slash != String::npos) {
    std::string_view culprit;
    const std::string_view folder =
        std::string_view(native).substr(0, slash + 1);
    if (const int error = tree.MakeFolders(folder, &culprit)) {
      return PathError(in, "can't create directory", Value(culprit), error);
    }
  }
  Ref<OpenFile> file;
  if (const int error = tree.Open(
          native, O_WRONLY | O_CREAT | (append ? O_APPEND : 0), 0666, &file)) {
    return PathError(in, "couldn't open", path, error);
  }
  int64_t old_size = 0;
  if (append) file->Seek(0, SEEK_END, &old_size);
  // Truncates after writing, so that the old content survives if the new
  // content does not fit.
  int error = file->Write(content);
  const Runtime::Shield shield(in.runtime());
  if (error == 0 && !append)
    error = file->Truncate(static_cast<int64_t>(content.size()));
  if (error != 0 && append) file->Truncate(old_size);
  if (error != 0) return PathError(in, "error writing", path, error);
  made.Keep();
  return in.Ok();
}

Code GetSessionFile(Interp& in, const Value& path, size_t max_bytes,
                    std::string* content) {
  String native;
  TCL_TRY(ExpandPath(in, path, &native));
  const int error = CopyOut(in, native, max_bytes, content);
  if (error == 0) return in.Ok();
  content->clear();
  return PathError(in, "couldn't read file", path, error);
}

}  // namespace tcl
