#include "interp/vm/release_word.h"

#include <span>
#include <utility>

#include "interp/value/edit_log.h"
#include "interp/vm/activation.h"
#include "interp/vm/interp.h"

namespace tcl {
namespace {

// Returns the register that holds `word`, if it may be emptied, or else null.
Value* FindSpareWord(Interp& in, const Value& word) {
  const Activation* caller = in.stack.activation;
  if (!IsLastOwner(word) || caller == nullptr ||
      caller->pc->op != Opcode::kCall || in.is_watched()) {
    return nullptr;
  }
  // An execution trace would read the words after the call. A traced command is
  // never put in an inline cache, so a valid cache proves that there is no
  // trace.
  const Instruction& call = *caller->pc;
  const CallSite& site = caller->code->call_sites[call.b];
  if (site.stamp != caller->frame->ns->lookup_stamp ||
      static_cast<Command*>(site.command.get())->version != site.version) {
    return nullptr;
  }
  for (Value& temporary :
       std::span(caller->registers + IndexOf(call.c), call.d)) {
    if (&temporary == &word) return &temporary;
  }
  return nullptr;
}

}  // namespace

Value ReleaseWord(Interp& in, const Value& word) {
  Value* spare = FindSpareWord(in, word);
  return spare != nullptr ? std::exchange(*spare, Value::Empty()) : Value();
}

Value TakeWord(Interp& in, const Value& word) {
  Value* spare = FindSpareWord(in, word);
  return spare != nullptr ? std::exchange(*spare, Value::Empty()) : word;
}

}  // namespace tcl
