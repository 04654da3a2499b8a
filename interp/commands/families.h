// Every family of commands, one to a line. The file NAME_commands.cc, or the
// like, defines `Family NameFamily()`. The second column is its Reach.
#ifndef INTERP_COMMANDS_FAMILIES_H_
#define INTERP_COMMANDS_FAMILIES_H_

#include "interp/vm/archive.h"
#include "interp/vm/builtin.h"

// clang-format off
#define TCL_FAMILIES(X) \
  /* The language */ \
  X(Array, kData) \
  X(Branch, kData) \
  X(Error, kData) \
  X(Eval, kData) \
  X(Info, kData) \
  X(InfoNames, kData) \
  X(Loop, kData) \
  X(Platform, kAny) \
  X(Proc, kData) \
  X(Subst, kData) \
  X(Variable, kData) \
  /* Numbers and formats */ \
  X(Binary, kData) \
  X(BinaryCodec, kData) \
  X(Format, kData) \
  X(MathFunction, kData) \
  X(MathOperator, kData) \
  X(Precision, kAny) \
  X(Scan, kData) \
  /* Lists, dicts and strings */ \
  X(Dict, kData) \
  X(DictScript, kData) \
  X(List, kData) \
  X(Lsearch, kData) \
  X(Lsort, kData) \
  X(Prefix, kData) \
  X(String, kData) \
  X(StringIs, kData) \
  X(StringSearch, kData) \
  X(Timerate, kAny) \
  /* Regular expressions and time */ \
  X(Clock, kAny) \
  X(Regexp, kData) \
  /* Namespaces, traces, coroutines and interpreters */ \
  X(Coroutine, kData) \
  X(Ensemble, kAny) \
  X(Import, kAny) \
  X(Interp, kAny) \
  X(Namespace, kData) \
  X(Trace, kAny) \
  /* Objects and packages */ \
  X(Autoload, kAny) \
  X(Library, kAny) \
  X(Object, kAny) \
  X(ObjectDefinition, kAny) \
  X(ObjectHelper, kData) \
  X(ObjectInfo, kData) \
  X(Package, kAny) \
  X(PackageSearch, kAny) \
  X(Word, kAny) \
  /* Files, channels and events */ \
  X(Channel, kAny) \
  X(Encoding, kAny) \
  X(Event, kAny) \
  X(File, kAny) \
  X(FileAttribute, kAny) \
  X(FileChange, kAny) \
  X(Glob, kAny) \
  X(Open, kAny) \
  X(Zlib, kAny) \
  /* The end */
// clang-format on

namespace tcl {

// How the state of these commands is saved and loaded.
extern const SavedType kSavedImport;
extern const SavedType kSavedChild;
extern const SavedType kSavedPackages;
extern const SavedType kSavedRandom;
extern const SavedType kSavedCalibration;
extern const SavedType kSavedStreamCount;
extern const SavedType kSavedScriptTrace;
extern const SavedType kSavedPrecisionTrace;

}  // namespace tcl

#endif  // INTERP_COMMANDS_FAMILIES_H_
