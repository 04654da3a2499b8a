// The commands `if`, `switch` and `case`.
#include <optional>

#include "interp/commands/core/families.h"
#include "interp/regex/search.h"
#include "interp/value/chars.h"
#include "interp/value/glob.h"
#include "interp/value/text.h"
#include "interp/value/unicode.h"
#include "interp/value/utf8.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

constexpr size_t kPatternShown = 50;

// Evaluates the conditions in turn. The whole command is checked before the
// chosen body runs.
class If final : public Continuation {
 public:
  explicit If(Args args) : args_(args) {}

  // Starts the condition at `next_`.
  Code StartCondition(Interp& in) {
    if (next_ == args_.size()) return End(in, Missing(in, "expression after"));
    return StartExpression(in, args_[next_]);
  }

  Code Resume(Interp& in, Code code) override {
    bool holds = false;
    if (code == kOk) code = GetBool(in, in.TakeResult(), &holds);
    if (code != kOk) return End(in, code);
    const Value* chosen = nullptr;
    while (true) {
      ++next_;
      Skip("then");
      if (next_ == args_.size())
        return End(in, Missing(in, "script following"));
      if (holds && chosen == nullptr) chosen = &args_[next_];
      ++next_;
      if (!Skip("elseif")) return Finish(in, chosen);
      if (chosen == nullptr || next_ == args_.size()) return StartCondition(in);
    }
  }

 private:
  bool Skip(std::string_view keyword) {
    return next_ < args_.size() && args_[next_] == keyword && ++next_ > 0;
  }
  Code Missing(Interp& in, std::string_view what) const {
    return in.Error(
        Cat("wrong # args: no ", what, " \"", args_[next_ - 1], "\" argument"),
        {"TCL", "WRONGARGS"});
  }

  // Reads any `else` clause, and starts the body that applies.
  Code Finish(Interp& in, const Value* chosen) {
    if (Skip("else") && next_ == args_.size())
      return End(in, Missing(in, "script following"));
    if (next_ + 1 < args_.size()) {
      return End(in, in.Error("wrong # args: extra words after \"else\" clause "
                              "in \"if\" command",
                              {"TCL", "WRONGARGS"}));
    }
    if (chosen == nullptr && next_ < args_.size()) chosen = &args_[next_];
    Pop(in);
    return chosen == nullptr ? in.Ok() : StartBody(in, *chosen);
  }

  const Args args_;
  size_t next_ = 1;
};

Code IfCommand(Interp& in, Args args) {
  return Push<If>(in, args).StartCondition(in);
}

enum class SwitchOption {
  kExact,
  kGlob,
  kIndexVar,
  kMatchVar,
  kNoCase,
  kRegexp,
  kEnd
};
constexpr std::string_view kSwitchOptions[] = {
    "-exact", "-glob", "-indexvar", "-matchvar", "-nocase", "-regexp", "--"};

struct SwitchOptions {
  std::optional<SwitchOption> mode;
  bool ignores_case = false;
  Value index_variable;
  Value match_variable;
};

Code SwitchError(Interp& in, std::string_view message, std::string_view kind) {
  return in.Error(message, {"TCL", "OPERATION", "SWITCH", kind});
}

// Parses the options at the front of `*rest`, and removes them from it.
Code ReadSwitchOptions(Interp& in, Args* rest, SwitchOptions* options) {
  const auto take = [&]() -> const Value& {
    return std::exchange(*rest, rest->subspan(1)).front();
  };
  while (rest->size() > 2 && rest->front().str().starts_with('-')) {
    const Value& word = take();
    SwitchOption option{};
    TCL_TRY(GetOption(in, word, kSwitchOptions, &option));
    if (option == SwitchOption::kEnd) break;
    if (option == SwitchOption::kNoCase) {
      options->ignores_case = true;
    } else if (option == SwitchOption::kIndexVar ||
               option == SwitchOption::kMatchVar) {
      if (rest->size() <= 2) {
        return SwitchError(
            in,
            Cat("missing variable name argument to ",
                kSwitchOptions[static_cast<int>(option)], " option"),
            "NOVAR");
      }
      (option == SwitchOption::kIndexVar ? options->index_variable
                                         : options->match_variable) = take();
    } else if (const auto earlier = std::exchange(options->mode, option)) {
      return SwitchError(in,
                         Cat("bad option \"", word,
                             "\": ", kSwitchOptions[static_cast<int>(*earlier)],
                             " option already found"),
                         "DOUBLEOPT");
    }
  }
  return kOk;
}

Code CheckArms(Interp& in, const List& arms, bool is_one_word) {
  if (arms.size() % 2 != 0) {
    for (size_t i = 0; is_one_word && i < arms.size(); i += 2) {
      if (!arms[i].str().starts_with('#')) continue;
      return in.Error(
          "extra switch pattern with no body, this may be due to a comment "
          "incorrectly placed outside of a switch body - see the \"switch\" "
          "documentation",
          {"TCL", "OPERATION", "SWITCH", "BADARM", "COMMENT?"});
    }
    return SwitchError(in, "extra switch pattern with no body", "BADARM");
  }
  if (arms.back() != "-") return kOk;
  return in.Error(
      Cat("no body specified for pattern \"", arms[arms.size() - 2], '"'),
      {"TCL", "OPERATION", "SWITCH", "BADARM", "FALLTHROUGH"});
}

Code MatchArm(Interp& in, const SwitchOptions& options, const Value& pattern,
              const Value& subject, bool* found, Vector<MatchRange>* groups) {
  if (options.mode == SwitchOption::kRegexp) {
    const bool wants_groups = options.index_variable || options.match_variable;
    return RegexSearch(in, pattern, subject, options.ignores_case, found,
                       wants_groups ? groups : nullptr);
  }
  *found = options.mode == SwitchOption::kGlob
               ? GlobMatch(pattern.str(), subject.str(), options.ignores_case)
           : options.ignores_case
               ? CompareIgnoringCase(pattern.str(), subject.str()) == 0
               : pattern == subject;
  return kOk;
}

Code StoreGroups(Interp& in, const SwitchOptions& options, const Value& subject,
                 const Vector<MatchRange>& groups) {
  List indices;
  List matches;
  for (const auto [begin, end] : groups) {
    indices.Append(end > 0 ? ListValue({Value::Int(begin), Value::Int(end - 1)})
                           : ListValue({Value::Int(-1), Value::Int(-1)}));
    matches.Append(end > begin ? Chars(subject).Slice(begin, end - begin)
                               : Value::Empty());
  }
  if (options.index_variable)
    TCL_TRY(SetVar(in, options.index_variable, indices.ToValue()));
  if (options.match_variable)
    TCL_TRY(SetVar(in, options.match_variable, matches.ToValue()));
  return kOk;
}

// Names the pattern in errorInfo if its body fails.
class Arm final : public Continuation {
 public:
  explicit Arm(Value pattern) : pattern_(std::move(pattern)) {}

  Code Resume(Interp& in, Code code) override {
    if (code == kError) {
      const std::string_view text = pattern_.str();
      ExplainBody(in, {"\"", FirstBytes(text, kPatternShown),
                       text.size() > kPatternShown ? "...\" arm" : "\" arm"});
    }
    return End(in, code);
  }

 private:
  const Value pattern_;
};

Code StartArm(Interp& in, const Value& pattern, const Value& body) {
  Push<Arm>(in, pattern);
  return StartBody(in, body);
}

Code SwitchCommand(Interp& in, Args args) {
  Args rest = args.subspan(1);
  SwitchOptions options;
  TCL_TRY(ReadSwitchOptions(in, &rest, &options));
  if (rest.size() < 2) {
    return in.WrongArgs(
        args.first(1),
        "?-option ...? string ?pattern body ...? ?default body?");
  }
  if (options.mode != SwitchOption::kRegexp &&
      (options.index_variable || options.match_variable)) {
    return SwitchError(in,
                       Cat(options.index_variable ? "-indexvar" : "-matchvar",
                           " option requires -regexp option"),
                       "MODERESTRICTION");
  }
  List arms(rest.size() == 2 ? Args() : rest.subspan(1));
  if (rest.size() == 2) TCL_TRY(GetList(in, rest[1], &arms));
  if (arms.empty()) {
    return in.WrongArgs(
        args.first(1),
        "?-option ...? string {?pattern body ...? ?default body?}");
  }
  TCL_TRY(CheckArms(in, arms, rest.size() == 2));

  Vector<MatchRange> groups;
  for (size_t i = 0; i < arms.size(); i += 2) {
    in.runtime().Poll();
    bool found = i + 2 == arms.size() && arms[i] == "default";
    groups.clear();
    if (!found)
      TCL_TRY(MatchArm(in, options, arms[i], rest[0], &found, &groups));
    if (!found) continue;
    if (options.mode == SwitchOption::kRegexp)
      TCL_TRY(StoreGroups(in, options, rest[0], groups));
    size_t body = i + 1;
    while (arms[body] == "-") body += 2;
    return StartArm(in, arms[i], arms[body]);
  }
  return in.Ok();
}

Code CaseCommand(Interp& in, Args args) {
  const Args rest = args.subspan(args[2] == "in" ? 3 : 2);
  List arms(rest);
  if (rest.size() == 1) TCL_TRY(GetList(in, rest[0], &arms));
  std::optional<size_t> fallback;
  for (size_t i = 0; i < arms.size(); i += 2) {
    if (i + 1 == arms.size())
      return in.Error("extra case pattern with no body");
    List patterns{arms[i]};
    if (arms[i].str().find_first_of(" \t\n\v\f\r\\") !=
        std::string_view::npos) {
      TCL_TRY(GetList(in, arms[i], &patterns));
    }
    if (arms[i] == "default") fallback = i;
    for (const Value& pattern : patterns) {
      Poll();
      if (GlobMatch(pattern.str(), args[1].str()))
        return StartArm(in, arms[i], arms[i + 1]);
    }
  }
  return fallback ? StartArm(in, arms[*fallback], arms[*fallback + 1])
                  : in.Ok();
}

constexpr Builtin kCommands[] = {
    {"case", 2, kMany, "string ?in? ?pattern body ...? ?default body?",
     CaseCommand},
    {"if", 0, kMany, "", IfCommand},
    {"switch", 0, kMany, "", SwitchCommand},
};

}  // namespace

Family BranchFamily() { return {.commands = kCommands}; }

}  // namespace tcl
