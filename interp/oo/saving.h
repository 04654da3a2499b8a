// The saved forms of TclOO's commands and state.
#ifndef INTERP_OO_SAVING_H_
#define INTERP_OO_SAVING_H_

#include "interp/vm/archive.h"

namespace tcl {

extern const SavedType kSavedObject;
extern const SavedType kSavedMy;
extern const SavedType kSavedFoundation;

}  // namespace tcl

#endif  // INTERP_OO_SAVING_H_
