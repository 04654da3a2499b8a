// Runs event handlers, and reports background errors, which no caller can
// catch.
#ifndef INTERP_IO_EVENTS_BACKGROUND_ERRORS_H_
#define INTERP_IO_EVENTS_BACKGROUND_ERRORS_H_

#include <string_view>

#include "interp/value/value.h"
#include "interp/vm/archive.h"
#include "interp/vm/code.h"

namespace tcl {

// These get and set the command prefix of `interp bgerror`. The caller must
// check that a new prefix is a non-empty list. Neither runs Tcl code.
Value BackgroundErrorHandler(Interp& in);
void SetBackgroundErrorHandler(Interp& in, const Value& prefix);

// Queues the result and return options that `in` holds for `code`, which must
// not be kOk, and resets the result. The background error handler receives them
// once the event loop is idle. May run traces.
void ReportBackgroundError(Interp& in, Code code);

// Runs `script` at global level, where it cannot yield, and preserves the
// interpreter's result. Any code but kOk is reported as a background error,
// with `context` added to its errorInfo. Does nothing in a deleted interpreter.
Code RunHandler(Interp& in, const Value& script, std::string_view context = "");

// Calls the background error handler for each queued error. Only the event loop
// uses this.
void HandleBackgroundErrors(Interp& in);

// The handler that an interpreter starts with: `::tcl::Bgerror`.
Code DefaultBackgroundErrorHandler(Interp& in, Args args);

// Describes how the handler and the queued errors are saved and loaded; see
// vm/archive.h.
extern const SavedType kSavedBackgroundErrors;

}  // namespace tcl

#endif  // INTERP_IO_EVENTS_BACKGROUND_ERRORS_H_
