// Reflected channels and transformations, which scripts implement in Tcl. Each
// function runs Tcl code.
#ifndef INTERP_IO_REFLECTED_CHANNEL_H_
#define INTERP_IO_REFLECTED_CHANNEL_H_

#include "interp/io/channels/channel.h"
#include "interp/vm/code.h"

namespace tcl {

// Implements `chan create`.
Code CreateReflectedChannel(Interp& in, const Value& mode, const Value& prefix);

// Implements `chan postevent`.
Code PostChannelEvents(Interp& in, const Value& name, const Value& events);

// Implements `chan push`.
Code PushReflectedTransform(Interp& in, Channel& channel, const Value& prefix);

}  // namespace tcl

#endif  // INTERP_IO_REFLECTED_CHANNEL_H_
