// Copying from one channel to another, as `fcopy` does.
#ifndef INTERP_IO_EVENTS_CHANNEL_COPY_H_
#define INTERP_IO_EVENTS_CHANNEL_COPY_H_

#include <cstddef>

#include "interp/io/channels/channel.h"
#include "interp/vm/code.h"

namespace tcl {

// Copies at most `limit` characters, and makes their count the result. With a
// `callback`, it returns at once and the event loop does the work. May run Tcl
// code.
Code CopyChannel(Interp& in, Channel& from, Channel& to, size_t limit,
                 const Value& callback);

}  // namespace tcl

#endif  // INTERP_IO_EVENTS_CHANNEL_COPY_H_
