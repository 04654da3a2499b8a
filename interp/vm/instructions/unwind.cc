#include "interp/vm/instructions/unwind.h"

#include <algorithm>
#include <optional>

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

// Returns how many lines of the caller's source precede `body`, if that is part
// of the running command's text.
std::optional<int> LinesBefore(const Activation& caller, const Value& body) {
  const CommandSpan& command = *caller.code->CommandAt(caller.pc);
  const std::string_view text = command.TextIn(caller.source());
  const size_t at = text.rfind(body.str());
  if (at == text.npos) return std::nullopt;
  return command.line - 1 +
         static_cast<int>(std::count(text.begin(), text.begin() + at, '\n'));
}

// Returns how many lines precede the activation's source in the script that
// tclsh would have compiled it into. An error's line counts those too.
int LinesAbove(const Activation& activation) {
  int total = 0;
  for (const Activation* inner = &activation; !inner->proc;) {
    const Script& script = inner->script();
    const bool is_excerpt =
        inner->below->kind == StackEntry::Kind::kInterpreting;
    if (!script.is_body && !is_excerpt) break;
    inner = inner->Previous();
    if (is_excerpt) continue;
    if (inner == nullptr || !HidesErrorsOfBodies(*inner)) break;
    const std::optional<int> lines = LinesBefore(*inner, script.text);
    if (!lines) break;
    total += *lines;
  }
  return total;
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
    if (!is_logged || is_top_level)
      in.completion.error_line = command->line + LinesAbove(activation);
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

bool HidesErrorsOfBodies(const Activation& caller) {
  if (caller.HidesBodies()) return true;
  if (caller.pc->op != Opcode::kCallBuiltin || !caller.frame->is_procedure())
    return false;
  const CallSite& site = caller.code->call_sites[caller.pc->b];
  const std::span words(site.operands, caller.pc->d);
  const auto names_local = [&](Operand word) {
    return IsConstant(word) &&
           caller.frame->FindRegister(caller.code->constants[IndexOf(word)]) !=
               nullptr;
  };
  const std::string_view name =
      static_cast<const BuiltinCommand&>(*site.command).row.name;
  if (name == "catch") {
    return std::all_of(words.begin() + 2, words.end(), names_local);
  }
  if (name != "tcl::dict::update") return false;
  for (size_t i = 1; i + 1 < words.size(); i += 2) {
    if (!names_local(words[i])) return false;
  }
  return IsConstant(words.back());
}

void SetListErrorLine(Interp& in, const Activation* caller, const Value& body) {
  const std::optional<int> lines =
      caller != nullptr && HidesErrorsOfBodies(*caller)
          ? LinesBefore(*caller, body)
          : std::nullopt;
  if (lines) in.completion.error_line += *lines + LinesAbove(*caller);
}

void ReportBodyError(Interp& in, const Activation* caller, const Value& body,
                     std::string_view role) {
  if (caller != nullptr && HidesErrorsOfBodies(*caller)) {
    if (LinesBefore(*caller, body)) {
      in.completion.is_logged = true;
      return;
    }
    if (role.empty() && caller->pc->op == Opcode::kCallBuiltin &&
        !IsConstant(caller->code->call_sites[caller->pc->b].operands[1])) {
      // An inlined `catch` or `try` logs itself if its body is computed.
      const CommandSpan& command = *caller->code->CommandAt(caller->pc);
      if (!std::exchange(in.completion.is_logged, true)) {
        in.LogCommand(command.TextIn(caller->source()));
        in.completion.error_line = command.line + LinesAbove(*caller);
      }
    }
  }
  if (!role.empty()) in.AddErrorLine(role);
}

}  // namespace tcl
