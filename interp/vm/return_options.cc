#include "interp/vm/return_options.h"

#include "interp/value/number.h"
#include "interp/value/text.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

bool ToInt(const Value& value, int* n) {
  if (Classify(value) != NumberKind::kInt) return false;
  *n = static_cast<int>(IntOf(value));
  return IntOf(value) >= -int64_t{UINT32_MAX} && IntOf(value) <= UINT32_MAX;
}

Code BadOption(Interp& in, std::string_view expected, const Value& value,
               std::string_view kind) {
  return in.Error(Cat(expected, " but got \"", value, '"'),
                  {"TCL", "RESULT", kind});
}

// Adds `options` to `merged`. A later option overrides an earlier one, and
// -options is replaced by the options in its dictionary.
Code MergeOptions(Interp& in, Args options, Dict* merged) {
  for (size_t i = 0; i + 1 < options.size(); i += 2) {
    if (options[i] != "-options") {
      merged->Put(options[i], options[i + 1]);
      continue;
    }
    for (Value nested = options[i + 1]; nested;) {
      Poll();
      Dict more;
      if (!ToDict(nested, &more)) {
        return BadOption(in, "bad -options value: expected dictionary",
                         options[i + 1], "ILLEGAL_OPTIONS");
      }
      nested = {};
      for (const auto& entry : more) {
        if (entry.key == "-options") {
          nested = entry.value;
        } else {
          merged->Put(entry.key, entry.value);
        }
      }
    }
  }
  return kOk;
}

Code CheckErrorOptions(Interp& in, const Dict& options) {
  List list;
  if (const Value* code = options.Find("-errorcode");
      code != nullptr && !ToList(*code, &list)) {
    return BadOption(in, "bad -errorcode value: expected a list", *code,
                     "ILLEGAL_ERRORCODE");
  }
  const Value* stack = options.Find("-errorstack");
  if (stack == nullptr) return kOk;
  if (!ToList(*stack, &list)) {
    return BadOption(in, "bad -errorstack value: expected a list", *stack,
                     "NONLIST_ERRORSTACK");
  }
  if (list.size() % 2 == 0) return kOk;
  return in.Error(
      Cat("forbidden odd-sized list for -errorstack: \"", *stack, '"'),
      {"TCL", "RESULT", "ODDSIZEDLIST_ERRORSTACK"});
}

void TakeErrorOptions(Completion& completion) {
  const Dict& options = completion.options;
  if (const Value* info = options.Find("-errorinfo");
      info != nullptr && !info->empty()) {
    completion.error_info = *info;
    completion.is_logged = true;
  }
  if (const Value* stack = options.Find("-errorstack")) {
    ToList(*stack, &completion.error_stack);
  }
  const Value* code = options.Find("-errorcode");
  completion.error_code = code != nullptr ? *code : Value("NONE");
  if (const Value* line = options.Find("-errorline"))
    ToInt(*line, &completion.error_line);
}

}  // namespace

Dict GetReturnOptions(Interp& in, Code code) {
  Completion& completion = in.completion;
  Dict options = completion.options;
  options.Put("-code",
              Value::Int(code == kReturn ? completion.return_code : code));
  options.Put("-level",
              Value::Int(code == kReturn ? completion.return_level : 0));
  if (code == kError) {
    in.AddErrorInfo("");
    options.Put("-errorstack", completion.error_stack.ToValue());
  }
  if (completion.error_code || code == kError) {
    options.Put("-errorcode",
                completion.error_code ? completion.error_code : Value("NONE"));
  }
  if (completion.error_info) {
    options.Put("-errorinfo", completion.error_info);
    options.Put("-errorline", Value::Int(completion.error_line));
  }
  return options;
}

Code Return(Interp& in, Args options, Value result) {
  Completion next{.result = std::move(result),
                  .has_details = !options.empty(),
                  .error_line = in.completion.error_line};
  Code code = kOk;
  int level = 1;
  if (options.size() == 2 && options[0] == "-code") {
    TCL_TRY(GetCompletionCode(in, options[1], &code));
  } else if (!options.empty()) {
    TCL_TRY(MergeOptions(in, options, &next.options));
    if (const Value* word = next.options.Find("-code")) {
      TCL_TRY(GetCompletionCode(in, *word, &code));
      next.options.Erase("-code");
    }
    if (const Value* word = next.options.Find("-level")) {
      if (!ToInt(*word, &level) || level < 0) {
        return BadOption(in, "bad -level value: expected non-negative integer",
                         *word, "ILLEGAL_LEVEL");
      }
      next.options.Erase("-level");
    }
    TCL_TRY(CheckErrorOptions(in, next.options));
  }
  if (code == kError) TakeErrorOptions(next);
  if (code == kReturn) {
    code = kOk;
    level += level < INT32_MAX ? 1 : 0;
  }
  if (level > 0) {
    next.return_code = std::exchange(code, kReturn);
    next.return_level = level;
  }
  in.completion = std::move(next);
  return code;
}

Code UnwindReturn(Interp& in) {
  Completion& completion = in.completion;
  if (--completion.return_level > 0) return kReturn;
  completion.return_level = 1;
  // The command that called the procedure has yet to be logged in errorInfo.
  completion.is_logged = false;
  return std::exchange(completion.return_code, kOk);
}

Code GetCompletionCode(Interp& in, const Value& word, Code* code) {
  constexpr std::string_view kNames[] = {"ok", "error", "return", "break",
                                         "continue"};
  int n = 0;
  if (ToInt(word, &n) ||
      (n = FindOption(word.str(), kNames, Match::kExact)) >= 0) {
    *code = static_cast<Code>(n);
    return kOk;
  }
  return in.Error(
      Cat("bad completion code \"", word,
          "\": must be ok, error, return, break, continue, or an integer"),
      {"TCL", "RESULT", "ILLEGAL_CODE"});
}

Code UnexpectedCode(Interp& in, Code code) {
  const auto number = static_cast<int>(code);
  return in.Error(code == kBreak ? "invoked \"break\" outside of a loop"
                  : code == kContinue
                      ? "invoked \"continue\" outside of a loop"
                      : Cat("command returned bad code: ", number),
                  {"TCL", "UNEXPECTED_RESULT_CODE", Text(number)});
}

void PublishError(Interp& in) {
  const Value info = in.completion.error_info;
  const Value code =
      in.completion.error_code ? in.completion.error_code : Value("NONE");
  const SavedCompletion saved(in);
  if (in.is_deleted) return;
  SetVar(in, GlobalVar("::errorCode"), code);
  if (info) SetVar(in, GlobalVar("::errorInfo"), info);
}

}  // namespace tcl
