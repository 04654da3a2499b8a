#include "interp/oo/method.h"

#include <algorithm>
#include <typeinfo>

#include "interp/compile/bytecode.h"
#include "interp/oo/chain.h"
#include "interp/oo/object.h"
#include "interp/value/text.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/calls/enter.h"
#include "interp/vm/interp.h"
#include "interp/vm/variables/variables.h"

namespace tcl::oo {
namespace {

constexpr size_t kMaxShownName = 60;

// The owner of the frame of a method's body. It resolves the variables that
// were declared with `variable`.
class MethodFrame final : public CallFrame {
 public:
  using CallFrame::CallFrame;

  VarRef ResolveVariable(Interp& in, const Value& name) override {
    const List& names = declared();
    if (std::find(names.begin(), names.end(), name) == names.end()) return {};
    return ObjectVariable(in, call.object, name);
  }

  List ImpliedVariables() const override { return declared(); }

 private:
  const List& declared() const { return call.method().declarer->variables; }
};

// The entry of a method that has no frame: a native or a forwarded one.
class FramelessCall final : public Continuation {
 public:
  FramelessCall(const Call& running, Kind of_kind)
      : Continuation(of_kind), call(running) {}

  Code Resume(Interp& in, Code code) override { return End(in, code); }

  const HeldCall call;
};

Code StartBodyOf(Interp& in, const Call& call, const Method& method,
                 Proc& proc) {
  Frame* frame = EnterOwnedProc<MethodFrame>(
      in, proc,
      {.ns = call.object.scope.get(), .words = call.words, .skip = call.skip},
      call);
  if (frame == nullptr) return kError;
  if (!method.declarer->variables.empty())
    method.LinkVariables(in, call.object, *frame);
  return kEntered;
}

Code StartNative(Interp& in, const Call& call, const NativeMethod& native) {
  const size_t count = call.arguments().size();
  if (count < native.min_args || count > native.max_args) {
    return in.WrongArgs(call.prefix(), native.usage);
  }
  CheckStack();
  return native.function(
      in,
      Push<FramelessCall>(in, call, StackEntry::Kind::kTailContinuation).call);
}

Code StartForward(Interp& in, const Call& call, const List& prefix) {
  // As in tclsh, a tail call replaces the target, and not the method.
  Push<FramelessCall>(in, call, StackEntry::Kind::kContinuation);
  return StartForwarding(in, {.words = call.words,
                              .removed = call.skip,
                              .prefix = prefix.elements(),
                              .context = call.object.scope.get()});
}

[[gnu::cold]] Code NoMethodError(Interp& in, Args words) {
  if (words.size() < 2) return in.WrongArgs(words, "method ?arg ...?");
  return in.Error(Cat("impossible to invoke method \"", words[1],
                      "\": no defined method or unknown method"),
                  {"TCL", "LOOKUP", "METHOD", words[1].str()});
}

// Returns the place for a call's shortcut, or null if it cannot have one. Only
// the instances that share the chains of their class do.
ChainCache::Shortcut* FindShortcut(const Object& object, Args words,
                                   bool is_public) {
  if (words.size() < 2 || !object.of_class || object.own || object.is_filtering)
    return nullptr;
  ChainCache& cache = object.of_class->chains;
  if (cache.epoch != object.foundation->epoch || cache.shortcuts.empty())
    return nullptr;
  constexpr uint64_t kMixer = 0x9E3779B97F4A7C15;
  const uint64_t hash = (words[1].word() + (is_public ? 1 : 0)) * kMixer;
  return &cache.shortcuts[hash / (UINT64_MAX / ChainCache::kShortcuts + 1)];
}

[[gnu::noinline]] Code StartAnyMethod(Interp& in, Object& object, Args words,
                                      bool is_public) {
  const Ref<Chain> chain = words.size() > 1
                               ? MethodChain(object, words[1], is_public)
                               : NamelessChain(object, is_public);
  if (!chain->has_target()) return NoMethodError(in, words);
  const Method& first = *chain->steps[0].method;
  if (chain->kind == Chain::Kind::kMethod && first.proc && !object.own) {
    object.of_class->chains.shortcuts.resize(ChainCache::kShortcuts);
    if (ChainCache::Shortcut* place = FindShortcut(object, words, is_public))
      *place = {words[1], is_public, chain.get(), &first, first.proc.get()};
  }
  // The name of a missing method is the first argument of `unknown`.
  const size_t skip = chain->kind == Chain::Kind::kUnknown ? 1 : 2;
  return StartCall(in, {object, *chain, 0, words, skip});
}

}  // namespace

const Method& Call::method() const { return *chain.steps[index].method; }

HeldCall::HeldCall(const Call& call) noexcept
    : Call(call),
      was_filtering_(std::exchange(
          object.is_filtering,
          chain.steps[index].filter_source || chain.is_inside_filter)) {
  object.AddRef();
  chain.AddRef();
}

HeldCall::~HeldCall() {
  object.is_filtering = was_filtering_;
  chain.DropRef();
  object.DropRef();
}

String CallFrame::Describe() const {
  const Method& method = call.method();
  String text =
      Cat(method.declarer->is_class ? "class \"" : "object \"",
          Abbreviate(method.declarer->owner->Name().str(), kMaxShownName),
          "\" ", call.chain.Noun());
  if (call.chain.Noun() == "method") {
    Append(&text, " \"", Abbreviate(method.name.str(), kMaxShownName), '"');
  }
  return text;
}

void CallFrame::AddFrameInfo(Dict* info) const {
  const Method& method = call.method();
  if (!method.proc) return;
  info->Put("method", method.name);
  info->Put(method.declarer->is_class ? "class" : "object",
            method.declarer->owner->Name());
}

Method::Method(Definitions& of_declarer, Value method_name)
    : declarer(&of_declarer), name(std::move(method_name)) {
  Reset();
}

void Method::Reset() {
  proc = nullptr;
  forward = {};
  native = nullptr;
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

[[gnu::noinline]] void Method::PlanLinks(const Frame& frame) const {
  Links plan = {.code_id = frame.code->id, .declared = declarer->variables};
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
  if (links_.code_id != frame.code->id ||
      links_.declared.begin() != declarer->variables.begin()) [[unlikely]] {
    PlanLinks(frame);
  }
  const VarTable& variables = object.scope->variables;
  for (Links::Link& link : links_.all) {
    Var* var = variables.VarByHint(link.name, link.hint);
    if (var != nullptr && var->link == nullptr) [[likely]] {
      frame.locals[link.index].set_var(var);
      continue;
    }
    frame.locals[link.index].set_var(
        ObjectVariable(in, object, link.name).get());
    variables.slots().MakeHint(&link.name, &link.hint);
  }
}

Code StartCall(Interp& in, const Call& call) {
  const Method& method = call.method();
  if (method.native != nullptr) return StartNative(in, call, *method.native);
  if (!method.proc) return StartForward(in, call, method.forward);
  if (!call.object.of_class) [[unlikely]] {
    // The object has been deleted, and has no variables or commands left for a
    // body to use. Skip to the next step.
    CheckStack();
    return StartNext(in, call, call.index + 1, call.words, call.skip);
  }
  return StartBodyOf(in, call, method, *method.proc);
}

Code StartNext(Interp& in, const Call& call, size_t index, Args words,
               size_t skip) {
  if (index >= call.chain.steps.size()) {
    return in.Error(Cat("no next ", call.chain.Noun(), " implementation"),
                    {"TCL", "OO", "NOTHING_NEXT"});
  }
  return StartCall(in, {call.object, call.chain, index, words, skip});
}

// The whole path from the command to the body's activation is one function.
[[gnu::flatten]] Code StartMethod(Interp& in, Object& object, Args words,
                                  bool is_public) {
  const ChainCache::Shortcut* known = FindShortcut(object, words, is_public);
  if (known == nullptr || known->name.word() != words[1].word() ||
      known->is_public != is_public)
    return StartAnyMethod(in, object, words, is_public);
  return StartBodyOf(in, {object, *known->chain, 0, words, 2}, *known->method,
                     *known->proc);
}

const Call* CallOf(const Frame& frame) {
  const FrameOwner* owner = frame.owner;
  if (owner == nullptr || (&typeid(*owner) != &typeid(MethodFrame) &&
                           &typeid(*owner) != &typeid(CallFrame))) {
    return nullptr;
  }
  return &static_cast<const CallFrame*>(owner)->call;
}

[[gnu::noinline]] VarRef ObjectVariable(Interp& in, Object& object,
                                        const Value& name) {
  VarRef var = EnsureNamespaceVar(in, *object.scope, name);
  while (var->link != nullptr) var = VarRef(var->link);
  if (var->ns != nullptr) var->is_declared = true;
  return var;
}

}  // namespace tcl::oo
