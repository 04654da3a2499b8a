// tcl_endOfWord and the related commands that find word boundaries in a string.
#include <algorithm>

#include "interp/commands/library/families.h"
#include "interp/library/support.h"
#include "interp/value/chars.h"
#include "interp/value/unicode.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

// Returns the pattern in a global variable, first setting the variable to
// `usual` if it is unset.
Value PatternIn(Interp& in, std::string_view variable, std::string_view usual) {
  if (Value pattern = FindVar(in, GlobalVar(variable))) return pattern;
  const SavedCompletion saved(in);
  SetVar(in, GlobalVar(variable), Value(usual));
  return Value(usual);
}

// A string whose characters are classified by `tcl_wordchars` and
// `tcl_nonwordchars`. A boundary is named by the index of the character after
// it.
class WordText {
 public:
  WordText(Interp& in, const Value& text)
      : in_(in),
        chars_(text),
        word_(PatternIn(in, "tcl_wordchars", "\\w")),
        gap_(PatternIn(in, "tcl_nonwordchars", "\\W")) {}

  int64_t size() const { return static_cast<int64_t>(chars_.size()); }
  bool IsWord(int64_t i) const { return Matches(word_, i); }
  bool IsGap(int64_t i) const { return Matches(gap_, i); }
  bool StartsWord(int64_t i) const { return IsGap(i - 1) && IsWord(i); }
  bool EndsWord(int64_t i) const { return IsWord(i - 1) && IsGap(i); }
  bool Breaks(int64_t i) const { return StartsWord(i) || EndsWord(i); }

 private:
  bool Matches(const Value& pattern, int64_t i) const {
    Poll();
    const char32_t c = chars_[i];
    if (pattern == "\\w") return IsInClass(c, CharClass::kWordChar);
    if (pattern == "\\W") return !IsInClass(c, CharClass::kWordChar);
    return QueryTruth(in_, {"::regexp", "--", pattern, Value::Char(c)});
  }

  Interp& in_;
  const Chars chars_;
  const Value word_;
  const Value gap_;
};

// Finds the first boundary after the start index for which `kIsBoundary` holds.
template <bool (WordText::*kIsBoundary)(int64_t) const>
Code NextBoundaryCommand(Interp& in, Args args) {
  const WordText text(in, args[1]);
  int64_t start = 0;
  TCL_TRY(GetIndex(in, args[2], text.size(), &start));
  for (int64_t i = std::clamp<int64_t>(start, 0, text.size()) + 1;
       i < text.size(); ++i) {
    if ((text.*kIsBoundary)(i)) return in.Ok(i);
  }
  return in.Ok(-1);
}

Code WordBreakBeforeCommand(Interp& in, Args args) {
  const WordText text(in, args[1]);
  int64_t start = 0;
  TCL_TRY(GetIndex(in, args[2], text.size() - 1, &start));
  for (int64_t i = std::min(start, text.size() - 1); i > 0; --i) {
    if (text.Breaks(i)) return in.Ok(i);
  }
  return in.Ok(-1);
}

Code StartOfPreviousWordCommand(Interp& in, Args args) {
  const WordText text(in, args[1]);
  int64_t start = 0;
  TCL_TRY(GetIndex(in, args[2], text.size() - 1, &start));
  int64_t i = std::clamp<int64_t>(start, 0, text.size());
  while (i > 0 && !text.IsWord(i - 1)) --i;
  if (i == 0) return in.Ok(-1);
  while (i > 0 && text.IsWord(i - 1)) --i;
  return in.Ok(i);
}

constexpr Builtin kCommands[] = {
    {"tcl_endOfWord", 2, 2, "str start",
     NextBoundaryCommand<&WordText::EndsWord>},
    {"tcl_startOfNextWord", 2, 2, "str start",
     NextBoundaryCommand<&WordText::StartsWord>},
    {"tcl_startOfPreviousWord", 2, 2, "str start", StartOfPreviousWordCommand},
    {"tcl_wordBreakAfter", 2, 2, "str start",
     NextBoundaryCommand<&WordText::Breaks>},
    {"tcl_wordBreakBefore", 2, 2, "str start", WordBreakBeforeCommand},
};

}  // namespace

Family WordFamily() { return {.commands = kCommands}; }

}  // namespace tcl
