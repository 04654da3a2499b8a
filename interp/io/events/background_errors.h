// Running event handlers, and reporting the errors that no caller can catch.
#ifndef INTERP_IO_EVENTS_BACKGROUND_ERRORS_H_
#define INTERP_IO_EVENTS_BACKGROUND_ERRORS_H_

#include <string_view>

#include "interp/value/value.h"
#include "interp/vm/archive.h"
#include "interp/vm/code.h"

namespace tcl {

// The command prefix of `interp bgerror`. The caller checks that a new one is a
// list with an element. Neither runs Tcl code.
Value BackgroundErrorHandler(Interp& in);
void SetBackgroundErrorHandler(Interp& in, const Value& prefix);

// Takes the completion that `in` holds for `code`, which is not kOk, and has
// the handler called with it once the event loop is idle. May run traces.
void ReportBackgroundError(Interp& in, Code code);

// Runs `script` at global level, where it cannot yield, and leaves the result
// as it was. Unless it gives kOk, that is a background error, with `context`
// added to its errorInfo. Does nothing in a deleted interpreter.
Code RunHandler(Interp& in, const Value& script, std::string_view context = "");

// For the event loop: calls the handler for each error that waits.
void HandleBackgroundErrors(Interp& in);

// The handler that an interpreter starts with: `::tcl::Bgerror`.
Code DefaultBackgroundErrorHandler(Interp& in, Args args);

// How this state is saved and loaded; see archive.h.
extern const SavedType kSavedBackgroundErrors;

}  // namespace tcl

#endif  // INTERP_IO_EVENTS_BACKGROUND_ERRORS_H_
