// The `lsearch` command.
#include <utility>

#include "interp/commands/data/families.h"
#include "interp/commands/support/ordering.h"
#include "interp/commands/support/slices.h"
#include "interp/regex/regex.h"
#include "interp/regex/search.h"
#include "interp/value/chars.h"
#include "interp/value/glob.h"
#include "interp/value/needle.h"
#include "interp/value/text.h"
#include "interp/value/unicode.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"

namespace tcl {
namespace {

enum class Style { kExact, kGlob, kRegexp, kSorted };

struct SearchOptions {
  Style style = Style::kGlob;
  Ordering ordering = Ordering::kAscii;
  Vector<SublistIndex> path;
  Value start;
  Ref<regex::Regex> regex;  // The compiled pattern, for `-regexp`.
  bool all = false;
  bool bisect = false;
  bool decreasing = false;
  bool ignore_case = false;
  bool is_inline = false;
  bool negate = false;
  bool subindices = false;
};

enum class Option {
  kAll,
  kAscii,
  kBisect,
  kDecreasing,
  kDictionary,
  kExact,
  kGlob,
  kIncreasing,
  kIndex,
  kInline,
  kInteger,
  kNoCase,
  kNot,
  kReal,
  kRegexp,
  kSorted,
  kStart,
  kSubindices,
};
constexpr std::string_view kOptionNames[] = {
    "-all",     "-ascii",  "-bisect",     "-decreasing", "-dictionary",
    "-exact",   "-glob",   "-increasing", "-index",      "-inline",
    "-integer", "-nocase", "-not",        "-real",       "-regexp",
    "-sorted",  "-start",  "-subindices"};

template <typename T>
Code Choose(T* setting, T choice) {
  *setting = choice;
  return kOk;
}

Code TakeOption(Interp& in, Args* words, SearchOptions* options) {
  Option option{};
  TCL_TRY(GetOption(in, words->front(), kOptionNames, &option));
  *words = words->subspan(1);
  // clang-format off
  switch (option) {
    case Option::kAll: return Choose(&options->all, true);
    case Option::kInline: return Choose(&options->is_inline, true);
    case Option::kNoCase: return Choose(&options->ignore_case, true);
    case Option::kNot: return Choose(&options->negate, true);
    case Option::kSubindices: return Choose(&options->subindices, true);
    case Option::kDecreasing: return Choose(&options->decreasing, true);
    case Option::kIncreasing: return Choose(&options->decreasing, false);
    case Option::kAscii: return Choose(&options->ordering, Ordering::kAscii);
    case Option::kInteger: return Choose(&options->ordering, Ordering::kInteger);
    case Option::kReal: return Choose(&options->ordering, Ordering::kReal);
    case Option::kDictionary:
      return Choose(&options->ordering, Ordering::kDictionary);
    case Option::kExact: return Choose(&options->style, Style::kExact);
    case Option::kGlob: return Choose(&options->style, Style::kGlob);
    case Option::kRegexp: return Choose(&options->style, Style::kRegexp);
    case Option::kSorted: return Choose(&options->style, Style::kSorted);
    case Option::kBisect:
      options->bisect = true;
      return Choose(&options->style, Style::kSorted);
    case Option::kIndex: return TakeIndexOption(in, words, &options->path);
    case Option::kStart:
      return TakeOptionValue(in, words, "missing starting index",
                             &options->start);
  }
  // clang-format on
  return kOk;
}

Code GetSearchOptions(Interp& in, Args words, SearchOptions* options) {
  while (!words.empty()) {
    Poll();
    TCL_TRY(TakeOption(in, &words, options));
  }
  const auto bad_mix = [&in](std::string_view message) {
    return in.Error(message, {"TCL", "OPERATION", "LSEARCH", "BAD_OPTION_MIX"});
  };
  if (options->subindices && options->path.empty()) {
    return bad_mix("-subindices cannot be used without -index option");
  }
  if (options->all || options->negate) {
    if (options->bisect) {
      return bad_mix("-bisect is not compatible with -all or -not");
    }
    if (options->style == Style::kSorted) options->style = Style::kExact;
  }
  if (options->ignore_case && options->ordering == Ordering::kAscii) {
    options->ordering = Ordering::kNoCase;
  }
  return kOk;
}

// One search of one list.
class Search {
 public:
  Search(Interp& in, const SearchOptions& options, const List& list,
         const Value& pattern)
      : in_(in),
        options_(options),
        list_(list),
        pattern_(pattern),
        text_(pattern),
        needle_(pattern),
        glob_(text_) {}

  Code Run(size_t start) {
    TCL_TRY(Prepare());
    if (options_.all) return FindAll(start);
    int64_t index = -1;
    TCL_TRY(options_.style == Style::kSorted ? Bisect(start, &index)
                                             : FindNext(start, &index));
    if (!options_.is_inline) return in_.Ok(Position(index));
    return index < 0 ? in_.Ok() : in_.Ok(list_[index]);
  }

 private:
  Code Prepare() {
    if (options_.style == Style::kGlob) {
      is_literal_ = !options_.ignore_case && glob_.is_literal();
    } else if (options_.style != Style::kRegexp) {
      if (IsNumeric(options_.ordering)) {
        reads_texts_ = false;
        return GetRank(in_, pattern_, options_.ordering, &rank_);
      }
      is_literal_ = options_.style == Style::kExact &&
                    options_.ordering != Ordering::kNoCase;
    }
    return kOk;
  }

  // Sets `*order` to a negative number, zero or a positive number as the
  // pattern sorts before, with or after `key`.
  Code Compare(const Value& key, int* order) {
    if (IsNumeric(options_.ordering)) {
      uint64_t rank = 0;
      TCL_TRY(GetRank(in_, key, options_.ordering, &rank));
      *order = rank_ < rank ? -1 : static_cast<int>(rank_ > rank);
    } else {
      *order = CompareTexts(text_, Text(key), options_.ordering);
    }
    return kOk;
  }

  Code Match(const Value& key, bool* matches) {
    if (is_literal_) {
      *matches = needle_.Equals(key);
      return kOk;
    }
    // A list that is searched once is usually searched again, so a double keeps
    // its string, which is slow to print.
    if (key.is_small_double() && reads_texts_) key.str();
    if (options_.style == Style::kGlob) {
      *matches = options_.ignore_case
                     ? GlobMatch(text_, Text(key), /*ignore_case=*/true)
                     : glob_.Matches(key);
    } else if (options_.style == Style::kRegexp) {
      *matches =
          options_.regex->Search(Chars(key), 0, /*begins_line=*/true, {});
    } else if (options_.ordering == Ordering::kNoCase) {
      const Text text(key);
      *matches = text.view().size() == text_.view().size() &&
                 CompareIgnoringCase(text, text_) == 0;
    } else {
      int order = 0;
      TCL_TRY(Compare(key, &order));
      *matches = order == 0;
    }
    return kOk;
  }

  Code FindNumber(size_t start, int64_t* index) {
    Budget& budget = Budget::Current();
    const Ordering ordering = options_.ordering;
    for (const Value& element : list_.elements().subspan(start)) {
      budget.Poll();
      uint64_t rank = 0;
      TCL_TRY(GetRank(in_, element, ordering, &rank));
      if (rank != rank_) continue;
      *index = &element - list_.begin();
      return kOk;
    }
    *index = -1;
    return kOk;
  }

  Code FindNext(size_t start, int64_t* index) {
    Budget& budget = Budget::Current();
    const bool is_flat = options_.path.empty();
    const Args elements = list_.elements();
    if (is_flat && is_literal_) {
      const size_t found = needle_.FindIn(elements, start, !options_.negate);
      *index = found < elements.size() ? static_cast<int64_t>(found) : -1;
      return kOk;
    }
    if (is_flat && !reads_texts_ && !options_.negate)
      return FindNumber(start, index);
    Value key;
    for (size_t i = start; i < elements.size(); ++i) {
      budget.Poll();
      bool matches = false;
      if (!is_flat) TCL_TRY(SelectKey(in_, elements[i], options_.path, &key));
      TCL_TRY(Match(is_flat ? elements[i] : key, &matches));
      if (matches != options_.negate) {
        *index = static_cast<int64_t>(i);
        return kOk;
      }
    }
    *index = -1;
    return kOk;
  }

  // The fast path of `-all -inline -not -exact`, which removes an element.
  List WithoutPattern(size_t start) {
    const Args elements = list_.elements();
    List kept;
    for (size_t end = 0; start < elements.size(); start = end + 1) {
      end = needle_.FindIn(elements, start);
      kept.AppendAll(elements.subspan(start, end - start));
    }
    return kept;
  }

  Code FindAll(size_t start) {
    if (is_literal_ && options_.negate && options_.is_inline &&
        options_.path.empty())
      return in_.Ok(WithoutPattern(start));
    List found;
    for (int64_t index = 0;; start = index + 1) {
      TCL_TRY(FindNext(start, &index));
      if (index < 0) return in_.Ok(std::move(found));
      Value item = options_.is_inline ? list_[index] : Position(index);
      if (options_.is_inline && options_.subindices) {
        TCL_TRY(SelectKey(in_, list_[index], options_.path, &item));
      }
      found.Append(std::move(item));
    }
  }

  // Finds the first equal element or, for `-bisect`, the last that does not
  // come after the pattern.
  Code Bisect(size_t start, int64_t* index) {
    int64_t below = static_cast<int64_t>(start) - 1;
    auto above = static_cast<int64_t>(list_.size());
    while (below + 1 < above) {
      const int64_t middle = (below + above) / 2;
      Value key;
      int order = 0;
      TCL_TRY(SelectKey(in_, list_[middle], options_.path, &key));
      TCL_TRY(Compare(key, &order));
      if (order == 0) *index = middle;
      const bool goes_later =
          order == 0 ? options_.bisect : (order > 0) != options_.decreasing;
      (goes_later ? below : above) = middle;
    }
    if (options_.bisect && *index < 0) *index = below;
    return kOk;
  }

  Value Position(int64_t index) const {
    if (!options_.subindices) return Value::Int(index);
    List path = {Value::Int(index)};
    for (const SublistIndex& step : options_.path) {
      // As in tclsh 8.6, "end" is reported as the length of the outermost list.
      path.Append(Value::Int(step.In(list_.size() + 1)));
    }
    return std::move(path).ToValue();
  }

  Interp& in_;
  const SearchOptions& options_;
  const List& list_;
  const Value& pattern_;
  const Text text_;
  Needle needle_;
  const GlobPattern glob_;

  bool is_literal_ = false;  // Whether matching is plain string equality.
  bool reads_texts_ = true;
  uint64_t rank_ = 0;
};

Code LsearchCommand(Interp& in, Args args) {
  SearchOptions options;
  TCL_TRY(GetSearchOptions(in, args.subspan(1, args.size() - 3), &options));
  const Value& pattern = args.back();
  if (options.style == Style::kRegexp) {
    // A bad pattern is an error even with nothing to search.
    TCL_TRY(GetRegex(in, pattern, {.ignores_case = options.ignore_case},
                     &options.regex));
  }
  List list;
  TCL_TRY(GetList(in, args[args.size() - 2], &list));
  size_t start = 0;
  if (options.start) {
    int64_t index = 0;
    TCL_TRY(GetIndex(in, options.start, LastIndex(list.size()), &index));
    start = ClampIndex(index, list.size());
    if (start == list.size()) {
      return options.all || options.is_inline ? in.Ok() : in.Ok(-1);
    }
  }
  return Search(in, options, list, pattern).Run(start);
}

constexpr Builtin kCommands[] = {
    {"lsearch", 2, kMany, "?-option value ...? list pattern", LsearchCommand},
};

}  // namespace

Family LsearchFamily() { return {.commands = kCommands}; }

}  // namespace tcl
