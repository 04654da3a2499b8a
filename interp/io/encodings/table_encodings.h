// The encodings that need tables. The system's iconv fills each table once, on
// first use. It is then a constant that all sessions share, so a conversion
// holds no memory of iconv's, which could not be metered.
#ifndef INTERP_IO_ENCODINGS_TABLE_ENCODINGS_H_
#define INTERP_IO_ENCODINGS_TABLE_ENCODINGS_H_

#include <string_view>

#include "interp/io/encodings/encoding.h"
#include "interp/value/list.h"

namespace tcl {

// Null if there is none of that name, or the system cannot supply it.
const Encoding* FindTableEncoding(std::string_view name);

void AppendTableEncodingNames(List* names);

}  // namespace tcl

#endif  // INTERP_IO_ENCODINGS_TABLE_ENCODINGS_H_
