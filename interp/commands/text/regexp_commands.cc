// The commands `regexp` and `regsub`.
#include <algorithm>
#include <array>
#include <span>
#include <string_view>

#include "interp/commands/support/raw_text.h"
#include "interp/commands/text/families.h"
#include "interp/regex/regex.h"
#include "interp/regex/search.h"
#include "interp/value/chars.h"
#include "interp/value/text_builder.h"
#include "interp/value/utf8.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

using regex::Position;
using regex::Regex;

constexpr std::string_view kRegexpUsage =
    "?-option ...? exp string ?matchVar? ?subMatchVar ...?";
constexpr std::string_view kRegsubUsage =
    "?-option ...? exp string subSpec ?varName?";

constexpr std::string_view kRegexpOptions[] = {
    "-all",      "-about",      "-indices", "-inline", "-expanded", "-line",
    "-linestop", "-lineanchor", "-nocase",  "-start",  "--"};
constexpr std::string_view kRegsubOptions[] = {
    "-all",      "-nocase",     "-expanded", "-line",
    "-linestop", "-lineanchor", "-start",    "--"};

// In the order of regex::Trait.
constexpr std::string_view kTraitNames[] = {
    "REG_UBACKREF",    "REG_ULOOKAHEAD", "REG_UBOUNDS", "REG_UBRACES",
    "REG_UBSALNUM",    "REG_UPBOTCH",    "REG_UBBS",    "REG_UNONPOSIX",
    "REG_UUNSPEC",     "REG_UUNPORT",    "REG_ULOCALE", "REG_UEMPTYMATCH",
    "REG_UIMPOSSIBLE", "REG_USHORTEST"};

// The parsed arguments of `regexp` or `regsub`.
struct Request {
  regex::Options options;
  bool all = false;
  bool about = false;
  bool indices = false;
  bool is_inline = false;
  const Value* start = nullptr;
  Args operands;  // What follows the options.
};

void SetFlag(std::string_view name, Request* request) {
  regex::Options& options = request->options;
  const auto is = [name](std::string_view flag) __attribute__((always_inline)) {
    return SameBytes(flag, name);
  };
  request->all |= is("-all");
  request->about |= is("-about");
  request->indices |= is("-indices");
  request->is_inline |= is("-inline");
  options.ignores_case |= is("-nocase");
  options.is_expanded |= is("-expanded");
  options.stops_at_newline |= is("-line") || is("-linestop");
  options.anchors_at_lines |= is("-line") || is("-lineanchor");
}

Code ReadRequest(Interp& in, Args args, Names names, Request* request) {
  size_t next = 1;
  while (next < args.size() && args[next].str().starts_with('-')) {
    int index = 0;
    TCL_TRY(GetOptionIndex(in, args[next++], names, "option", Match::kExact,
                           &index));
    if (SameBytes("--", names[index])) break;
    if (!SameBytes("-start", names[index])) {
      SetFlag(names[index], request);
    } else if (next < args.size()) {
      request->start = &args[next++];
      Position unused = 0;
      TCL_TRY(GetIndex(in, *request->start, 0, &unused));
    }
  }
  request->operands = args.subspan(next);
  return kOk;
}

// Resolves -start, for which "end" is the position after the last character.
Position StartOf(const Request& request, const Chars& text) {
  Position start = 0;
  if (request.start != nullptr) {
    ToIndex(*request.start, static_cast<Position>(text.size()), &start);
  }
  return std::max<Position>(start, 0);
}

// Finds a pattern's matches in a text, one after another.
class MatchFinder {
 public:
  // `range_count` is how many ranges of each match the caller needs, counting
  // the whole match and then each group. Fewer ranges make the search faster.
  MatchFinder(Regex& pattern, const Chars& text, Position start,
              size_t range_count)
      : pattern_(pattern), text_(text), position_(start) {
    if (range_count > 1) range_count = pattern.group_count() + 1;
    if (range_count > few_ranges_.size()) many_ranges_.resize(range_count);
    ranges_ = {many_ranges_.empty() ? few_ranges_.data() : many_ranges_.data(),
               range_count};
  }
  MatchFinder(const MatchFinder&) = delete;
  MatchFinder& operator=(const MatchFinder&) = delete;

  bool FindNext() {
    Poll();
    const Position start = std::min(position_, size());
    const bool begins_line =
        position_ == 0 || (position_ == start && text_[start - 1] == '\n');
    if (!pattern_.Search(text_, start, begins_line, ranges_)) return false;
    overshoot_ = position_ - start;
    if (!ranges_.empty()) {
      position_ = std::max(ranges_[0].end, ranges_[0].begin + 1);
    }
    return true;
  }

  // Where the next search starts, which is past an empty match.
  Position position() const { return position_; }
  Position size() const { return static_cast<Position>(text_.size()); }

  MatchRange range(size_t group) const {
    return group < ranges_.size() ? ranges_[group] : MatchRange();
  }
  Value TextOf(size_t group) const {
    const auto [begin, end] = range(group);
    return begin == end ? Value::Empty() : text_.Slice(begin, end - begin);
  }
  Value IndicesOf(size_t group) const {
    const auto [begin, end] = range(group);
    if (begin < 0) return ListValue({Value::Int(-1), Value::Int(-1)});
    return ListValue(
        {Value::Int(begin + overshoot_), Value::Int(end + overshoot_ - 1)});
  }

 private:
  Regex& pattern_;
  const Chars& text_;
  Position position_;
  // How far beyond the end of the text the search started. The reported indices
  // are shifted by this much.
  Position overshoot_ = 0;
  std::array<MatchRange, 6> few_ranges_;
  Vector<MatchRange> many_ranges_;
  std::span<MatchRange> ranges_;  // A view of one of those two.
};

Code Describe(Interp& in, const Regex& pattern) {
  const regex::Traits traits = pattern.ComputeTraits();
  List names;
  for (size_t i = 0; i < std::size(kTraitNames); ++i) {
    if (traits.Has(static_cast<regex::Trait>(i))) names.Append(kTraitNames[i]);
  }
  return in.Ok(List{Value::Int(pattern.group_count()), names.ToValue()});
}

Code ReportMatches(Interp& in, const Request& request, Regex& pattern) {
  const Args variables = request.operands.subspan(2);
  const size_t reported =
      request.is_inline ? pattern.group_count() + 1 : variables.size();
  const Chars text(request.operands[1]);
  MatchFinder finder(pattern, text, StartOf(request, text),
                     std::max<size_t>(reported, request.all ? 1 : 0));
  List found;
  int64_t count = 0;
  while (finder.FindNext()) {
    ++count;
    for (size_t i = 0; i < reported; ++i) {
      Value value = request.indices ? finder.IndicesOf(i) : finder.TextOf(i);
      if (request.is_inline) {
        found.Append(std::move(value));
      } else {
        TCL_TRY(SetVar(in, variables[i], std::move(value)));
      }
    }
    if (!request.all || finder.position() >= finder.size()) break;
  }
  return request.is_inline ? in.Ok(std::move(found)) : in.Ok(count);
}

// Whether the only option is -nocase, and there are no variables. tclsh
// compiles such a call to bytecode, and in that case lets the option be
// abbreviated.
bool OnlyIgnoresCase(Args args) {
  if (args.size() != 4 && args.size() != 5) return false;
  const std::string_view option = args[1].str();
  return option.size() > 1 &&
         SameBytes(std::string_view("-nocase").substr(0, option.size()),
                   option) &&
         (args.size() == 5 ? args[2] == "--" : !args[2].str().starts_with('-'));
}

Code RegexpCommand(Interp& in, Args args) {
  Request request;
  if (OnlyIgnoresCase(args)) {
    request = {.options = {.ignores_case = true}, .operands = args.last(2)};
  } else {
    TCL_TRY(ReadRequest(in, args, kRegexpOptions, &request));
  }
  if (request.operands.size() < (request.about ? 1 : 2)) {
    return in.WrongArgs(args.first(1), kRegexpUsage);
  }
  if (request.is_inline && request.operands.size() != 2) {
    return in.Error("regexp match variables not allowed when using -inline",
                    {"TCL", "OPERATION", "REGEXP", "MIX_VAR_INLINE"});
  }
  Ref<Regex> pattern;
  TCL_TRY(GetRegex(in, request.operands[0], request.options, &pattern));
  return request.about ? Describe(in, *pattern)
                       : ReportMatches(in, request, *pattern);
}

// The parsed subSpec of `regsub`: the text and groups that replace a match.
class Replacement {
 public:
  // `spec` must outlive this object.
  explicit Replacement(std::string_view spec) {
    size_t start = 0;
    for (size_t i = 0; i < spec.size(); ++i) {
      if (spec[i] != '&' && spec[i] != '\\') continue;
      Poll();
      const char next = i + 1 < spec.size() ? spec[i + 1] : ' ';
      const std::string_view before = spec.substr(start, i - start);
      if (spec[i] == '&') {
        AddPiece(before, 0);
        start = i + 1;
      } else if (spec[i] == '\\' && IsDigit(next)) {
        AddPiece(before, next - '0');
        start = ++i + 1;
      } else if (spec[i] == '\\' && (next == '\\' || next == '&')) {
        AddPiece(before, kNoGroup);
        start = ++i;
      }
    }
    tail_ = spec.substr(start);
  }

  // Returns how many of a match's ranges AppendTo needs.
  size_t range_count() const { return highest_group_ + 1; }

  void AppendTo(const MatchFinder& match, const Chars& text,
                TextBuilder* out) const {
    for (const Piece& piece : pieces_) {
      Poll();
      *out += piece.text;
      if (piece.group == kNoGroup) continue;
      const auto [begin, end] = match.range(piece.group);
      if (begin < end) text.AppendSlice(begin, end - begin, out);
    }
    *out += tail_;
  }

 private:
  static constexpr int kNoGroup = -1;

  struct Piece {
    std::string_view text;
    int group;  // The group that follows `text`, or kNoGroup.
  };

  void AddPiece(std::string_view text, int group) {
    pieces_.push_back({text, group});
    highest_group_ = std::max(highest_group_, group);
  }

  Vector<Piece> pieces_;
  std::string_view tail_;
  int highest_group_ = 0;
};

// The result of `regsub`. `text` is no value if nothing matched.
struct Substitution {
  Value text;
  int64_t count = 0;
};

// Whether tclsh would treat the call as `string map`. Scripts can see the
// difference: tclsh then ignores -expanded, and finds no empty match at the
// end.
bool IsPlainMapping(const Request& request) {
  static constexpr auto kIsSpecial = [] {
    std::array<bool, 256> table{};
    for (const char c : std::string_view("*+?{}()[].\\|^$")) table[c] = true;
    return table;
  }();
  return request.all &&
         std::ranges::none_of(request.operands[0].str(),
                              [](uint8_t c) { return kIsSpecial[c]; }) &&
         std::ranges::none_of(request.operands[2].str(),
                              [](char c) { return c == '&' || c == '\\'; }) &&
         (request.start == nullptr ||
          StartOf(request, Chars(request.operands[1])) == 0);
}

Substitution ReplaceBytes(std::string_view needle, std::string_view text,
                          std::string_view replacement) {
  TextBuilder out;
  int64_t count = 0;
  size_t copied = 0;
  for (size_t at = FindBytes(text, needle, 0); at != std::string_view::npos;
       at = FindBytes(text, needle, copied)) {
    Poll();
    if (count++ == 0) out.MakeRoom(text.size());
    out += text.substr(copied, at - copied);
    out += replacement;
    copied = at + needle.size();
  }
  if (count == 0) return {};
  out += text.substr(copied);
  return {Value(out.view()), count};
}

// Replaces the match that `finder` has found. The rest of the text stays an
// array of characters, and is copied at most once.
Value ReplaceOneMatch(const Chars& text, const MatchFinder& finder,
                      const Replacement& replacement) {
  TextBuilder out;
  replacement.AppendTo(finder, text, &out);
  const auto [begin, end] = finder.range(0);
  if (out.empty() && begin == 0) return text.Slice(end, finder.size() - end);
  const Value with(out.view());
  return text.Replaced(begin, end - begin, Chars(with));
}

Substitution ReplaceMatches(const Request& request, Regex& pattern) {
  const Chars text(request.operands[1]);
  const Replacement replacement(request.operands[2].str());
  MatchFinder finder(pattern, text, StartOf(request, text),
                     replacement.range_count());
  const Position last_start =
      finder.size() - (request.options.is_literal ? 1 : 0);
  const auto find_next = [&] {
    return finder.position() <= last_start && finder.FindNext();
  };
  if (!find_next()) return {};
  if (!request.all && text.size() > kLongText)
    return {ReplaceOneMatch(text, finder, replacement), 1};
  TextBuilder out;
  out.MakeRoom(text.size());
  int64_t count = 0;
  Position copied = 0;
  do {
    ++count;
    text.AppendSlice(copied, finder.range(0).begin - copied, &out);
    replacement.AppendTo(finder, text, &out);
    copied = finder.range(0).end;
  } while (request.all && find_next());
  text.AppendSlice(copied, finder.size() - copied, &out);
  return {Value(out.view()), count};
}

Code RegsubCommand(Interp& in, Args args) {
  Request request;
  TCL_TRY(ReadRequest(in, args, kRegsubOptions, &request));
  const Args operands = request.operands;
  if (operands.size() < 3 || operands.size() > 4) {
    return in.WrongArgs(args.first(1), kRegsubUsage);
  }
  request.options.is_literal = IsPlainMapping(request);
  Substitution done;
  if (request.options.is_literal && !request.options.ignores_case &&
      !operands[0].empty()) {
    done =
        ReplaceBytes(operands[0].str(), operands[1].str(), operands[2].str());
  } else {
    Ref<Regex> pattern;
    TCL_TRY(GetRegex(in, operands[0], request.options, &pattern));
    done = ReplaceMatches(request, *pattern);
  }
  Value text = done.text ? std::move(done.text) : Value(operands[1]);
  if (operands.size() == 3) return in.Ok(std::move(text));
  TCL_TRY(SetVar(in, operands[3], std::move(text)));
  return in.Ok(done.count);
}

constexpr Builtin kCommands[] = {
    {"regexp", 0, kMany, kRegexpUsage, RegexpCommand},
    {"regsub", 0, kMany, kRegsubUsage, RegsubCommand},
};

}  // namespace

Family RegexpFamily() { return {.commands = kCommands}; }

}  // namespace tcl
