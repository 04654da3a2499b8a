#include "interp/vm/convert.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "interp/value/big_int.h"
#include "interp/value/number.h"
#include "interp/value/number_syntax.h"
#include "interp/value/text.h"
#include "interp/value/utf8.h"
#include "interp/vm/interp.h"

namespace tcl {
namespace {

Code SyntaxFault(Interp& in, const ListError& error, bool is_dict) {
  const std::string_view noun = is_dict ? "dict" : "list";
  const std::string_view kind = is_dict ? "DICTIONARY" : "LIST";
  switch (error.kind) {
    case ListError::kOpenBrace:
      return in.Error(Cat("unmatched open brace in ", noun),
                      {"TCL", "VALUE", kind, "BRACE"});
    case ListError::kOpenQuote:
      return in.Error(Cat("unmatched open quote in ", noun),
                      {"TCL", "VALUE", kind, "QUOTE"});
    default:
      return in.Error(
          Cat(noun, " element in ",
              error.kind == ListError::kJunkAfterBrace ? "braces" : "quotes",
              " followed by \"", error.junk, "\" instead of space"),
          {"TCL", "VALUE", kind, "JUNK"});
  }
}

Code DictFault(Interp& in, const DictError& error) {
  if (!error.has_odd_length)
    return SyntaxFault(in, error.syntax, /*is_dict=*/true);
  return in.Error("missing value to go with key",
                  {"TCL", "VALUE", "DICTIONARY"});
}

// Appends the hint about an invalid octal number to the error. tclsh gives the
// hint only where a floating-point number would have been accepted.
Code AddOctalHint(Interp& in, const Value& value) {
  if (StartsWithBadOctal(value.str())) {
    in.completion.result.Append(" (looks like invalid octal number)");
  }
  return kError;
}

Code NanError(Interp& in) {
  return in.Error("floating point value is Not a Number",
                  {"TCL", "VALUE", "DOUBLE", "NAN"});
}

// Reads one integer of an index. It wraps around at 32 bits, as in tclsh.
inline bool ToIndexTerm(const Value& value, int64_t* n) {
  if (Classify(value) != NumberKind::kInt) return false;
  *n = static_cast<int32_t>(IntOf(value));
  return IntOf(value) >= -int64_t{UINT32_MAX} && IntOf(value) <= UINT32_MAX;
}

// Reads "+N" or "-N", and adds it to `base`.
bool AddOffset(int64_t base, std::string_view text, int64_t* index) {
  int64_t offset = 0;
  if (text.size() < 2 || (text[0] != '+' && text[0] != '-') ||
      IsSpace(text[1]) || !ToIndexTerm(Value(text.substr(1)), &offset)) {
    return false;
  }
  *index = text[0] == '+' ? base + offset : base - offset;
  return true;
}

// Returns "must be a, b, or c". An empty name is omitted, unless it is the
// last.
String DescribeChoices(Names names) {
  String choices;
  size_t count = 0;
  for (const std::string_view& name : names) {
    const bool is_last = &name == &names.back();
    if (name.empty() && (!is_last || count == 0)) continue;
    const char* const before_last = count > 1 ? ", or " : " or ";
    Append(&choices,
           count == 0 ? "must be "
           : is_last  ? before_last
                      : ", ",
           name);
    ++count;
  }
  return count == 0 ? String("no valid options") : choices;
}

}  // namespace

Code ExpectedError(Interp& in, std::string_view what, const Value& value) {
  constexpr size_t kValueShown = 50;
  in.Error(Cat("expected ", what, " but got \"",
               FirstBytes(value.str(), kValueShown), '"'),
           {"TCL", "VALUE", "NUMBER"});
  return what.ends_with("number") ? AddOctalHint(in, value) : kError;
}

Code IntegerOverflowError(Interp& in) {
  constexpr std::string_view kMessage = "integer value too large to represent";
  return in.Error(kMessage, {"ARITH", "IOVERFLOW", kMessage});
}

Code CheckInteger(Interp& in, const Value& value) {
  const NumberKind kind = Classify(value);
  if (kind == NumberKind::kInt || kind == NumberKind::kBig) return kOk;
  return in.Error(Cat("expected integer but got \"", value, '"'),
                  {"TCL", "VALUE", "INTEGER"});
}

Code GetWide(Interp& in, const Value& value, int64_t* n) {
  if (value.is_small_int()) {
    *n = value.small_int();
    return kOk;
  }
  const NumberKind kind = Classify(value);
  if (kind == NumberKind::kNone || kind == NumberKind::kDouble) {
    return ExpectedError(in, "integer", value);
  }
  if (kind == NumberKind::kBig && IntegerWidth(value) > 64) {
    return IntegerOverflowError(in);
  }
  *n = WrapToInt64(value);
  return kOk;
}

Code GetInt(Interp& in, const Value& value, int* n) {
  if (value.is_small_int() && std::in_range<int>(value.small_int())) {
    *n = static_cast<int>(value.small_int());
    return kOk;
  }
  if (Classify(value) == NumberKind::kDouble && std::isnan(DoubleOf(value))) {
    return IntegerOverflowError(in);
  }
  int64_t wide = 0;
  TCL_TRY(CheckInteger(in, value));
  TCL_TRY(GetWide(in, value, &wide));
  if (wide < -int64_t{UINT32_MAX} || wide > UINT32_MAX)
    return IntegerOverflowError(in);
  *n = static_cast<int>(wide);
  return kOk;
}

Code GetDouble(Interp& in, const Value& value, double* d) {
  if (Classify(value) == NumberKind::kNone) {
    return ExpectedError(in, "floating-point number", value);
  }
  *d = NearestDouble(value);
  return std::isnan(*d) ? NanError(in) : kOk;
}

Code GetBool(Interp& in, const Value& value, bool* b) {
  if (Classify(value) != NumberKind::kNone) {
    const double d = NearestDouble(value);
    *b = d != 0;
    return std::isnan(d) ? NanError(in) : kOk;
  }
  const std::optional<bool> word = ParseBooleanWord(value.str());
  if (!word) {
    ExpectedError(in, "boolean value", value);
    return AddOctalHint(in, value);
  }
  *b = *word;
  return kOk;
}

Code GetListSlow(Interp& in, const Value& value, List* list) {
  if (value.form() == Form::kList) {
    *list = List::Of(value);
    return kOk;
  }
  ListError error;
  return ToList(value, list, &error)
             ? kOk
             : SyntaxFault(in, error, /*is_dict=*/false);
}

Code GetDict(Interp& in, const Value& value, Dict* dict) {
  DictError error;
  return ToDict(value, dict, &error) ? kOk : DictFault(in, error);
}

Code GetMutableList(Interp& in, Value* value, List** list) {
  ListError error;
  *list = ToMutableList(value, &error);
  return *list != nullptr ? kOk : SyntaxFault(in, error, /*is_dict=*/false);
}

Code GetMutableDict(Interp& in, Value* value, Dict** dict) {
  DictError error;
  *dict = ToMutableDict(value, &error);
  return *dict != nullptr ? kOk : DictFault(in, error);
}

Code EditList(Interp& in, Value* value, ListEditor* editor) {
  ListError error;
  return editor->Open(value, &error)
             ? kOk
             : SyntaxFault(in, error, /*is_dict=*/false);
}

Code EditDict(Interp& in, Value* value, DictEditor* editor) {
  DictError error;
  return editor->Open(value, &error) ? kOk : DictFault(in, error);
}

bool ToIndex(const Value& value, int64_t end, int64_t* index) {
  if (value.is_small_int()) return ToIndexTerm(value, index);
  if (value.form() == Form::kInt) return ToIndexTerm(value, index);
  std::string_view text = value.str();
  if (text.starts_with('e')) {
    *index = end;
    return SameBytes(text, "end") ||
           std::string_view("end").starts_with(text) ||
           (SameBytes(text.substr(0, 3), "end") &&
            AddOffset(end, text.substr(3), index));
  }
  if (ToIndexTerm(value, index)) return true;
  while (!text.empty() && IsSpace(text[0])) text.remove_prefix(1);
  size_t size = 0;
  const Value first = ParseNumberPrefix(text, /*integer_only=*/true, &size);
  return first && ToIndexTerm(first, index) &&
         AddOffset(*index, text.substr(size), index);
}

Code GetIndex(Interp& in, const Value& value, int64_t end, int64_t* index) {
  if (ToIndex(value, end, index)) return kOk;
  const std::string_view text = value.str();
  const bool is_bad_octal =
      LooksLikeBadOctal(text.substr(text.starts_with("end-") ? 4 : 0));
  return in.Error(Cat("bad index \"", text,
                      "\": must be integer?[+-]integer? or end?[+-]integer?",
                      is_bad_octal ? " (looks like invalid octal number)" : ""),
                  {"TCL", "VALUE", "INDEX"});
}

int FindOption(std::string_view word, Names names, Match match) {
  for (const std::string_view& name : names) {
    if (name.size() != word.size()) continue;
    PollIfLong(word.size());
    if (SameBytes(name, word)) return static_cast<int>(&name - names.data());
  }
  if (match != Match::kPrefix || word.empty()) return -1;
  int found = -1;
  for (int i = 0; i < std::ssize(names); ++i) {
    PollIfLong(word.size());
    if (names[i].starts_with(word) && std::exchange(found, i) >= 0) return -1;
  }
  return found;
}

Code GetOptionIndex(Interp& in, const Value& word, Names names,
                    std::string_view what, Match match, int* index) {
  const std::string_view text = word.str();
  *index = FindOption(text, names, match);
  if (*index >= 0) return kOk;
  const bool is_ambiguous =
      match == Match::kPrefix &&
      std::count_if(names.begin(), names.end(), [&](std::string_view name) {
        PollIfLong(text.size());
        return name.starts_with(text);
      }) > 1;
  const String message = Cat(is_ambiguous ? "ambiguous " : "bad ", what, " \"",
                             text, "\": ", DescribeChoices(names));
  return in.Error(message, {"TCL", "LOOKUP", "INDEX", what, text});
}

Code GetFrame(Interp& in, const Value& word, Frame** frame, bool* is_level) {
  int64_t level = in.frame().level - 1;
  int64_t n = 0;
  *is_level = true;
  if (word.form() == Form::kList && !word.has_string() &&
      List::Of(word).size() > 1) {
    *is_level = false;
  } else if (ToIndexTerm(word, &n) && n >= 0) {
    level = in.frame().level - n;
  } else if (const std::string_view text = word.str(); text.starts_with('#')) {
    level = ToIndexTerm(Value(text.substr(1)), &n) ? n : -1;
  } else if (!text.empty() && IsDigit(text[0])) {
    level = -1;
  } else {
    *is_level = false;
  }
  if (level < 0 || level > in.frame().level) {
    const std::string_view name = *is_level ? word.str() : "1";
    return in.Error(Cat("bad level \"", name, '"'),
                    {"TCL", "LOOKUP", "LEVEL", name});
  }
  for (*frame = level == 0 ? &in.global_frame() : &in.frame();
       (*frame)->level > level;)
    *frame = (*frame)->caller;
  return kOk;
}

}  // namespace tcl
