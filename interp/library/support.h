// Helpers for the built-ins that replace the procedures of tclsh's script
// library. Like those procedures, the built-ins reach files only by invoking
// `file`, `glob` and `source`, so they give an interpreter no access that those
// commands deny it.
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

// The functions from here to RunIndexScript run Tcl code.

// Invokes a command. If it fails, the call is not added to errorInfo.
Code RunWords(Interp& in, CommandWords words);

// Invokes a command and returns its result, or the empty string if it fails.
// Preserves the interpreter's result and error state.
Value Query(Interp& in, CommandWords words);
// Like Query, for a command that returns a list or a boolean.
List QueryList(Interp& in, CommandWords words);
bool QueryTruth(Interp& in, CommandWords words);

// Reads a global variable as a list. An unset variable yields an empty list,
// and a malformed list is an error.
Code GetGlobalList(Interp& in, std::string_view name, List* list);

// Runs the script of a pkgIndex.tcl or tclIndex in a procedure's frame, where
// `dir` is `folder`, and `auto_path`, `auto_index` and `env` are the globals.
Code RunIndexScript(Interp& in, const Value& script, const Value& folder,
                    Args words);

// The remaining functions run no Tcl code.

// Returns the folder where Tcl's script library is, or would be if it were
// installed.
Value LibraryFolder(Interp& in);
// Returns the value that an environment variable had when the session began, or
// no value if it was unset.
Value InitialEnvironment(Interp& in, std::string_view name);
// Returns the folders in which the host provides packages.
List PackageFolders(Interp& in);
// Splits a search path such as "/bin:/usr/bin" at its colons.
List SplitSearchPath(std::string_view path);

}  // namespace tcl

#endif  // INTERP_LIBRARY_SUPPORT_H_
