// Manipulates file names as text. Nothing here accesses a file.
#ifndef INTERP_IO_FILES_PATH_H_
#define INTERP_IO_FILES_PATH_H_

#include <string_view>

#include "interp/value/list.h"
#include "interp/value/memory.h"
#include "interp/vm/code.h"

namespace tcl {

// Removes the next component of `*path`, with the slashes before it, and
// returns the component. Returns the empty string when none is left.
std::string_view NextPathPart(std::string_view* path);

// Returns whether `path` is `folder` or lies inside it. Both must be canonical;
// see volume.h.
bool PathIsWithin(std::string_view path, std::string_view folder);

// Joins `folder` and `name`, with a slash between them if one is needed.
String ChildPath(std::string_view folder, std::string_view name);

// Returns whether `path` starts with "/" or "~", which `file pathtype` calls
// absolute.
bool IsAbsolutePath(std::string_view path);

// Implements `file split`.
List SplitPath(std::string_view path);

// Adds `more` to `*path`, as `file join` does.
void JoinPath(std::string_view more, String* path);

// Implements `file extension`.
std::string_view PathExtension(std::string_view path);

// Replaces a leading "~" with the home folder, and drops redundant slashes.
// Reads ::env(HOME), and so may run Tcl code. "~user" is an error for any user
// but the session's own.
Code ExpandPath(Interp& in, const Value& path, String* expanded);

// These implement `file dirname` and `file tail`. They may call ExpandPath, and
// so run Tcl code.
Code PathFolder(Interp& in, const Value& path, Value* folder);
Code PathTail(Interp& in, const Value& path, Value* tail);

}  // namespace tcl

#endif  // INTERP_IO_FILES_PATH_H_
