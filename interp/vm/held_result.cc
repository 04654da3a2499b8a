#include "interp/vm/held_result.h"

#include <algorithm>

#include "interp/vm/return_options.h"
#include "interp/vm/variables/variables.h"

namespace tcl {

HeldResult::HeldResult(Interp& in, Code code) : code_(code) {
  if (code == kError) in.AddErrorInfo("");
  completion_ = in.completion;
  in.ResetResult();
}

Value HeldResult::Options(Interp& in) const {
  const ScopedValue ended(in.completion, completion_);
  return GetReturnOptions(in, code_).ToValue();
}

Code HeldResult::Store(Interp& in, Args names) const {
  if (!names.empty()) TCL_TRY(SetVar(in, names[0], result()));
  return names.size() > 1 ? SetVar(in, names[1], Options(in)) : kOk;
}

Code HeldResult::Release(Interp& in) const {
  if (code_ != kError) {
    in.completion = completion_;
    return code_;
  }
  // An error is raised again with all its options, as by `return -options`.
  return Return(in, {{Value("-options"), Options(in)}}, result());
}

Code HeldResult::Supersede(Interp& in, Code code) const {
  if (code != kError) return code;
  in.completion.options = GetReturnOptions(in, code);
  in.completion.options.Put("-during", Options(in));
  return code;
}

bool ErrorCodeStartsWith(const Interp& in, const List& prefix) {
  const Value& error_code = in.completion.error_code;
  List words;
  return prefix.empty() ||
         (ToList(error_code ? error_code : Value("NONE"), &words) &&
          words.size() >= prefix.size() &&
          std::equal(prefix.begin(), prefix.end(), words.begin()));
}

}  // namespace tcl
