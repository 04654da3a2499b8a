// The commands that `zlib stream` creates.
#ifndef INTERP_COMMANDS_SYSTEM_ZLIB_STREAM_COMMAND_H_
#define INTERP_COMMANDS_SYSTEM_ZLIB_STREAM_COMMAND_H_

#include "interp/io/channels/zlib_stream.h"
#include "interp/vm/code.h"

namespace tcl {

// Creates a command for `stream`, and sets the result to its name.
Code DefineZlibStreamCommand(Interp& in, Ref<ZlibStream> stream);

// Reads a size from `least` to kMaxZlibBufferSize. `what` goes in the error.
Code GetZlibBufferSize(Interp& in, const Value& value, std::string_view what,
                       int least, int* size);

}  // namespace tcl

#endif  // INTERP_COMMANDS_SYSTEM_ZLIB_STREAM_COMMAND_H_
