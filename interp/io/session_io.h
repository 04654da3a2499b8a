// Reading and writing whole files: for `source`, and for the host.
#ifndef INTERP_IO_SESSION_IO_H_
#define INTERP_IO_SESSION_IO_H_

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "interp/value/memory.h"
#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

// Runs Tcl code: the script file `path`, or `content` under that name, through
// Interp::EvalFile. An empty `encoding` decodes as DecodeScript does.
Code SourceFile(Interp& in, const Value& path,
                std::optional<std::string_view> content,
                std::string_view encoding, bool is_top_level);

// A script file's text: UTF-8, or UTF-16 by its mark, with stray bytes read as
// Windows-1252. CRLF and CR become LF, and Ctrl-Z ends it.
String DecodeScript(std::string_view bytes);

// As Evaluator::PutFile and Evaluator::GetFile.
Code PutSessionFile(Interp& in, const Value& path, std::string_view content,
                    bool append);
Code GetSessionFile(Interp& in, const Value& path, size_t max_bytes,
                    std::string* content);

}  // namespace tcl

#endif  // INTERP_IO_SESSION_IO_H_
