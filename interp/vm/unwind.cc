#include "interp/vm/unwind.h"

#include <algorithm>

#include "interp/compile/compile.h"
#include "interp/vm/interp.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

// Returns whether tclsh, too, would have called a command at `call`.
bool TclInvokes(const Bytecode& code, const Instruction& call) {
  if (call.op == Opcode::kCallComputed) return true;
  if (call.op != Opcode::kCall && call.op != Opcode::kCallBuiltin) return false;
  const auto* command =
      static_cast<const Command*>(code.call_sites[call.b].command.get());
  return code.kind == CodeKind::kTopLevel || command == nullptr ||
         command->kind != Command::Kind::kBuiltin ||
         !TclCompiles(static_cast<const BuiltinCommand*>(command)->row.name);
}

// Starts `info errorstack` with the words of the call that failed. The stack
// outlives the error, and forces a copy when one of its values is next changed,
// so it gets no more words than it has in tclsh.
void RecordInnerCall(const Activation& activation) {
  List& error_stack = activation.in.completion.error_stack;
  const Instruction& call = *activation.pc;
  if (!error_stack.empty() || !TclInvokes(*activation.code, call)) return;
  List inner{Value("invokeStk1")};
  for (const Value& word :
       Args(activation.registers + IndexOf(call.c), call.d)) {
    if (word) inner.Append(word);
  }
  error_stack = {Value("INNER"), std::move(inner).ToValue()};
}

// If a local should have been read before the instruction that failed, and
// cannot be, replaces the error with that one.
void MakeDeferredReads(Activation& activation, const CommandSpan* command) {
  const Bytecode& code = *activation.code;
  const uint32_t first = command == nullptr ? 0 : command->begin;
  const uint32_t at = code.IndexOf(activation.pc);
  for (auto read = std::partition_point(
           code.deferred_reads.begin(), code.deferred_reads.end(),
           [&](const DeferredRead& each) { return each.begin < first; });
       read != code.deferred_reads.end() && read->begin <= at; ++read) {
    if (at >= read->end) continue;
    const VarName name(code.local_names[IndexOf(read->local)], Value());
    if (Value unused; GetVar(activation.in, name, &unused) != kOk) return;
  }
}

void LogFailure(Activation& activation) {
  Interp& in = activation.in;
  const Bytecode& code = *activation.code;
  const CommandSpan* command = code.CommandAt(activation.pc);
  MakeDeferredReads(activation, command);
  // In `set x [...]`, the inner command's instruction writes x. If that write
  // fails, the error belongs to the enclosing `set`.
  if (std::exchange(activation.store_failed, false)) {
    while (command != nullptr && command->result == activation.pc->a &&
           command->parent >= 0) {
      command = code.ParentOf(*command);
    }
  }
  RecordInnerCall(activation);
  const bool is_top_level = code.kind == CodeKind::kTopLevel;
  for (; command != nullptr;
       command = is_top_level ? code.ParentOf(*command) : nullptr) {
    const bool is_logged = std::exchange(in.completion.is_logged, false);
    if (!is_logged) in.LogCommand(command->TextIn(activation.source()));
    if (!is_logged || is_top_level) in.completion.error_line = command->line;
  }
}

uint32_t TargetFor(const Handler& handler, const Interp& in, Code code) {
  if (handler.on_any != Handler::kNone) {
    return in.is_unwinding ? Handler::kNone : handler.on_any;
  }
  return code == kBreak      ? handler.on_break
         : code == kContinue ? handler.on_continue
                             : Handler::kNone;
}

void ClearTemporaries(Activation& activation, int kept) {
  for (int i = kept + 1; i <= activation.code->temporary_count; ++i) {
    activation.registers[-i] = {};
  }
}

}  // namespace

const Instruction* FindHandler(Activation& activation) {
  if (activation.status == kError) LogFailure(activation);
  const Bytecode& code = *activation.code;
  const uint32_t at = code.IndexOf(activation.pc);
  const auto unended = std::partition_point(
      code.handlers.begin(), code.handlers.end(),
      [&](const Handler& handler) { return handler.end <= at; });
  for (const Handler& handler : std::span(unended, code.handlers.end())) {
    if (at < handler.begin) continue;
    const uint32_t target =
        TargetFor(handler, activation.in, activation.status);
    if (target == Handler::kNone) continue;
    ClearTemporaries(activation, handler.temporaries);
    if (handler.on_any == Handler::kNone) {
      activation.status = kOk;
      activation.in.ResetResult();
    }
    return &code.instructions[target];
  }
  ClearTemporaries(activation, 0);
  return nullptr;
}

void LogWords(Interp& in, Args words) {
  if (!std::exchange(in.completion.is_logged, false)) {
    in.LogCommand(List(words).ToValue().str());
  }
}

void AdoptError(Interp& in, int lines) {
  Completion& error = in.completion;
  // An error that has just been rethrown with -errorinfo keeps its line.
  const Value* given = error.options.Find("-errorinfo");
  if (given == nullptr || *given != error.error_info) error.error_line += lines;
  error.is_logged = true;
}

void ReportBodyError(Interp& in, const Activation* caller, const Value& body,
                     std::string_view role) {
  if (caller != nullptr && caller->HidesBodies()) {
    const CommandSpan& command = *caller->code->CommandAt(caller->pc);
    const std::string_view text = command.TextIn(caller->source());
    if (const size_t at = text.rfind(body.str()); at != text.npos) {
      const auto lines = std::count(text.begin(), text.begin() + at, '\n');
      return AdoptError(in, command.line - 1 + static_cast<int>(lines));
    }
  }
  if (!role.empty()) in.AddErrorLine(role);
}

}  // namespace tcl
