// `tcl::unsupported::representation`, which describes how a value is stored.
// Programs such as JSON writers use it to guess a value's type.
#include "interp/commands/system/families.h"
#include "interp/value/chars.h"
#include "interp/value/text.h"
#include "interp/value/utf8.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"

namespace tcl {
namespace {

// Stands for every address. A real one would show a script the layout of the
// process's memory.
constexpr std::string_view kAddress = "0x0";
constexpr std::string_view kNoType = "pure string";

// Returns tclsh's name for the value's parsed form. A cache, such as bytecode,
// says nothing about the data, so it counts as no type.
std::string_view TypeName(const Value& value) {
  if (value.is_small_int()) return "int";
  if (value.is_small_double()) return "double";
  switch (value.form()) {
    case Form::kInt:
      return "int";
    case Form::kDouble:
      return "double";
    case Form::kBig:
      return "bignum";
    case Form::kList:
      return "list";
    case Form::kDict:
      return "dict";
    case Form::kChars:
      return PureBinary(value) != nullptr ? "bytearray" : "string";
    case Form::kCached:
    case Form::kNone:
      break;
  }
  return kNoType;
}

String DescribeString(const Value& value) {
  constexpr size_t kMostBytes = 16;
  constexpr std::string_view kEllipsis = "...";
  if (!value.has_string()) return "no string representation";
  std::string_view text = value.str();
  const bool is_long = text.size() > kMostBytes;
  if (is_long) text = FirstBytes(text, kMostBytes - kEllipsis.size());
  return Cat("string representation \"", text, is_long ? kEllipsis : "", '"');
}

Code RepresentationCommand(Interp& in, Args args) {
  const Value& value = args[1];
  const std::string_view type = TypeName(value);
  const int64_t references = value.is_object() ? value.object()->refs : 1;
  String text = Cat("value is a ", type, " with a refcount of ", references,
                    ", object pointer at ", kAddress, ", ");
  if (type != kNoType)
    Append(&text, "internal representation ", kAddress, ':', kAddress, ", ");
  return in.Ok(Cat(text, DescribeString(value)));
}

constexpr Builtin kCommands[] = {
    {"tcl::unsupported::representation", 1, 1, "value", RepresentationCommand},
};

}  // namespace

Family RepresentationFamily() { return {.commands = kCommands}; }

}  // namespace tcl
