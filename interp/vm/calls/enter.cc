#include "interp/vm/calls/enter.h"

#include <algorithm>

#include "interp/value/text.h"
#include "interp/vm/calls/forwarding.h"

namespace tcl {
namespace {

// Returns how many of the first `words` were inserted by StartForwarding, over
// any number of successive rewrites.
size_t InsertedWords(Interp& in, Args words) {
  ptrdiff_t count = 0;
  ptrdiff_t growth = 0;  // The net number of words that later rewrites added.
  while (const Rewrite* step = FindRewrite(in, words.data())) {
    const auto inserted = static_cast<ptrdiff_t>(step->inserted);
    count = std::max(count, inserted + growth);
    growth += inserted - static_cast<ptrdiff_t>(step->removed);
    words = step->original;
  }
  return count;
}

// Sets the error for a call that has too many or too few arguments.
[[gnu::cold]] void WrongArgumentCount(Interp& in, const Proc& proc,
                                      const ProcCall& call) {
  String usage;
  for (const Proc::Parameter& parameter : proc.parameters) {
    if (!usage.empty()) usage += ' ';
    if (parameter.default_value) {
      AppendQuoted(Cat('?', parameter.name, '?'), /*is_first=*/true, &usage);
    } else if (proc.is_variadic && &parameter == &proc.parameters.back()) {
      usage += "?arg ...?";
    } else {
      AppendQuoted(parameter.name.str(), /*is_first=*/true, &usage);
    }
  }
  const size_t inserted = InsertedWords(in, call.words);
  if (inserted == 0 || (inserted < call.skip && !call.usage_name.empty())) {
    const Value name = call.usage_name.empty()
                           ? List(call.words.first(call.skip)).ToValue()
                           : Value(call.usage_name);
    in.WrongArgs({&name, 1}, usage);
  } else {
    // The usage omits the arguments that an alias or ensemble supplied, since
    // the caller does not pass those.
    const size_t supplied =
        std::min(inserted - std::min(inserted, call.skip), proc.fixed_count);
    ListScanner scanner(usage);
    for (size_t i = 0; i < supplied; ++i) scanner.Next();
    in.WrongArgs(call.words.first(call.skip + supplied), scanner.rest());
  }
}

}  // namespace

Activation* EnterAnyProc(Interp& in, Proc& proc, const ProcCall& call,
                         size_t room) {
  Bytecode* code = proc.last_code();
  if (code == nullptr || !IsValid(*code, in, *call.ns)) [[unlikely]] {
    code = &proc.CodeFor(in, *call.ns);
  }
  const Args args = call.words.subspan(call.skip);
  const size_t fixed = proc.fixed_count;
  if (args.size() < proc.min_args || (args.size() > fixed && !proc.is_variadic))
      [[unlikely]] {
    WrongArgumentCount(in, proc, call);
    return nullptr;
  }
  Value rest = args.size() > fixed ? List(args.subspan(fixed)).ToValue()
                                   : Value::Empty();
  const size_t given = std::min(fixed, args.size());
  Activation* entered =
      PushProc(in, proc, *code, call, args.first(given), room);
  Value* const locals = entered->registers;
  for (size_t i = given; i < fixed; ++i)
    new (locals + i) Value(proc.parameters[i].default_value);
  if (proc.is_variadic) new (locals + fixed) Value(std::move(rest));
  return entered;
}

}  // namespace tcl
