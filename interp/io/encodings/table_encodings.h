// The encodings that need lookup tables. Each table is built once, on first
// use, from the system's iconv. It is then immutable and shared by all
// sessions, so a conversion uses none of iconv's memory, which could not be
// charged to a Budget.
#ifndef INTERP_IO_ENCODINGS_TABLE_ENCODINGS_H_
#define INTERP_IO_ENCODINGS_TABLE_ENCODINGS_H_

#include <string_view>

#include "interp/io/encodings/encoding.h"
#include "interp/value/list.h"

namespace tcl {

// Returns null if no encoding has that name, or if iconv cannot supply it.
const Encoding* FindTableEncoding(std::string_view name);

void AppendTableEncodingNames(List* names);

}  // namespace tcl

#endif  // INTERP_IO_ENCODINGS_TABLE_ENCODINGS_H_
