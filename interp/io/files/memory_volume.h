// The Volume for files that are held in memory and charged to the session's
// Budget.
#ifndef INTERP_IO_FILES_MEMORY_VOLUME_H_
#define INTERP_IO_FILES_MEMORY_VOLUME_H_

#include "interp/host.h"
#include "interp/io/files/volume.h"
#include "interp/vm/archive.h"

namespace tcl {

// Returns a volume that holds /tmp, /dev/null, /dev/random, /dev/urandom, the
// working folder, and a mount point for each mount. `host` must outlive the
// volume.
Ref<Volume> NewMemoryVolume(const Host& host);

// These save and load a volume; see vm/archive.h. `volume` must come from
// NewMemoryVolume or LoadMemoryVolume.
Value SaveMemoryVolume(const Volume& volume, Saver& saver);
Ref<Volume> LoadMemoryVolume(const Host& host, Loader& loader, Fields saved);

}  // namespace tcl

#endif  // INTERP_IO_FILES_MEMORY_VOLUME_H_
