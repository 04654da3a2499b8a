// The Volume for the host folders that the operator has mounted.
//
// Each call opens its file, or the file's folder, by openat2 with
// RESOLVE_NO_SYMLINKS, and any later step uses that descriptor. A canonical
// path has no "..", so without links each component lies inside the one before
// it. The kernel therefore confines the call to the mount, even if the folders
// change concurrently. A plain stat(2) would be cheaper, but would follow links
// out of the mount. Between calls, only open files hold descriptors. Devices,
// pipes and sockets cannot be opened.
#ifndef INTERP_IO_FILES_HOST_VOLUME_H_
#define INTERP_IO_FILES_HOST_VOLUME_H_

#include <string_view>

#include "interp/host.h"
#include "interp/io/files/volume.h"

namespace tcl {

// How many host files a session may have open. Opening more fails with EMFILE.
inline constexpr int kMaxOpenHostFiles = 256;

// Returns the innermost mount that contains `path`, or null. `path` must be
// canonical; see volume.h.
const Mount* FindMount(const World& world, std::string_view path);

// Returns a volume that accepts only paths inside a mount. `world` must outlive
// the volume.
Ref<Volume> NewHostVolume(const World& world);

}  // namespace tcl

#endif  // INTERP_IO_FILES_HOST_VOLUME_H_
