#include "interp/vm/release_word.h"

#include <span>
#include <utility>

#include "interp/value/edit_log.h"
#include "interp/vm/activation.h"
#include "interp/vm/interp.h"

namespace tcl {
namespace {

// Returns the place that holds `word`, if it may be emptied, or else null.
Value* FindSpareWord(Interp& in, const Value& word) {
  // If bytecode called the command directly, no trace or forwarding command
  // will read the words after the call.
  StackEntry* top = in.stack.top;
  if (!IsLastOwner(word) || top == nullptr ||
      top->kind != StackEntry::Kind::kActivation) {
    return nullptr;
  }
  const auto& caller = *static_cast<Activation*>(top);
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

}  // namespace

Value ReleaseWord(Interp& in, const Value& word) {
  Value* spare = FindSpareWord(in, word);
  return spare != nullptr ? std::exchange(*spare, Value::Empty()) : Value();
}

Value TakeWord(Interp& in, const Value& word) {
  Value released = ReleaseWord(in, word);
  if (released) return released;
  return word;
}

}  // namespace tcl
