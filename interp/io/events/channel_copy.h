// Copies from one channel to another, for `fcopy`.
#ifndef INTERP_IO_EVENTS_CHANNEL_COPY_H_
#define INTERP_IO_EVENTS_CHANNEL_COPY_H_

#include <cstddef>

#include "interp/io/channels/channel.h"
#include "interp/vm/code.h"

namespace tcl {

// Copies at most `limit` characters, and sets the interpreter's result to their
// count. If `callback` has a value, returns at once instead, and the event loop
// does the copying. May run Tcl code.
Code CopyChannel(Interp& in, Channel& from, Channel& to, size_t limit,
                 const Value& callback);

}  // namespace tcl

#endif  // INTERP_IO_EVENTS_CHANNEL_COPY_H_
