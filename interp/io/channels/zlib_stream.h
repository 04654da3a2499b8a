// A zlib compressor or decompressor that charges its memory to the Budget and
// polls as it works. Nothing here runs Tcl code.
#ifndef INTERP_IO_CHANNELS_ZLIB_STREAM_H_
#define INTERP_IO_CHANNELS_ZLIB_STREAM_H_

#include <zlib.h>

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "interp/io/channels/channel_driver.h"
#include "interp/value/dict.h"
#include "interp/value/memory.h"
#include "interp/vm/code.h"

namespace tcl {

enum class ZlibFormat { kRaw, kZlib, kGzip };

struct ZlibMode {
  ZlibFormat format;
  bool compresses;
};

class ZlibStream final : public RefCounted {
 public:
  static constexpr size_t kNoLimit = SIZE_MAX;

  explicit ZlibStream(ZlibMode mode, int level = Z_DEFAULT_COMPRESSION);
  ~ZlibStream() override;

  ZlibMode mode() const { return mode_; }
  // Whether the end of the compressed data has been written or read.
  bool has_ended() const { return has_ended_; }
  int64_t checksum() const { return static_cast<int64_t>(stream_.adler); }

  // Consumes as much of `*input` as it can, and appends at most `limit` bytes
  // to `out`. `flush` is a zlib flush mode, used only when compressing.
  // Z_BUF_ERROR only means that no progress was possible, so it is not a
  // failure.
  IoStatus Process(std::string_view* input, int flush, size_t limit,
                   String* out);
  // Starts again, with the same settings.
  void Reset();

  // Returns the empty string if no dictionary is set.
  const Value& dictionary() const { return dictionary_; }
  IoStatus SetDictionary(const Value& dictionary);

  // Sets the gzip header from the dict `fields`. Call it before compressing any
  // data.
  Code SetHeader(Interp& in, const Value& fields);
  // Returns the gzip header that has been read. Only for decompressing gzip.
  Dict Header() const;

  // Converts a zlib error code to Tcl's error. Throws Stopped for Z_MEM_ERROR.
  IoStatus Failure(int code) const;

 private:
  struct GzipHeader;

  int Step(int flush);
  int ApplyDictionary();
  void AttachHeader();

  const ZlibMode mode_;
  z_stream stream_ = {};
  bool has_ended_ = false;
  Value dictionary_ = Value::Empty();
  Ref<GzipHeader> header_;
};

}  // namespace tcl

#endif  // INTERP_IO_CHANNELS_ZLIB_STREAM_H_
