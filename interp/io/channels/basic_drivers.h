// The drivers of files, pipes and the standard channels. None runs Tcl code.
#ifndef INTERP_IO_CHANNELS_BASIC_DRIVERS_H_
#define INTERP_IO_CHANNELS_BASIC_DRIVERS_H_

#include "interp/host.h"
#include "interp/io/channels/channel_driver.h"
#include "interp/io/files/volume.h"

namespace tcl {

class ChannelRegistry;

Ref<ChannelDriver> NewFileDriver(Ref<OpenFile> file);

// Reads the host's standard input, and writes to `stream`.
Ref<ChannelDriver> NewStandardDriver(Host& host, ChannelRegistry& registry,
                                     Stream stream);

// A pipe in metered memory. Since nothing else in the session can run while a
// call blocks, a write always fits, and a blocking read of an empty pipe whose
// other end is open fails with EDEADLK.
struct PipeEnds {
  Ref<ChannelDriver> reader;
  Ref<ChannelDriver> writer;
};
PipeEnds NewPipe();

}  // namespace tcl

#endif  // INTERP_IO_CHANNELS_BASIC_DRIVERS_H_
