// Reads and writes whole files, for `source` and for the host.
#ifndef INTERP_IO_SESSION_IO_H_
#define INTERP_IO_SESSION_IO_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "interp/value/memory.h"
#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

// Starts the script file `path`, and returns as the functions of control.h
// do. If `content` is given, it is used in place of the file's bytes. An
// empty `encoding` means the system encoding; if that is UTF-8, the script is
// decoded by DecodeScript.
Code StartSourceFile(Interp& in, const Value& path,
                     std::optional<std::string_view> content,
                     std::string_view encoding, bool is_top_level);

// Decodes a script file as UTF-8, reading invalid bytes as Windows-1252, or as
// UTF-16 if it starts with that byte-order mark. CRLF and CR become LF, and
// Ctrl-Z ends the script.
String DecodeScript(std::string_view bytes);

// Returns FileTree::revision for the interpreter's session.
uint64_t FileRevision(Interp& in);

// These implement Evaluator::PutFile and Evaluator::GetFile.
Code PutSessionFile(Interp& in, const Value& path, std::string_view content,
                    bool append);
Code GetSessionFile(Interp& in, const Value& path, size_t max_bytes,
                    std::string* content);

}  // namespace tcl

#endif  // INTERP_IO_SESSION_IO_H_
