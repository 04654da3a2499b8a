// Finds variables by name, and links them.
#include <algorithm>

#include "interp/compile/bytecode.h"
#include "interp/value/text.h"
#include "interp/vm/calls/activation.h"
#include "interp/vm/interp.h"
#include "interp/vm/variables/var_access.h"
#include "interp/vm/variables/variables.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

// A slot, and where it is.
struct Place {
  Slot* slot = nullptr;
  VarTable* table = nullptr;  // Null for a register.
  Namespace* ns = nullptr;
  Value name;
  bool is_element = false;
};

// Returns the slot's Var, first creating one if there is none.
Var& Promote(const Place& place) {
  Slot& slot = *place.slot;
  if (slot.has_var()) return *slot.var();
  const Ref<Var> var = New<Var>();
  var->name = place.name;
  // Share a long key with the table. The Var is erased by name in a destructor,
  // which cannot poll, and equal words need no comparison of their text.
  if (place.table != nullptr && place.name.is_object() &&
      place.name.object()->size > kLongText) [[unlikely]] {
    var->name =
        place.table->slots().entries()[place.table->PositionOf(place.name)].key;
  }
  var->value = std::move(slot.value());
  var->table = place.table;
  var->home = place.table == nullptr ? &slot : nullptr;
  var->ns = place.ns;
  var->is_element = place.is_element;
  slot.set_var(var.get());
  return *var;
}

Var& Target(Var& var) {
  Var* target = &var;
  while (target->link != nullptr) target = target->link;
  return *target;
}

Place AddToNamespace(Interp& in, Namespace& ns, const Value& tail) {
  ++in.runtime().variable_epoch;
  return {&ns.variables[tail], &ns.variables, &ns, tail};
}

Place SearchNamespaces(Interp& in, Namespace& context, const Value& name,
                       bool search_global, bool create) {
  QualifiedName where{.ns = &context};
  Value tail = name;
  if (IsQualified(name.str())) {
    where = ResolveName(in, name.str(), context);
    tail = in.runtime().Intern(where.tail);
  } else if (!context.is_global()) {
    where.fallback = &in.global_namespace();
  }
  for (Namespace* ns : {where.ns, search_global ? where.fallback : nullptr}) {
    if (Slot* slot = ns == nullptr ? nullptr : ns->FindVariable(tail)) {
      return {slot, &ns->variables, ns, std::move(tail)};
    }
  }
  if (!create || where.ns == nullptr) return {};
  return AddToNamespace(in, *where.ns, tail);
}

bool IsAbsolute(const Value& name) {
  return name.is_object() && name.str().starts_with("::");
}

// Returns the slot that FindInNamespaces has cached for this very word, which
// is an absolute name, or null.
Slot* FindRecentAbsolute(Interp& in, const Value& name) {
  VmRuntime& runtime = in.runtime();
  if (!runtime.has_recent_names()) return nullptr;
  const RecentNames::VariableEntry& entry =
      runtime.recent_names()
          ->variables[name.object()->hash % RecentNames::kSize];
  return entry.name.word() == name.word() &&
                 entry.epoch == runtime.variable_epoch &&
                 entry.context == 2 * in.global_namespace().id
             ? entry.slot
             : nullptr;
}

Place FindInNamespaces(Interp& in, Namespace& context, const Value& name,
                       bool search_global, bool create) {
  VmRuntime& runtime = in.runtime();
  RecentNames* recent =
      IsQualified(name.str()) ? runtime.recent_names() : nullptr;
  if (recent == nullptr)
    return SearchNamespaces(in, context, name, search_global, create);
  const uint64_t start = name.str().starts_with("::")
                             ? 2 * in.global_namespace().id
                             : 2 * context.id + (search_global ? 1 : 0);
  RecentNames::VariableEntry& entry =
      recent->variables[name.hash() % RecentNames::kSize];
  if (entry.epoch == runtime.variable_epoch && entry.context == start &&
      entry.name == name) {
    entry.name = name;  // It is likely to come again as this very word.
    return {entry.slot, &entry.ns->variables, entry.ns, entry.tail};
  }
  const uint64_t epoch = runtime.variable_epoch;
  Place place = SearchNamespaces(in, context, name, search_global, create);
  if (place.slot != nullptr)
    entry = {name, start, epoch, place.slot, place.ns, place.name};
  return place;
}

Place FindExtraLocal(Interp& in, Frame& frame, const Value& name, bool create) {
  if (Slot* slot = frame.extras ? frame.extras->locals.Find(name) : nullptr) {
    return {slot, &frame.extras->locals, nullptr, name};
  }
  const VarRef outer = frame.owner == nullptr
                           ? VarRef()
                           : frame.owner->ResolveVariable(in, name);
  if (!outer && !create) return {};
  VarTable& locals = frame.EnsureExtras().locals;
  frame.variable_key = 0;
  Place place{&locals[name], &locals, nullptr, name};
  if (outer) {
    Promote(place).link = outer.get();
    outer->AddRef();
  }
  return place;
}

bool IsLocalName(const Frame& frame, const Value& name, VarScope scope) {
  return frame.is_procedure() && scope == VarScope::kFrame &&
         !IsQualified(name.str());
}

// With `create`, the slot is null only if a namespace is missing. A new slot is
// empty, and the caller must fill or promote it.
Place FindPlace(Interp& in, Frame& frame, const Value& name, VarScope scope,
                bool create) {
  in.runtime().PollInPrimitive();
  if (frame.is_procedure() && scope == VarScope::kFrame && !IsAbsolute(name)) {
    if (Slot* slot = frame.FindRegister(name)) return {.slot = slot};
    if (!IsQualified(name.str()))
      return FindExtraLocal(in, frame, name, create);
  }
  return FindInNamespaces(
      in, scope == VarScope::kGlobal ? in.global_namespace() : *frame.ns, name,
      scope == VarScope::kFrame, create);
}

// Looks up a variable, and returns the reason for failure, or "" on success. A
// missing element is created if `create_element` is set.
std::string_view Resolve(Interp& in, Frame& frame, const VarName& name,
                         bool create, bool create_element, FoundVar* found) {
  const Place place = FindPlace(in, frame, name.name, name.scope, create);
  if (place.slot == nullptr) return create ? kNoNamespace : kNoVariable;
  const VarRef base(&Target(Promote(place)));
  if (!name.index) {
    found->var = base;
    return "";
  }
  if (!base->is_defined() && !base->is_element) {
    if (!create) return kNoVariable;
    if (IsDetached(*base)) return kDeletedNamespace;
    base->array = New<Array>();
  }
  if (!base->array) return kNotArray;
  found->array = base;
  VarTable& elements = base->array->elements;
  Slot* slot = elements.Find(name.index);
  if (slot == nullptr) {
    if (!create_element) return kNoElement;
    if (create) base->array->searches.clear();
    slot = &elements[name.index];
  }
  found->var = VarRef(&Promote({slot, &elements, nullptr, name.index, true}));
  return "";
}

Code LookUp(Interp& in, Frame& frame, const VarName& name, bool create,
            bool create_element, std::string_view verb, FoundVar* found) {
  const std::string_view reason =
      Resolve(in, frame, name, create, create_element, found);
  if (reason.empty()) return kOk;
  if (reason == kNoElement) {
    return VarError(in, verb, name, reason,
                    {"TCL", "LOOKUP", "ELEMENT", name.index.str()});
  }
  // tclsh leaves out the name of a variable that it compiled to a slot. It also
  // always has entries for the two error variables.
  if (HasSlotInTclsh(in, frame, name.name) || name.name == "::errorCode" ||
      name.name == "::errorInfo") {
    if (reason == kNoVariable && !name.index) {
      return VarError(in, verb, name, reason,
                      {"TCL", verb == "unset" ? "UNSET" : "READ", "VARNAME"});
    }
    return VarError(in, verb, name, reason, {"TCL", "LOOKUP", "VARNAME"});
  }
  return VarError(in, verb, name, reason,
                  {"TCL", "LOOKUP", "VARNAME", name.name.str()});
}

Code UpvarError(Interp& in, const String& message, std::string_view kind) {
  return in.Error(message, {"TCL", "UPVAR", kind});
}

// Whether `element` belongs to an array that is a local of `frame` or of one of
// its callers.
bool IsInLocalArray(const Var& element, const Frame& frame) {
  const auto holds = [&](const Slot& slot) {
    Poll();
    const Var* var = slot.has_var() ? slot.var() : nullptr;
    return var != nullptr && var->ns == nullptr && var->array &&
           &var->array->elements == element.table;
  };
  for (const Frame* each = &frame; each != nullptr; each = each->caller) {
    if (!each->is_procedure()) continue;
    if (std::any_of(each->locals, each->locals + each->code->local_names.size(),
                    holds))
      return true;
    if (!each->extras) continue;
    for (const VarTable::Entry& entry : each->extras->locals) {
      if (holds(entry.value)) return true;
    }
  }
  return false;
}

Code LinkTo(Interp& in, const Value& local, Frame& frame,
            const VarName& other) {
  FoundVar found;
  TCL_TRY(LookUp(in, frame, other, true, true, "access", &found));
  const Var& whole = found.array ? *found.array : *found.var;
  if (whole.ns == nullptr &&
      !IsLocalName(in.frame(), local, VarScope::kFrame) &&
      (!whole.is_element || IsInLocalArray(whole, frame))) {
    return UpvarError(in,
                      Cat("bad variable name \"", local,
                          "\": can't create namespace variable that refers to "
                          "procedure variable"),
                      "INVERTED");
  }
  return LinkVar(in, local, *found.var);
}

}  // namespace

void VarName::Split() {
  const Value text = name;
  const std::string_view whole = text.str();
  PollIfLong(whole.size());
  const size_t open = whole.find('(');
  if (open == whole.npos) return;
  index = Value(whole.substr(open + 1, whole.size() - open - 2));
  name = Value(whole.substr(0, open));
}

Slot* Frame::FindRegister(const Value& name) const {
  const int* index = code->local_indices.Find(name);
  return index == nullptr ? nullptr : &locals[*index];
}

bool HasSlotInTclsh(const Interp& in, const Frame& frame, const Value& name) {
  if (!frame.is_procedure() || !in.stack.top->is_activation()) return false;
  const auto& running = *static_cast<const Activation*>(in.stack.top);
  const Opcode op = running.pc->op;
  if (running.frame != &frame || op == Opcode::kCall ||
      op == Opcode::kCallComputed || op == Opcode::kCallList) {
    return false;
  }
  if (op == Opcode::kCallBuiltin) {
    const CallSite& site = running.code->call_sites[running.pc->b];
    const std::string_view command =
        static_cast<const BuiltinCommand&>(*site.command).row.name;
    if (command == "tcl::array::set") return false;
  }
  return frame.FindRegister(name) != nullptr ||
         (running.code->kind == CodeKind::kBody && !IsQualified(name.str()));
}

bool IsCompiledWithLiteral(Interp& in) {
  if (in.stack.top->kind != StackEntry::Kind::kActivation) return false;
  const auto& caller = *static_cast<const Activation*>(in.stack.top);
  return caller.IsInProcedureBody() && caller.pc->op == Opcode::kCallBuiltin &&
         IsConstant(caller.code->call_sites[caller.pc->b].operands[1]);
}

Slot* FindSlot(Interp& in, Frame& frame, const Value& name, VarScope scope) {
  if (IsAbsolute(name)) {
    if (Slot* slot = FindRecentAbsolute(in, name)) return slot;
  } else if (frame.is_procedure() && scope == VarScope::kFrame) {
    if (Slot* slot = frame.FindRegister(name)) return slot;
  }
  return FindPlace(in, frame, name, scope, /*create=*/false).slot;
}

Slot* EnsureSlot(Interp& in, const VarName& name) {
  return FindPlace(in, in.frame(), name.name, name.scope, /*create=*/true).slot;
}

Code LookUpVar(Interp& in, const VarName& name, bool create,
               std::string_view verb, FoundVar* found) {
  return LookUp(in, in.frame(), name, create, create, verb, found);
}

Code LookUpForReading(Interp& in, const VarName& name, FoundVar* found) {
  return LookUp(in, in.frame(), name, false, true, "read", found);
}

FoundVar ProbeVar(Interp& in, const VarName& name) {
  FoundVar found;
  Resolve(in, in.frame(), name, false, false, &found);
  return found;
}

FoundVar ProbeForReading(Interp& in, const VarName& name) {
  FoundVar found;
  Resolve(in, in.frame(), name, false, true, &found);
  return found;
}

VarRef FindNamespaceVar(Interp& in, std::string_view name, Namespace& context,
                        bool search_global) {
  const Place place = FindInNamespaces(in, context, Value(name), search_global,
                                       /*create=*/false);
  return VarRef(place.slot == nullptr ? nullptr : &Promote(place));
}

VarRef EnsureNamespaceVar(Interp& in, Namespace& ns, const Value& name) {
  Slot* slot = ns.FindVariable(name);
  return VarRef(&Promote(slot != nullptr ? Place{slot, &ns.variables, &ns, name}
                                         : AddToNamespace(in, ns, name)));
}

Var& PromoteRegister(Slot& slot) { return Promote({.slot = &slot}); }

Value FullVarName(const Var& var) {
  return var.ns == nullptr ? Value() : var.ns->Qualify(var.name.str());
}

Code LinkVar(Interp& in, const Value& local, Var& target) {
  Frame& frame = in.frame();
  // No register has a name that looks like an element's.
  Slot* const vacant =
      frame.is_procedure() ? frame.FindRegister(local) : nullptr;
  if (vacant != nullptr && !vacant->has_var() && !vacant->value()) [[likely]] {
    vacant->set_var(&Target(target));
    return kOk;
  }
  if (VarName(local).index) {
    return UpvarError(in,
                      Cat("bad variable name \"", local,
                          "\": can't create a scalar variable that looks like "
                          "an array element"),
                      "LOCAL_ELEMENT");
  }
  Place place;
  {
    // A link overrides any variable that the FrameOwner would supply.
    const ScopedValue no_owner(frame.owner, nullptr);
    place = FindPlace(in, frame, local,
                      IsLocalName(frame, local, VarScope::kFrame)
                          ? VarScope::kFrame
                          : VarScope::kNamespace,
                      /*create=*/true);
  }
  if (place.slot == nullptr) {
    return VarError(in, "create", local, kNoNamespace,
                    {"TCL", "LOOKUP", "VARNAME", local.str()});
  }
  const VarRef goal(&Target(target));
  Slot& slot = *place.slot;
  if (place.table == nullptr &&
      (slot.has_var() ? slot.var()->home != &slot : !slot.value())) {
    slot = Slot();
    slot.set_var(goal.get());
    return kOk;
  }
  const VarRef var(&Promote(place));
  if (var.get() == goal.get()) {
    return UpvarError(in, "can't upvar from variable to itself", "SELF");
  }
  if (var->traces) {
    return UpvarError(
        in, Cat("variable \"", local, "\" has traces: can't use for upvar"),
        "TRACED");
  }
  if (var->is_defined()) {
    return UpvarError(in, Cat("variable \"", local, "\" already exists"),
                      "EXISTS");
  }
  goal->AddRef();
  if (Var* old = std::exchange(var->link, goal.get())) old->Release();
  return kOk;
}

Code LinkVar(Interp& in, const Value& local, Frame& frame,
             const VarName& other) {
  return LinkTo(in, local, frame, other);
}

Code LinkVar(Interp& in, const Value& local, Namespace& ns,
             const Value& other) {
  Frame frame{.ns = &ns};
  return LinkTo(in, local, frame, VarName(other, VarScope::kNamespace));
}

}  // namespace tcl
