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

// The ends of a pipe whose buffer is charged to the Budget. Nothing else in the
// session can run while a call blocks, so the pipe never blocks: its buffer
// grows to fit any write, and a blocking read of an empty pipe whose other end
// is open fails with EDEADLK.
struct PipeEnds {
  Ref<ChannelDriver> reader;
  Ref<ChannelDriver> writer;
};
PipeEnds NewPipe();

}  // namespace tcl

#endif  // INTERP_IO_CHANNELS_BASIC_DRIVERS_H_
