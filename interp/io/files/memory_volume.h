// Files that live in the session's metered memory.
#ifndef INTERP_IO_FILES_MEMORY_VOLUME_H_
#define INTERP_IO_FILES_MEMORY_VOLUME_H_

#include "interp/host.h"
#include "interp/io/files/volume.h"
#include "interp/vm/archive.h"

namespace tcl {

// It starts with /tmp, /dev/null, the working folder, and a folder for each
// mount to cover. `host` must outlive it.
Ref<Volume> NewMemoryVolume(const Host& host);

// As in archive.h. `volume` came from this file.
Value SaveMemoryVolume(const Volume& volume, Saver& saver);
Ref<Volume> LoadMemoryVolume(const Host& host, Loader& loader, Fields saved);

}  // namespace tcl

#endif  // INTERP_IO_FILES_MEMORY_VOLUME_H_
