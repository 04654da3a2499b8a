#include "interp/io/channels/zlib_stream.h"

#include <algorithm>
#include <cstring>

#include "interp/io/encodings/encoding.h"
#include "interp/value/chars.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"

namespace tcl {
namespace {

// The most bytes that zlib consumes or produces between two calls to Poll.
constexpr size_t kStepSize = 16 << 10;
// Each allocation starts with its size, because Deallocate needs the size and
// zlib's free callback does not pass it.
constexpr size_t kBlockHeader = 16;
constexpr int kUnknownSystem = 255;

// An exception must not unwind through zlib. A stop therefore becomes a null
// result, which zlib reports as Z_MEM_ERROR.
void* AllocateForZlib(void* /*opaque*/, uInt count, uInt size) noexcept {
  const size_t bytes = size_t{count} * size + kBlockHeader;
  const DeferPolls defer;
  try {
    auto* block = static_cast<char*>(Allocate(bytes));
    std::memcpy(block, &bytes, sizeof bytes);
    return block + kBlockHeader;
  } catch (const Stopped&) {
    return nullptr;
  }
}

void FreeForZlib(void* /*opaque*/, void* address) noexcept {
  char* block = static_cast<char*>(address) - kBlockHeader;
  size_t bytes = 0;
  std::memcpy(&bytes, block, sizeof bytes);
  Deallocate(block, bytes);
}

int WindowBits(ZlibFormat format) {
  constexpr int kGzipFlag = 16;
  if (format == ZlibFormat::kRaw) return -MAX_WBITS;
  return format == ZlibFormat::kGzip ? MAX_WBITS + kGzipFlag : MAX_WBITS;
}

Bytef* AsBytes(const char* data) {
  return reinterpret_cast<Bytef*>(const_cast<char*>(data));
}

const Encoding& HeaderEncoding() { return *FindEncoding("iso8859-1"); }

// Stores as much of `text` as fits, and ends it with NUL.
Bytef* StoreText(const Value* text, std::span<char> buffer) {
  if (text == nullptr) return nullptr;
  String bytes;
  Encoding::State state = 0;
  HeaderEncoding().Encode(text->str(), &state, &bytes);
  buffer[bytes.copy(buffer.data(), buffer.size() - 2)] = '\0';
  return AsBytes(buffer.data());
}

}  // namespace

struct ZlibStream::GzipHeader final : RefCounted {
  gz_header fields = {};
  char name[4096] = {};
  char comment[256] = {};
};

ZlibStream::ZlibStream(ZlibMode mode, int level) : mode_(mode) {
  if (mode.format == ZlibFormat::kGzip && !mode.compresses) {
    header_ = New<GzipHeader>();
  }
  stream_.adler = 1;  // zlib does not set this for the raw format.
  stream_.zalloc = AllocateForZlib;
  stream_.zfree = FreeForZlib;
  const int bits = WindowBits(mode.format);
  const int code = mode.compresses
                       ? deflateInit2(&stream_, level, Z_DEFLATED, bits,
                                      MAX_MEM_LEVEL, Z_DEFAULT_STRATEGY)
                       : inflateInit2(&stream_, bits);
  if (code != Z_OK) Budget::ThrowOutOfMemory();
  AttachHeader();
}

ZlibStream::~ZlibStream() {
  mode_.compresses ? deflateEnd(&stream_) : inflateEnd(&stream_);
}

void ZlibStream::AttachHeader() {
  if (!header_) return;
  if (mode_.compresses) {
    deflateSetHeader(&stream_, &header_->fields);
    return;
  }
  header_->name[0] = header_->comment[0] = '\0';
  header_->fields = {.name = AsBytes(header_->name),
                     .name_max = sizeof header_->name - 1,
                     .comment = AsBytes(header_->comment),
                     .comm_max = sizeof header_->comment - 1};
  inflateGetHeader(&stream_, &header_->fields);
}

void ZlibStream::Reset() {
  mode_.compresses ? deflateReset(&stream_) : inflateReset(&stream_);
  has_ended_ = false;
  AttachHeader();
  static_cast<void>(SetDictionary(dictionary_));
}

IoStatus ZlibStream::Process(std::string_view* input, int flush, size_t limit,
                             String* out) {
  while (limit > 0) {
    Poll();
    const size_t offered = std::min(input->size(), kStepSize);
    const size_t room = std::min(limit, kStepSize);
    out->resize(out->size() + room);
    stream_.next_in = AsBytes(input->data());
    stream_.avail_in = offered;
    stream_.next_out = AsBytes(out->data() + out->size() - room);
    stream_.avail_out = room;
    const int code = Step(offered == input->size() ? flush : Z_NO_FLUSH);
    input->remove_prefix(offered - stream_.avail_in);
    out->resize(out->size() - stream_.avail_out);
    limit -= room - stream_.avail_out;

    if (code == Z_STREAM_END) has_ended_ = true;
    if (code == Z_STREAM_END || code == Z_BUF_ERROR) break;
    if (code != Z_OK) return Failure(code);
    if (input->empty() && stream_.avail_out > 0) break;
  }
  return {};
}

int ZlibStream::Step(int flush) {
  if (mode_.compresses) return deflate(&stream_, flush);
  int code = inflate(&stream_, Z_SYNC_FLUSH);
  if (code == Z_NEED_DICT && !dictionary_.empty()) {
    code = ApplyDictionary();
    if (code == Z_OK) code = inflate(&stream_, Z_SYNC_FLUSH);
  }
  return code;
}

int ZlibStream::ApplyDictionary() {
  const Chars bytes = BytesOf(dictionary_);
  const Bytef* data = AsBytes(bytes.narrow().data());
  return mode_.compresses ? deflateSetDictionary(&stream_, data, bytes.size())
                          : inflateSetDictionary(&stream_, data, bytes.size());
}

IoStatus ZlibStream::SetDictionary(const Value& dictionary) {
  dictionary_ = dictionary;
  // When decompressing the zlib format, Step applies the dictionary once
  // inflate asks for it.
  const bool is_wanted_now =
      mode_.compresses || mode_.format == ZlibFormat::kRaw;
  if (dictionary_.empty() || !is_wanted_now) return {};
  const int code = ApplyDictionary();
  return code == Z_OK ? IoStatus() : Failure(code);
}

Code ZlibStream::SetHeader(Interp& in, const Value& fields) {
  static constexpr std::string_view kTypes[] = {"binary", "text"};
  Dict given;
  TCL_TRY(GetDict(in, fields, &given));
  const Ref<GzipHeader> header = New<GzipHeader>();
  gz_header& wanted = header->fields;
  wanted.comment = StoreText(given.Find("comment"), header->comment);
  wanted.name = StoreText(given.Find("filename"), header->name);
  bool has_crc = false;
  int64_t time = 0;
  if (const Value* value = given.Find("crc")) {
    TCL_TRY(GetBool(in, *value, &has_crc));
  }
  if (const Value* value = given.Find("os")) {
    TCL_TRY(GetInt(in, *value, &wanted.os));
  }
  if (const Value* value = given.Find("time")) {
    TCL_TRY(GetWide(in, *value, &time));
  }
  if (const Value* value = given.Find("type")) {
    TCL_TRY(GetOption(in, *value, kTypes, &wanted.text, "type", Match::kExact));
  }
  wanted.hcrc = has_crc ? 1 : 0;
  wanted.time = time;
  if (mode_.compresses && mode_.format == ZlibFormat::kGzip) {
    header_ = header;
    AttachHeader();
  }
  return kOk;
}

Dict ZlibStream::Header() const {
  const gz_header& fields = header_->fields;
  Dict header;
  if (fields.comment != nullptr) {
    header.Put("comment", Value(HeaderEncoding().Decode(header_->comment)));
  }
  header.Put("crc", Value::Bool(fields.hcrc != 0));
  if (fields.name != nullptr) {
    header.Put("filename", Value(HeaderEncoding().Decode(header_->name)));
  }
  if (fields.os != kUnknownSystem) header.Put("os", Value::Int(fields.os));
  if (fields.time != 0) {
    header.Put("time", Value::Int(static_cast<int64_t>(fields.time)));
  }
  header.Put("type", Value(fields.text != 0 ? "text" : "binary"));
  return header;
}

IoStatus ZlibStream::Failure(int code) const {
  if (code == Z_MEM_ERROR) Budget::ThrowOutOfMemory();
  List error_code = {Value("TCL"), Value("ZLIB")};
  error_code.Append(code == Z_NEED_DICT    ? "NEED_DICT"
                    : code == Z_DATA_ERROR ? "DATA"
                                           : "STREAM");
  if (code == Z_NEED_DICT) error_code.Append(Value::Int(checksum()));
  return IoStatus::Failure(zError(code), error_code.ToValue());
}

}  // namespace tcl
