// Gets and sets the options of `fconfigure`. Each function may run Tcl code.
#ifndef INTERP_IO_CHANNELS_CHANNEL_OPTIONS_H_
#define INTERP_IO_CHANNELS_CHANNEL_OPTIONS_H_

#include "interp/io/channels/channel.h"
#include "interp/vm/code.h"

namespace tcl {

// These set the interpreter's result to one option's value, or to the list of
// all options and their values.
Code GetChannelOption(Interp& in, Channel& channel, const Value& name);
Code GetChannelOptions(Interp& in, Channel& channel);

Code SetChannelOption(Interp& in, Channel& channel, const Value& name,
                      const Value& value);

}  // namespace tcl

#endif  // INTERP_IO_CHANNELS_CHANNEL_OPTIONS_H_
