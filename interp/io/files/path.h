// File names as text. Nothing here looks at any file.
#ifndef INTERP_IO_FILES_PATH_H_
#define INTERP_IO_FILES_PATH_H_

#include <string_view>

#include "interp/value/list.h"
#include "interp/value/memory.h"
#include "interp/vm/code.h"

namespace tcl {

// Takes the next name off `*path`, with the slashes before it. Empty at the
// end.
std::string_view NextPathPart(std::string_view* path);

// Whether `path` is `folder` or lies inside it. Both are in their plain form.
bool PathIsWithin(std::string_view path, std::string_view folder);

// `folder`, a slash if one is needed, and `name`.
String ChildPath(std::string_view folder, std::string_view name);

// As `file pathtype` sees it: it starts with "/" or "~".
bool IsAbsolutePath(std::string_view path);

// As `file split`.
List SplitPath(std::string_view path);

// Adds `more` to `*path`, as `file join` does.
void JoinPath(std::string_view more, String* path);

// As `file extension`.
std::string_view PathExtension(std::string_view path);

// Replaces a leading "~" with the home folder, and drops needless slashes. It
// reads ::env(HOME), and so may run Tcl code. The sandbox knows no other users'
// homes.
Code ExpandPath(Interp& in, const Value& path, String* expanded);

// As `file dirname` and `file tail`. They may call ExpandPath.
Code PathFolder(Interp& in, const Value& path, Value* folder);
Code PathTail(Interp& in, const Value& path, Value* tail);

}  // namespace tcl

#endif  // INTERP_IO_FILES_PATH_H_
