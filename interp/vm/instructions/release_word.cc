#include "interp/vm/instructions/release_word.h"

#include <span>
#include <utility>

#include "interp/value/edit_log.h"
#include "interp/vm/calls/activation.h"
#include "interp/vm/instructions/data_instructions.h"
#include "interp/vm/interp.h"

namespace tcl {
namespace {

// Returns the activation that has called the running command directly, or null.
// No trace or forwarding command will then read the words after the call.
Activation* DirectCaller(Interp& in) {
  StackEntry* top = in.stack.top;
  return top != nullptr && top->kind == StackEntry::Kind::kActivation
             ? static_cast<Activation*>(top)
             : nullptr;
}

// Returns the place in which `caller` holds `word`, or null.
Value* FindWord(const Activation& caller, const Value& word) {
  const Instruction& call = *caller.pc;
  std::span<Value> words;
  if (call.op == Opcode::kCallList) {
    words = List::Of(caller.registers[IndexOf(call.c)]).MutableElements();
  } else if (call.op == Opcode::kCall || call.op == Opcode::kCallComputed ||
             call.op == Opcode::kCallBuiltin) {
    words = {caller.registers + IndexOf(call.c), static_cast<size_t>(call.d)};
  }
  for (Value& each : words) {
    if (&each == &word) return &each;
  }
  return nullptr;
}

// Returns the untraced variable that the result of the call is about to
// overwrite, or null.
Value* FindOverwritten(Activation& caller) {
  Machine m(caller);
  const Pc call = caller.pc;
  if (IsLocal(call->a)) return Scalar(m, call->a);
  const bool is_stored = call[1].op == Opcode::kTrySet &&
                         IsTemporary(call->a) && call[1].d == call->a;
  return is_stored ? Target(m, call + 1, /*create=*/false) : nullptr;
}

}  // namespace

Value ReleaseWord(Interp& in, const Value& word) {
  const Activation* caller = IsLastOwner(word) ? DirectCaller(in) : nullptr;
  Value* spare = caller == nullptr ? nullptr : FindWord(*caller, word);
  return spare != nullptr ? std::exchange(*spare, Value::Empty()) : Value();
}

Value TakeWord(Interp& in, const Value& word) {
  Value released = ReleaseWord(in, word);
  if (released) return released;
  return word;
}

Value* FindEditableWord(Interp& in, const Value& word) {
  Activation* caller = DirectCaller(in);
  Value* place = caller == nullptr ? nullptr : FindWord(*caller, word);
  if (place == nullptr || IsLastOwner(word)) return place;
  if (!word.is_object() || word.object()->refs != 2) return nullptr;
  Value* variable = FindOverwritten(*caller);
  if (variable == nullptr || variable->word() != word.word()) return nullptr;
  *place = Value::Empty();
  return variable;
}

}  // namespace tcl
