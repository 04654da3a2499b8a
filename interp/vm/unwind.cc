#include "interp/vm/unwind.h"

#include <algorithm>

#include "interp/vm/interp.h"

namespace tcl {
namespace {

// Starts `info errorstack` with the words of the call that failed.
void RecordInnerCall(const Activation& activation) {
  List& error_stack = activation.in.completion.error_stack;
  const Instruction& call = *activation.pc;
  if (!error_stack.empty() || call.op != Opcode::kCall) return;
  List inner{Value("invokeStk1")};
  for (const Value& word :
       Args(activation.registers + IndexOf(call.c), call.d)) {
    if (word) inner.Append(word);
  }
  error_stack = {Value("INNER"), std::move(inner).ToValue()};
}

void LogFailure(Activation& activation) {
  Interp& in = activation.in;
  const Bytecode& code = *activation.code;
  const CommandSpan* command = code.CommandAt(activation.pc);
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

bool HideBodyFromErrorInfo(const Activation& caller, const Value& body) {
  const CommandSpan& command = *caller.code->CommandAt(caller.pc);
  const std::string_view text = command.TextIn(caller.source());
  const size_t at = text.rfind(body.str());
  if (at == text.npos) return false;
  AdoptError(caller.in, command.line - 1 +
                            static_cast<int>(std::count(
                                text.begin(), text.begin() + at, '\n')));
  return true;
}

}  // namespace tcl
