// Each interpreter's table of the channels that it can refer to by name. An
// interpreter that is not safe starts with the standard channels.
#ifndef INTERP_IO_CHANNEL_TABLE_H_
#define INTERP_IO_CHANNEL_TABLE_H_

#include "interp/io/channels/channel.h"
#include "interp/value/list.h"
#include "interp/vm/archive.h"
#include "interp/vm/code.h"

namespace tcl {

// Finds a channel that is open in the directions `needed`, or raises Tcl's
// error. Runs no Tcl code.
Code GetChannel(Interp& in, const Value& name, Directions needed,
                Ref<Channel>* channel);
// Returns null if `in` has no channel of that name. Runs no Tcl code.
Channel* FindChannel(Interp& in, const Value& name);
List ChannelNames(Interp& in);

// Creates a channel and adds it to the table of `in`. See ChannelRegistry::Open
// for the default name.
Ref<Channel> OpenChannel(Interp& in, Ref<ChannelDriver> driver,
                         Directions directions, Value name = {});

// Removes `channel` from the table of `in`, and closes it if no other
// interpreter has it. May run Tcl code.
Code CloseChannel(Interp& in, const Ref<Channel>& channel);

// These implement `interp share` and `interp transfer`. An error is left in
// `from`. TransferChannel may run Tcl code.
Code ShareChannel(Interp& from, const Value& name, Interp& to);
Code TransferChannel(Interp& from, const Value& name, Interp& to);

// Returns the `fileevent` script for one event, or the empty string.
Value ChannelScript(Interp& in, const Channel& channel, Directions event);
// Sets the `fileevent` script, or removes it if `script` is empty. May run Tcl
// code.
void SetChannelScript(Interp& in, Channel& channel, Directions event,
                      const Value& script);

// Raises `status` as the error `DOING "NAME": ...`.
Code ChannelError(Interp& in, std::string_view doing, const Channel& channel,
                  const IoStatus& status);

// Describes how a channel table is saved and loaded; see vm/archive.h.
extern const SavedType kSavedChannelTable;

}  // namespace tcl

#endif  // INTERP_IO_CHANNEL_TABLE_H_
