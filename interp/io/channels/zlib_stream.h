// A zlib compressor or decompressor whose memory is metered and whose work can
// pause. Nothing here runs Tcl code.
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

  // Takes what it can off `*input`, and appends at most `limit` bytes to `out`.
  // `flush` is one of zlib's, for compressing. Zlib's Z_BUF_ERROR, which only
  // says that nothing could be done, is no failure.
  IoStatus Process(std::string_view* input, int flush, size_t limit,
                   String* out);
  // Starts again, with the same settings.
  void Reset();

  // The empty string, if there is none.
  const Value& dictionary() const { return dictionary_; }
  IoStatus SetDictionary(const Value& dictionary);

  // For compressing to the gzip format, before any data. `fields` is a dict.
  Code SetHeader(Interp& in, const Value& fields);
  // For decompressing the gzip format: the header that has been read.
  Dict Header() const;

  // Tcl's error for one of zlib's codes.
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
