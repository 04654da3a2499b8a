// The host's folders that the operator mounted.
//
// Each call opens the mount's folder afresh and goes on from there by openat2,
// with RESOLVE_BENEATH and RESOLVE_NO_SYMLINKS. So the kernel keeps it inside,
// however the folders change meanwhile, and only an open file holds a
// descriptor. Devices, pipes and sockets cannot be opened.
#ifndef INTERP_IO_FILES_HOST_VOLUME_H_
#define INTERP_IO_FILES_HOST_VOLUME_H_

#include <string_view>

#include "interp/host.h"
#include "interp/io/files/volume.h"

namespace tcl {

// How many host files a session may have open; one more is EMFILE.
inline constexpr int kMaxOpenHostFiles = 256;

// The mount that holds `path`, which is as a Volume takes it; or null.
const Mount* FindMount(const World& world, std::string_view path);

// It takes only paths that lie in a mount. `world` must outlive it.
Ref<Volume> NewHostVolume(const World& world);

}  // namespace tcl

#endif  // INTERP_IO_FILES_HOST_VOLUME_H_
