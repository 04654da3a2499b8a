// The command families for files, channels, events, time and the platform.
#ifndef INTERP_COMMANDS_SYSTEM_FAMILIES_H_
#define INTERP_COMMANDS_SYSTEM_FAMILIES_H_

#include "interp/commands/support/declare_family.h"
#include "interp/vm/archive.h"

// clang-format off
#define TCL_SYSTEM_FAMILIES(X) \
  X(Channel, kAny) \
  X(Clock, kAny) \
  X(Encoding, kAny) \
  X(Event, kAny) \
  X(FileAttribute, kAny) \
  X(FileChange, kAny) \
  X(File, kAny) \
  X(Glob, kAny) \
  X(Open, kAny) \
  X(Platform, kAny) \
  X(Representation, kData) \
  X(Timerate, kAny) \
  X(Zlib, kAny)
// clang-format on

namespace tcl {

TCL_SYSTEM_FAMILIES(TCL_DECLARE_FAMILY)

// The state that these families save; see vm/archive.h.
extern const SavedType kSavedCalibration;
extern const SavedType kSavedStreamCount;

}  // namespace tcl

#endif  // INTERP_COMMANDS_SYSTEM_FAMILIES_H_
