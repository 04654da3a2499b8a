// The transformation of `zlib push`.
#ifndef INTERP_IO_CHANNELS_ZLIB_TRANSFORM_H_
#define INTERP_IO_CHANNELS_ZLIB_TRANSFORM_H_

#include <cstddef>

#include "interp/io/channels/transform_driver.h"
#include "interp/io/channels/zlib_stream.h"

namespace tcl {

inline constexpr int kMaxZlibBufferSize = 64 << 10;

// Returns a transformation that compresses writes or decompresses reads, as
// `stream` does. Data in the other direction passes through unchanged. The
// decompressor reads at most `read_ahead` bytes at a time from the driver
// below.
Ref<TransformDriver> NewZlibTransform(Ref<ZlibStream> stream,
                                      size_t read_ahead);

}  // namespace tcl

#endif  // INTERP_IO_CHANNELS_ZLIB_TRANSFORM_H_
