// The commands that a method's body uses: `self`, `next` and `nextto`.
#include "interp/commands/core/families.h"
#include "interp/oo/object.h"
#include "interp/value/text.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"

namespace tcl::oo {
namespace {

Code NotInMethodError(Interp& in, const Value& command) {
  return in.Error(Cat(command, " may only be called from inside a method"),
                  {"TCL", "OO", "CONTEXT_REQUIRED"});
}

// Starts the step at `index` from the caller's frame, so that the next method
// has the same caller as the current one.
Code Continue(Interp& in, const Call& call, size_t index, Args args,
              size_t skip) {
  in.stack.frame = in.frame().caller;
  return StartNext(in, call, index, args, skip);
}

Code NextCommand(Interp& in, Args args) {
  const Call* call = CallOf(in.frame());
  if (call == nullptr) return NotInMethodError(in, args[0]);
  return Continue(in, *call, call->index + 1, args, 1);
}

Code NextToCommand(Interp& in, Args args) {
  const Call* call = CallOf(in.frame());
  if (call == nullptr) return NotInMethodError(in, args[0]);
  if (args.size() < 2) return in.WrongArgs(args, "class ?arg...?");
  Ref<Object> object;
  TCL_TRY(GetObject(in, args[1], &object));
  if (!object->as_class) {
    return in.Error(Cat("\"", args[1], "\" is not a class"),
                    {"TCL", "OO", "CLASS_REQUIRED"});
  }
  const Chain& chain = call->chain;
  for (size_t i = chain.filter_count; i < chain.steps.size(); ++i) {
    if (chain.steps[i].method->declarer != object->as_class.get()) continue;
    if (i > call->index) return Continue(in, *call, i, args, 2);
    return in.Error(Cat(chain.Noun(), " implementation by \"", args[1],
                        "\" not reachable from here"),
                    {"TCL", "OO", "CLASS_NOT_REACHABLE"});
  }
  return in.Error(Cat(chain.Noun(), " has no non-filter implementation by \"",
                      args[1], "\""),
                  {"TCL", "OO", "CLASS_NOT_THERE"});
}

Code UnmatchedContextError(Interp& in, std::string_view message) {
  return in.Error(message, {"TCL", "OO", "UNMATCHED_CONTEXT"});
}

// Returns the declarer and the name of the method at `index`, or an empty list
// if that is past the end of the chain.
List DescribeStep(const Chain& chain, size_t index) {
  if (index >= chain.steps.size()) return {};
  const Method& method = *chain.steps[index].method;
  return {method.declarer->owner->Name(), method.name};
}

Code SelfCaller(Interp& in) {
  const Call* caller = CallOf(*in.frame().caller);
  if (caller == nullptr) {
    return in.Error("caller is not an object",
                    {"TCL", "OO", "CONTEXT_REQUIRED"});
  }
  const Method& method = caller->method();
  return in.Ok(
      List{method.declarer->owner->Name(), caller->object.Name(), method.name});
}

Code SelfCommand(Interp& in, Args args) {
  enum Subcommand {
    kCall,
    kCaller,
    kClass,
    kFilter,
    kMethod,
    kNamespace,
    kNext,
    kObject,
    kTarget,
  };
  static constexpr std::string_view kNames[] = {"call",   "caller", "class",
                                                "filter", "method", "namespace",
                                                "next",   "object", "target"};
  const Call* call = CallOf(in.frame());
  if (call == nullptr) return NotInMethodError(in, args[0]);
  if (args.size() == 1) return in.Ok(call->object.Name());
  if (args.size() > 2) return in.WrongArgs(args.first(1), "subcommand");
  Subcommand subcommand = kObject;
  TCL_TRY(GetOption(in, args[1], kNames, &subcommand, "subcommand"));

  const Chain& chain = call->chain;
  const Method& method = call->method();
  const Definitions* source = chain.steps[call->index].filter_source.get();
  if ((subcommand == kFilter || subcommand == kTarget) && source == nullptr) {
    return UnmatchedContextError(in, "not inside a filtering context");
  }
  switch (subcommand) {
    case kCall:
      return in.Ok(List{chain.Describe().ToValue(),
                        Value::Int(static_cast<int64_t>(call->index))});
    case kCaller:
      return SelfCaller(in);
    case kClass:
      if (method.declarer->is_class)
        return in.Ok(method.declarer->owner->Name());
      return UnmatchedContextError(in, "method not defined by a class");
    case kFilter:
      return in.Ok(List{source->owner->Name(),
                        Value(source->is_class ? "class" : "object"),
                        method.name});
    case kMethod:
      return in.Ok(method.name);
    case kNamespace:
      return in.Ok(call->object.scope->full_name);
    case kNext:
      return in.Ok(DescribeStep(chain, call->index + 1));
    case kTarget:
      return in.Ok(DescribeStep(chain, chain.filter_count));
    case kObject:
      break;
  }
  return in.Ok(call->object.Name());
}

constexpr Builtin kCommands[] = {
    {"oo::Helpers::next", 0, kMany, "", NextCommand},
    {"oo::Helpers::nextto", 0, kMany, "", NextToCommand},
    {"oo::Helpers::self", 0, kMany, "", SelfCommand},
};

}  // namespace
}  // namespace tcl::oo

namespace tcl {

Family OoMethodFamily() { return {.commands = oo::kCommands}; }

}  // namespace tcl
