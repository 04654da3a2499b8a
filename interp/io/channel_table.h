// The channels that an interpreter can name. One that is not safe starts with
// the standard channels.
#ifndef INTERP_IO_CHANNEL_TABLE_H_
#define INTERP_IO_CHANNEL_TABLE_H_

#include "interp/io/channels/channel.h"
#include "interp/value/list.h"
#include "interp/vm/archive.h"
#include "interp/vm/code.h"

namespace tcl {

// Finds a channel that is open in the directions `needed`, or gives Tcl's
// error. Runs no Tcl code.
Code GetChannel(Interp& in, const Value& name, Directions needed,
                Ref<Channel>* channel);
// Null if there is none. Runs no Tcl code.
Channel* FindChannel(Interp& in, const Value& name);
List ChannelNames(Interp& in);

// Makes a channel for `in`, named as ChannelRegistry::Open says.
Ref<Channel> OpenChannel(Interp& in, Ref<ChannelDriver> driver,
                         Directions directions, Value name = {});

// Takes it from `in`, and closes it if no other interpreter has it. May run Tcl
// code.
Code CloseChannel(Interp& in, const Ref<Channel>& channel);

// As `interp share` and `interp transfer`. An error is left in `from`. The
// second may run Tcl code.
Code ShareChannel(Interp& from, const Value& name, Interp& to);
Code TransferChannel(Interp& from, const Value& name, Interp& to);

// The script that `fileevent` has set for one event, or the empty string.
Value ChannelScript(Interp& in, const Channel& channel, Directions event);
// Sets it; an empty one removes it. May run Tcl code.
void SetChannelScript(Interp& in, Channel& channel, Directions event,
                      const Value& script);

// Makes `status` the error `DOING "NAME": ...`.
Code ChannelError(Interp& in, std::string_view doing, const Channel& channel,
                  const IoStatus& status);

// How this state is saved and loaded; see archive.h.
extern const SavedType kSavedChannelTable;

}  // namespace tcl

#endif  // INTERP_IO_CHANNEL_TABLE_H_
