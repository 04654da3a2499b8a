#include "interp/commands/support/format_reader.h"

#include "interp/vm/interp.h"

namespace tcl {

Code FieldNumbering::MissingArgumentError(Interp& in,
                                          std::string_view shortage) const {
  return has_positions_ ? FormatError(in, "\"%n$\" argument index out of range",
                                      "INDEXRANGE")
                        : FormatError(in, shortage, "FIELDVARMISMATCH");
}

Code FieldNumbering::MixedError(Interp& in) {
  return FormatError(in, R"(cannot mix "%" and "%n$" conversion specifiers)",
                     "MIXEDSPECTYPES");
}

Code FormatError(Interp& in, std::string_view message, std::string_view kind) {
  return in.Error(message, {"TCL", "FORMAT", kind});
}

}  // namespace tcl
