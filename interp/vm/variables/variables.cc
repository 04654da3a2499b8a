// Reads, writes and unsets variables, and runs their traces.
#include "interp/vm/variables/variables.h"

#include <algorithm>

#include "interp/compile/bytecode.h"
#include "interp/value/text.h"
#include "interp/vm/interp.h"
#include "interp/vm/variables/var_access.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

String Spell(const VarName& name) {
  return name.index ? Cat(name.name, '(', name.index, ')') : Cat(name.name);
}

bool IsTraced(const FoundVar& found) {
  return found.var->traces || (found.array && found.array->traces);
}

// Runs the traces for `event`, the newest first. Stops at the first failure,
// unless the event is an unset.
Code RunTraces(Interp& in, const Ref<Var::Traces>& traces, const VarName& name,
               VarTrace::Event event) {
  if (!traces) return kOk;
  const Vector<Ref<VarTrace>> round = traces->all;
  for (size_t i = round.size(); i > 0; --i) {
    VarTrace& trace = *round[i - 1];
    if ((trace.events() & event) == 0) continue;
    SavedCompletion saved(in);
    const YieldBarrier barrier(in);
    if (trace.Fire(in, name.name, name.index, event) != kOk &&
        event != VarTrace::kUnset) {
      saved.Dismiss();
      return kError;
    }
  }
  return kOk;
}

Code RunArrayTraces(Interp& in, const FoundVar& found, const VarName& name,
                    VarTrace::Event event) {
  if (!found.array || found.array->is_tracing) return kOk;
  return RunTraces(in, found.array->traces, name, event);
}

// Runs the unset traces of a variable, and then cancels all of its traces.
void RunFinalTraces(Interp& in, const Ref<Var::Traces>& traces,
                    const VarName& name) {
  if (!traces) return;
  RunTraces(in, traces, name, VarTrace::kUnset);
  for (const Ref<VarTrace>& trace : traces->all) trace->Cancel();
}

// Whether unsetting the variable in `slot` might run a trace.
bool MayHaveTraces(const Slot& slot) {
  return slot.has_var() && (slot.var()->traces || slot.var()->array);
}

bool AnyMayHaveTraces(const VarTable& table) {
  for (const VarTable::Entry& entry : table) {
    if (MayHaveTraces(entry.value)) return true;
  }
  return false;
}

Vector<VarRef> ListTraced(const VarTable& table, Runtime::Loan& loan) {
  return loan.For([&] {
    Vector<VarRef> traced;
    const auto& slots = table.slots();
    const auto is_traced = [&](const Value& key) {
      return MayHaveTraces(*slots.Find(key));
    };
    for (const Value& key : slots.KeysInTclOrder(is_traced))
      traced.emplace_back(slots.Find(key)->var());
    return traced;
  });
}

void UnsetTracedElements(Interp& in, Array& array, const Value& name) {
  if (!AnyMayHaveTraces(array.elements)) return;
  Runtime::Loan loan(in.runtime());
  for (const VarRef& element : ListTraced(array.elements, loan)) {
    array.elements.Find(element->name);  // Records it in the journal.
    element->value = {};
    RunFinalTraces(in, std::exchange(element->traces, nullptr),
                   VarName(name, element->name));
  }
}

void Unset(Interp& in, const FoundVar& found, const VarName& name) {
  Var& var = *found.var;
  if (found.array && found.array->array) found.array->array->searches.clear();
  var.value = {};
  var.is_declared = false;
  const Ref<Array> array = std::exchange(var.array, nullptr);
  const Ref<Var::Traces> traces = std::exchange(var.traces, nullptr);
  RunArrayTraces(in, found, name, VarTrace::kUnset);
  RunFinalTraces(in, traces, name);
  if (array) UnsetTracedElements(in, *array, name.name);
}

void UnsetTraced(Interp& in, VarTable& table) {
  if (!AnyMayHaveTraces(table)) return;
  Runtime::Loan loan(in.runtime());
  for (const VarRef& var : ListTraced(table, loan)) {
    Unset(in, {.var = var},
          VarName(var->ns != nullptr ? FullVarName(*var) : var->name, Value()));
  }
}

// In tclsh, a read trace fetches each element of `env` from the process, so a
// missing element is reported as the failure of that trace.
Code MissingEnvironmentError(Interp& in, const VarName& name) {
  in.Error(kNoVariable, {"TCL", "READ", "VARNAME"});
  in.AddErrorInfo(Cat("\n    (read trace on \"", Spell(name), "\")"));
  in.Ok(Cat("can't read \"", Spell(name), "\": ", kNoVariable));
  return kError;
}

Code ReadFound(Interp& in, const FoundVar& found, const VarName& name,
               Value* value) {
  TCL_TRY(FireVarTraces(in, found, name, VarTrace::kRead));
  if (found.var->value) {
    *value = found.var->value;
    return kOk;
  }
  const bool lacks_element = found.array && found.array->is_defined();
  if (lacks_element && !in.is_safe && FullVarName(*found.array) == "::env")
    return MissingEnvironmentError(in, name);
  return VarError(in, "read", name,
                  found.var->array ? kIsArray
                  : lacks_element  ? kNoElement
                                   : kNoVariable,
                  {"TCL", "READ", "VARNAME"});
}

Code CheckWritable(Interp& in, const Var& var, const VarName& name) {
  if (!IsDetached(var) && !var.array) return kOk;
  return VarError(in, "set", name,
                  var.array        ? kIsArray
                  : var.is_element ? kDeletedArray
                                   : kDeletedNamespace,
                  {"TCL", "WRITE", "VARNAME"});
}

Code FinishWrite(Interp& in, const FoundVar& found, const VarName& name,
                 Value* stored) {
  TCL_TRY(FireVarTraces(in, found, name, VarTrace::kWrite));
  if (stored != nullptr) {
    *stored = found.var->value ? found.var->value : Value::Empty();
  }
  return kOk;
}

}  // namespace

Code VarError(Interp& in, std::string_view verb, const VarName& name,
              std::string_view reason,
              std::initializer_list<std::string_view> code) {
  return in.Error(Cat("can't ", verb, " \"", Spell(name), "\": ", reason),
                  code);
}

Code FireVarTraces(Interp& in, const FoundVar& found, const VarName& name,
                   VarTrace::Event event) {
  if (!IsTraced(found) || found.var->is_tracing) return kOk;
  const ScopedValue tracing(found.var->is_tracing, true);
  if (RunArrayTraces(in, found, name, event) == kOk &&
      RunTraces(in, found.var->traces, name, event) == kOk) {
    return kOk;
  }
  const bool reads = event == VarTrace::kRead;
  const bool writes = event == VarTrace::kWrite;
  in.AddErrorInfo(Cat("\n    (",
                      reads    ? "read"
                      : writes ? "write"
                               : "array",
                      " trace on \"", Spell(name), "\")"));
  in.Ok(Cat("can't ",
            reads    ? "read"
            : writes ? "set"
                     : "trace array",
            " \"", Spell(name), "\": ", in.result()));
  if (reads || writes)
    in.SetErrorCode({"TCL", reads ? "READ" : "WRITE", "VARNAME"});
  in.completion.is_logged = false;
  return kError;
}

Value* FindPlainValue(Interp& in, const VarName& name) {
  Slot* slot = FindSlot(in, in.frame(), name.name, name.scope);
  if (slot == nullptr) return nullptr;
  Value* value = name.index ? PlainElement(*slot, name.index, /*create=*/false)
                            : PlainValue(*slot);
  return value != nullptr && *value ? value : nullptr;
}

Code GetVar(Interp& in, const VarName& name, Value* value) {
  if (const Value* plain = FindPlainValue(in, name)) {
    *value = *plain;
    return kOk;
  }
  FoundVar found;
  TCL_TRY(LookUpForReading(in, name, &found));
  return ReadFound(in, found, name, value);
}

Value FindVar(Interp& in, const VarName& name) {
  if (const Value* plain = FindPlainValue(in, name)) return *plain;
  const FoundVar found = ProbeForReading(in, name);
  if (!found.var) return {};
  const SavedCompletion saved(in);
  if (FireVarTraces(in, found, name, VarTrace::kRead) != kOk) return {};
  return found.var->value;
}

bool VarExists(Interp& in, const VarName& name) {
  Slot* slot = FindSlot(in, in.frame(), name.name, name.scope);
  if (slot == nullptr) return false;
  if (name.index) {
    const Array* array = PlainArray(*slot);
    slot = array == nullptr ? nullptr : array->elements.Find(name.index);
    if (array != nullptr && slot == nullptr) return false;
  }
  if (const Value* plain = slot == nullptr ? nullptr : PlainValue(*slot))
    return static_cast<bool>(*plain);
  const FoundVar found = ProbeForReading(in, name);
  if (!found.var) return false;
  const SavedCompletion saved(in);
  FireVarTraces(in, found, name, VarTrace::kRead);
  return found.var->is_defined();
}

Code SetVar(Interp& in, const VarName& name, Value value, Value* stored) {
  if (Slot* slot = name.index ? FindSlot(in, in.frame(), name.name, name.scope)
                              : EnsureSlot(in, name)) {
    if (Value* plain = name.index
                           ? PlainElement(*slot, name.index, /*create=*/true)
                           : PlainValue(*slot)) {
      *plain = std::move(value);
      if (stored != nullptr) *stored = *plain;
      return kOk;
    }
  }
  FoundVar found;
  TCL_TRY(LookUpVar(in, name, /*create=*/true, "set", &found));
  TCL_TRY(CheckWritable(in, *found.var, name));
  found.var->value = std::move(value);
  return FinishWrite(in, found, name, stored);
}

Code UpdateVar(Interp& in, const VarName& name, UpdateRead read,
               UpdateFunction update, Args operands) {
  in.Ok();  // The last result may share the value, which would force a copy.
  if (Value* plain = FindPlainValue(in, name)) {
    TCL_TRY(update(in, *plain, operands));
    return in.Ok(*plain);
  }
  FoundVar found;
  if (read == UpdateRead::kRequired) {
    Value unused;
    TCL_TRY(LookUpForReading(in, name, &found));
    TCL_TRY(ReadFound(in, found, name, &unused));
  } else if (read != UpdateRead::kIncrement) {
    TCL_TRY(LookUpVar(in, name, /*create=*/true, "set", &found));
  } else if (LookUpVar(in, name, /*create=*/true, "read", &found) != kOk) {
    if (!HasSlotInTclsh(in, in.frame(), name.name))
      in.AddErrorInfo("\n    (reading value of variable to increment)");
    return kError;
  }
  Value fresh;
  bool is_readable = true;
  if (read == UpdateRead::kOptional || read == UpdateRead::kIncrement) {
    const SavedCompletion saved(in);
    is_readable = FireVarTraces(in, found, name, VarTrace::kRead) == kOk;
  }
  // A trace may have unset the whole array, in which case the write recreates
  // it. In tclsh, `incr` fails instead.
  if (read != UpdateRead::kIncrement && found.array && IsDetached(*found.var)) {
    TCL_TRY(LookUpVar(in, name, /*create=*/true, "set", &found));
  }
  Value& target = is_readable && found.var->value ? found.var->value : fresh;
  TCL_TRY(update(in, target, operands));
  TCL_TRY(CheckWritable(in, *found.var, name));
  if (fresh) found.var->value = std::move(fresh);
  Value stored;
  TCL_TRY(FinishWrite(in, found, name, &stored));
  return in.Ok(std::move(stored));
}

Code UnsetVar(Interp& in, const VarName& name, bool must_exist) {
  FoundVar found;
  if (must_exist) {
    TCL_TRY(LookUpVar(in, name, /*create=*/false, "unset", &found));
  } else if (found = ProbeVar(in, name); !found.var) {
    return kOk;
  }
  const bool existed = found.var->is_defined();
  Unset(in, found, name);
  if (existed || !must_exist) return kOk;
  return VarError(in, "unset", name, found.array ? kNoElement : kNoVariable,
                  {"TCL", "UNSET", "VARNAME"});
}

void AddVarTrace(Var& var, const Ref<VarTrace>& trace) {
  const Ref<Var::Traces> traces = var.traces ? var.traces : New<Var::Traces>();
  traces->all.push_back(trace);
  var.traces = traces;
}

void RemoveVarTrace(Var& var, VarTrace& trace) {
  trace.Cancel();
  if (!var.traces) return;
  Vector<Ref<VarTrace>>& all = var.traces->all;
  if (const auto at = std::find(all.begin(), all.end(), &trace);
      at != all.end()) {
    all.erase(at);
  }
  if (all.empty()) var.traces = nullptr;
}

void UnsetNamespaceVars(Interp& in, Namespace& ns) {
  UnsetTraced(in, ns.variables);
  ++in.runtime().variable_epoch;
  DiscardVariables(&ns.variables);
}

void UnsetTracedLocals(Interp& in, Frame& frame) {
  if (frame.extras) UnsetTraced(in, frame.extras->locals);
  const Vector<Value>& names = frame.code->local_names;
  for (size_t i = 0; i < names.size(); ++i) {
    Slot& slot = frame.locals[i];
    if (MayHaveTraces(slot) && slot.var()->home == &slot) {
      Unset(in, {.var = VarRef(slot.var())}, VarName(names[i], Value()));
    }
  }
}

}  // namespace tcl
