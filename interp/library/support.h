// Helpers for the commands that tclsh gets from its script library. Like their
// namesakes, these reach files through `file`, `glob` and `source`, so that an
// interpreter sees no more through them than it does through those.
#ifndef INTERP_LIBRARY_SUPPORT_H_
#define INTERP_LIBRARY_SUPPORT_H_

#include <initializer_list>
#include <string_view>

#include "interp/value/list.h"
#include "interp/value/text.h"
#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

// A command's word, made from a Value or from text.
struct CommandWord {
  // NOLINTBEGIN(google-explicit-constructor): these make word lists readable.
  CommandWord(Value from) : value(std::move(from)) {}
  CommandWord(const char* text) : value(text) {}
  CommandWord(std::string_view text) : value(text) {}
  CommandWord(const String& text) : value(text) {}
  // NOLINTEND(google-explicit-constructor)

  Value value;
};
using CommandWords = std::initializer_list<CommandWord>;

// All of these run Tcl code.

// Invokes a command, and does not log its error.
Code RunWords(Interp& in, CommandWords words);

// The result of a command, or the empty string if it fails. The interpreter's
// result and error state stay as they were.
Value Query(Interp& in, CommandWords words);
// The same, for a command that gives a list or a boolean.
List QueryList(Interp& in, CommandWords words);
bool QueryTruth(Interp& in, CommandWords words);

// A global variable as a list: empty if it is unset, an error if it is no list.
Code GetGlobalList(Interp& in, std::string_view name, List* list);

// Runs the script of a pkgIndex.tcl or tclIndex in a procedure's frame, where
// `dir` is `folder`, and `auto_path`, `auto_index` and `env` are the globals.
Code RunIndexScript(Interp& in, const Value& script, const Value& folder,
                    Args words);

// These run no Tcl code.

// Where Tcl's script library is, or would be if it were installed.
Value LibraryFolder(Interp& in);
// What the environment held when the session began, or no value.
Value InitialEnvironment(Interp& in, std::string_view name);
// The folders that the host offers packages in.
List PackageFolders(Interp& in);
// The parts of a search path such as "/bin:/usr/bin".
List SplitSearchPath(std::string_view path);

}  // namespace tcl

#endif  // INTERP_LIBRARY_SUPPORT_H_
