// The variable ::tcl_precision, whose trace reads and writes
// Runtime::precision. All the interpreters of a session therefore share one
// setting.
#include <cstdint>
#include <limits>
#include <string_view>

#include "interp/commands/data/families.h"
#include "interp/value/number.h"
#include "interp/vm/archive.h"
#include "interp/vm/dirty_flag.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

constexpr std::string_view kName = "tcl_precision";

void WatchPrecision(Interp& in, Var& var);

Code StorePrecision(Interp& in, const Value& digits) {
  if (in.is_safe) {
    return in.Error("can't modify precision from a safe interpreter");
  }
  if (Classify(digits) != NumberKind::kInt || IntOf(digits) < 0 ||
      IntOf(digits) > std::numeric_limits<double>::max_digits10) {
    return in.Error("improper value for precision");
  }
  in.runtime().precision.Set(static_cast<int>(IntOf(digits)));
  MarkStructureDirty();
  return kOk;
}

class PrecisionTrace final : public VarTrace {
 public:
  PrecisionTrace() : VarTrace(kRead | kWrite | kUnset) {}

  Value Save() const override { return Record(kSavedPrecisionTrace.kind); }

  Code Fire(Interp& in, const Value& /*name*/, const Value& index,
            Event event) override {
    if (in.is_deleted || !in.global_namespace().is_live()) return kOk;
    const VarRef var =
        EnsureNamespaceVar(in, in.global_namespace(), Value(kName));
    if (event == kUnset) {
      if (!index) WatchPrecision(in, *var);
    } else if (event == kWrite) {
      return StorePrecision(in, var->value);
    } else if (!var->array) {
      var->value = Value::Int(in.runtime().precision.digits);
    }
    return kOk;
  }
};

void WatchPrecision(Interp& /*in*/, Var& var) {
  AddVarTrace(var, New<PrecisionTrace>());
}

constexpr BuiltinVariable kVariables[] = {{kName, WatchPrecision}};

Ref<VarTrace> LoadPrecisionTrace(Fields& /*saved*/) {
  return New<PrecisionTrace>();
}

}  // namespace

Family PrecisionFamily() { return {.variables = kVariables}; }

const SavedType kSavedPrecisionTrace = {.kind = SavedKind{71},
                                        .load_trace = LoadPrecisionTrace};

}  // namespace tcl
