#include "interp/oo/method.h"

#include <algorithm>
#include <typeinfo>

#include "interp/compile/bytecode.h"
#include "interp/oo/chain.h"
#include "interp/oo/object.h"
#include "interp/value/text.h"
#include "interp/vm/interp.h"
#include "interp/vm/variables/variables.h"

namespace tcl::oo {
namespace {

constexpr size_t kMaxShownName = 60;

// Attaches a Call to the frame of a method's body, and resolves the variables
// that were declared with `variable`.
class MethodFrame final : public FrameOwner {
 public:
  explicit MethodFrame(const Call& running) : call(running) {}

  String Describe() const override {
    const Method& method = call.method();
    String text = Cat(method.declarer->is_class ? "class \"" : "object \"",
                      Abbreviate(DeclarerName().str(), kMaxShownName), "\" ",
                      call.chain.Noun());
    if (call.chain.Noun() == "method") {
      Append(&text, " \"", Abbreviate(method.name.str(), kMaxShownName), '"');
    }
    return text;
  }

  void AddFrameInfo(Dict* info) const override {
    info->Put("method", call.method().name);
    info->Put(call.method().declarer->is_class ? "class" : "object",
              DeclarerName());
  }

  void OnEnter(Interp& in, Frame& frame) override {
    if (!declared().empty())
      call.method().LinkVariables(in, call.object, frame);
  }

  VarRef ResolveVariable(Interp& in, const Value& name) override {
    const List& names = declared();
    if (std::find(names.begin(), names.end(), name) == names.end()) return {};
    return ObjectVariable(in, call.object, name);
  }

  List ImpliedVariables() const override { return declared(); }

  const Call& call;

 private:
  const List& declared() const { return call.method().declarer->variables; }
  const Value& DeclarerName() const {
    return call.method().declarer->owner->Name();
  }
};

Code RunBody(Interp& in, const Call& call, Proc& proc) {
  MethodFrame owner(call);
  return CallProc(in, proc,
                  {.ns = call.object.scope.get(),
                   .words = call.words,
                   .skip = call.skip,
                   .owner = &owner,
                   .is_tail_position = call.is_tail_position});
}

Code RunNative(Interp& in, const Call& call, const NativeMethod& native) {
  const size_t count = call.arguments().size();
  if (count < native.min_args || count > native.max_args) {
    return in.WrongArgs(call.prefix(), native.usage);
  }
  CheckStack();
  return native.function(in, call);
}

Code RunForward(Interp& in, const Call& call, const List& prefix) {
  return in.Forward({.words = call.words,
                     .removed = call.skip,
                     .prefix = prefix.elements(),
                     .context = call.object.scope.get(),
                     .is_tail_position = call.is_tail_position});
}

[[gnu::cold]] Code NoMethodError(Interp& in, Args words) {
  if (words.size() < 2) return in.WrongArgs(words, "method ?arg ...?");
  return in.Error(Cat("impossible to invoke method \"", words[1],
                      "\": no defined method or unknown method"),
                  {"TCL", "LOOKUP", "METHOD", words[1].str()});
}

}  // namespace

const Method& Call::method() const { return *chain.steps[index].method; }

Method::Method(Definitions& of_declarer, Value method_name)
    : declarer(&of_declarer), name(std::move(method_name)) {
  const std::string_view text = name.str();
  is_exported = !text.empty() && text[0] >= 'a' && text[0] <= 'z';
}

Method::~Method() = default;

Value Method::TypeName() const {
  if (native == nullptr) return Value(proc ? "method" : "forward");
  if (!native->type.empty()) return Value(native->type);
  return Value(Cat("core method: \"", native->name, '"'));
}

void Method::CopyFrom(const Method& other) {
  is_exported = other.is_exported;
  proc = other.proc;
  forward = other.forward;
  native = other.native;
}

void Method::PlanLinks(const Frame& frame) const {
  Links plan = {.code = frame.code, .declared = declarer->variables};
  for (const Value& variable : plan.declared) {
    Slot* slot = frame.FindRegister(variable);
    // A slot that already has a value is a parameter, which shadows the
    // declared variable.
    if (slot != nullptr && !slot->value()) {
      plan.all.push_back({static_cast<size_t>(slot - frame.locals), variable});
    }
  }
  links_ = std::move(plan);
}

void Method::LinkVariables(Interp& in, Object& object, Frame& frame) const {
  if (links_.code != frame.code ||
      links_.declared.begin() != declarer->variables.begin()) [[unlikely]] {
    PlanLinks(frame);
  }
  const VarTable& variables = object.scope->variables;
  for (Links::Link& link : links_.all) {
    Var* var = variables.VarAt(link.position, link.name);
    if (var != nullptr && var->link == nullptr) [[likely]] {
      frame.locals[link.index].set_var(var);
      continue;
    }
    frame.locals[link.index].set_var(
        ObjectVariable(in, object, link.name).get());
    link.position = variables.PositionOf(link.name);
  }
}

Code RunCall(Interp& in, const Call& call) {
  const Chain::Step& step = call.chain.steps[call.index];
  const Method& method = *step.method;
  const ScopedValue<bool> filtering(
      call.object.is_filtering,
      step.filter_source || call.chain.is_inside_filter);
  if (method.native != nullptr) return RunNative(in, call, *method.native);
  if (!method.proc) return RunForward(in, call, method.forward);
  if (!call.object.of_class) [[unlikely]] {
    // The object has been deleted, and has no variables or commands left for a
    // body to use. Skip to the next step.
    return ContinueCall(in, call, call.index + 1, call.words, call.skip);
  }
  return RunBody(in, call, *method.proc);
}

Code ContinueCall(Interp& in, const Call& call, size_t index, Args words,
                  size_t skip) {
  if (index >= call.chain.steps.size()) {
    return in.Error(Cat("no next ", call.chain.Noun(), " implementation"),
                    {"TCL", "OO", "NOTHING_NEXT"});
  }
  CheckStack();
  return RunCall(in, {call.object, call.chain, index, words, skip});
}

Code CallMethod(Interp& in, Object& object, Args words, bool is_public,
                bool is_tail_position) {
  const Ref<Chain> chain = words.size() > 1
                               ? MethodChain(object, words[1], is_public)
                               : NamelessChain(object, is_public);
  if (!chain->has_target()) [[unlikely]] {
    return NoMethodError(in, words);
  }
  // The name of a missing method is the first argument of `unknown`.
  const size_t skip = chain->kind == Chain::Kind::kUnknown ? 1 : 2;
  return RunCall(in, {object, *chain, 0, words, skip, is_tail_position});
}

const Call* CallOf(const Frame& frame) {
  const FrameOwner* owner = frame.owner;
  if (owner == nullptr || &typeid(*owner) != &typeid(MethodFrame)) {
    return nullptr;
  }
  return &static_cast<const MethodFrame*>(owner)->call;
}

VarRef ObjectVariable(Interp& in, Object& object, const Value& name) {
  VarRef var = EnsureNamespaceVar(in, *object.scope, name);
  while (var->link != nullptr) var = VarRef(var->link);
  if (var->ns != nullptr) var->is_declared = true;
  return var;
}

}  // namespace tcl::oo
