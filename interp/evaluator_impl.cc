#include "interp/evaluator_impl.h"

#include <algorithm>
#include <cmath>
#include <new>
#include <stdexcept>
#include <string>

#include "interp/host_commands.h"
#include "interp/io/channels/channel_registry.h"
#include "interp/io/session_io.h"
#include "interp/parse/expr_parser.h"
#include "interp/parse/parser.h"
#include "interp/runtime/stacks.h"
#include "interp/suggestions.h"
#include "interp/value/big_int.h"
#include "interp/value/number.h"
#include "interp/value/text.h"
#include "interp/value/utf8.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/convert.h"
#include "interp/vm/dirty_flag.h"
#include "interp/vm/return_options.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

constexpr size_t kSmallReport = size_t{64} << 10;
// One string is often both an error's message and its errorInfo.
constexpr size_t kCopiesInReport = 2;

Interp::Accepts AcceptedCodes(TopLevel mode) {
  return mode == TopLevel::kRaw      ? Interp::Accepts::kAnything
         : mode == TopLevel::kStrict ? Interp::Accepts::kNothing
                                     : Interp::Accepts::kReturn;
}

Code ToLong(Interp& in, const Value& number, Outcome* outcome) {
  Value integer = number;
  if (Classify(number) == NumberKind::kDouble) {
    if (!std::isfinite(DoubleOf(number))) return IntegerOverflowError(in);
    integer = TruncateDouble(DoubleOf(number));
  }
  if (Classify(integer) != NumberKind::kInt) return IntegerOverflowError(in);
  outcome->value = IntOf(integer);
  return kOk;
}

Code ConvertResult(Interp& in, ExprType type, Outcome* outcome) {
  const Value value = in.result();
  if (type == ExprType::kString) return kOk;
  if (type == ExprType::kBoolean)
    return GetBool(in, value, &outcome->value.emplace<bool>());
  const NumberKind kind = Classify(value);
  if (kind == NumberKind::kNone) {
    return type == ExprType::kAny ? kOk : ExpectedError(in, "number", value);
  }
  if (type == ExprType::kDouble ||
      (type == ExprType::kAny && kind == NumberKind::kDouble)) {
    outcome->value = NearestDouble(value);
  } else if (type == ExprType::kAny && kind == NumberKind::kBig) {
    outcome->value = BigInteger{std::string(value.str())};
  } else {
    return ToLong(in, value, outcome);
  }
  return kOk;
}

Code CheckSyntax(Interp& in, SourceKind kind, std::string_view text) {
  if (kind == SourceKind::kExpression) {
    ExprTree tree;
    ExprError error;
    if (ParseExpr(text, &tree, &error)) return kOk;
    in.Error(Value(error.message), error.code.ToValue());
    in.AddErrorInfo(error.error_info);
    in.completion.error_line = 1;
    return kError;
  }
  Tokens tokens;
  for (Parser parser(text, &tokens); parser.FindCommand(); tokens.clear()) {
    const std::string_view before = text.substr(0, parser.position());
    if (parser.ParseCommand()) continue;
    in.completion.error_line =
        1 + static_cast<int>(std::count(before.begin(), before.end(), '\n'));
    return in.Error(parser.error().message);
  }
  return kOk;
}

}  // namespace

void Report(Interp& in, Code code, const EvalOptions& options,
            Outcome* outcome) {
  outcome->code = static_cast<int>(code);
  if (code == kOk && !options.want_result) return;
  if (code != kOk) outcome->value = {};
  const Value result = in.result();
  const Text text(result);
  size_t size = text.view().size();
  List words;
  if (code == kError) {
    in.AddErrorInfo("");
    const Completion& error = in.completion;
    outcome->error_line = error.error_line;
    words = {error.error_code ? error.error_code : Value("NONE")};
    ToList(Value(words[0]), &words);
    size += error.error_info.str().size();
    for (const Value& word : words) {
      Poll();
      size += Text(word).view().size() + 1;
    }
    CheckRoom(words.size(), sizeof(std::string));
  }
  if (size > options.max_result_bytes) {
    outcome->omitted_bytes = size;
    return;
  }
  // The copy is not charged to the session, since a full one must still be able
  // to answer. It is bounded by the session's limit all the same: the words of
  // an errorCode can share one string, and so add up to far more than they
  // take.
  Runtime& runtime = in.runtime();
  if (size > kSmallReport && size / kCopiesInReport > runtime.limit())
    Budget::ThrowOutOfMemory();
  MemoryPool* const pool =
      size > kSmallReport ? runtime.host().memory_pool() : nullptr;
  if (pool != nullptr && !pool->Take(size, MemoryPool::Need::kOrdinary)) {
    if (options.max_result_bytes == SIZE_MAX)
      throw Stopped{Stopped::kPoolEmpty};
    outcome->omitted_bytes = size;
    return;
  }
  const Finally give_back([&] {
    if (pool != nullptr) pool->Give(size);
  });
  outcome->result = ExportText(text);
  if (code != kError) return;
  outcome->error_info = ExportText(in.completion.error_info.str());
  for (const Value& word : words)
    outcome->error_code.push_back(ExportText(Text(word)));
}

EvaluatorImpl::EvaluatorImpl(VmRuntime& runtime, const Limits& limits)
    : runtime_(runtime),
      memory_limit_(std::min(limits.memory_bytes, MaxHeap())),
      in_(New<Interp>(runtime, nullptr)) {
  runtime.integer_bits = limits.integer_bits;
}

EvaluatorImpl::~EvaluatorImpl() { DiscardState(); }

void EvaluatorImpl::Run(const Interpreter::Job& job) {
  LimitMemory();
  job(*this);
  in_->stack.registers.Trim();
  runtime_.ClearCaches();
  runtime_.ReleaseSpareBlocks();
}

template <typename Body>
Outcome EvaluatorImpl::Guard(const EvalOptions& options, const Body& body) {
  Interp& in = *in_;
  const ScopedValue depth(depth_, depth_ + 1);
  const bool is_nested = depth_ > 1;
  std::optional<Stopped> stop;
  const auto attempt = [&](const auto& step) {
    try {
      step();
    } catch (const Stopped& stopped) {
      stop = stop.value_or(stopped);
    } catch (const std::bad_alloc&) {
      stop = stop.value_or(Stopped{Stopped::kMemoryLimit});
    } catch (const std::length_error&) {
      stop = stop.value_or(Stopped{Stopped::kMemoryLimit});
    }
  };
  Outcome outcome;
  in.completion.error_line = 1;
  attempt([&] {
    runtime_.ThrowIfStopped();
    const FrameScope frame(in, options.global ? in.global_frame() : in.frame());
    const ScopedValue accepted(
        in.top_level,
        AcceptedCodes(is_nested ? TopLevel::kRaw : options.top_level));
    Code code = Bind(options);
    if (code == kOk) code = body(&outcome);
    Report(in, code, options, &outcome);
    in.ResetResult();
  });
  attempt([&] { FlushStandardChannels(in); });
  if (!stop) stop = runtime_.stop;
  // Record the stop, so that every later evaluation in this job fails too.
  // `exit` is the exception: it ends the evaluations that enclose it, but the
  // job may start another.
  runtime_.stop = stop;
  if (stop && stop->cause == Stopped::kExit && !is_nested)
    runtime_.stop.reset();
  return stop ? Stop(*stop) : outcome;
}

Outcome EvaluatorImpl::Stop(const Stopped& stopped) {
  Outcome outcome;
  outcome.error_line = in_->completion.error_line;
  in_->completion = {};
  in_->tailcall = {};
  in_->is_unwinding = false;
  if (stopped.cause == Stopped::kExit)
    return {.exit_status = stopped.exit_status};
  outcome.code = kError;
  switch (stopped.cause) {
    case Stopped::kTimeLimit:
      outcome.stop = tcl::Stop::kTimeLimit;
      outcome.result = "time limit exceeded";
      outcome.error_code = {"TCL", "LIMIT", "TIME"};
      break;
    case Stopped::kMemoryLimit:
      outcome.stop = tcl::Stop::kMemoryLimit;
      outcome.result = "memory limit exceeded: a session may hold " +
                       std::to_string(memory_limit_) + " bytes";
      outcome.error_code = {"TCL", "LIMIT", "MEMORY"};
      break;
    case Stopped::kPoolEmpty:
      outcome.stop = tcl::Stop::kMemoryLimit;
      outcome.result =
          "memory limit exceeded: the budget that all sessions share is spent";
      outcome.error_code = {"TCL", "LIMIT", "MEMORY", "SHARED"};
      break;
    case Stopped::kStackLimit:
      outcome.stop = tcl::Stop::kMemoryLimit;
      outcome.result = "stack memory limit exceeded: nesting is too deep";
      outcome.error_code = {"TCL", "LIMIT", "STACK"};
      break;
    case Stopped::kNoStack:
      outcome.stop = tcl::Stop::kMemoryLimit;
      outcome.result =
          "out of address space: too many evaluations are in progress; retry "
          "later, or raise the process's limit (ulimit -v)";
      outcome.error_code = {"TCL", "LIMIT", "MEMORY", "SHARED"};
      break;
    default:
      outcome.stop = tcl::Stop::kInterrupted;
      outcome.result = "evaluation interrupted";
      outcome.error_code = {"TCL", "CANCEL", "INTERRUPTED"};
  }
  outcome.error_info = outcome.result;
  return outcome;
}

Code EvaluatorImpl::Bind(const EvalOptions& options) {
  for (const auto& [name, value] : options.variables) {
    Poll();
    TCL_TRY(SetVar(*in_, ImportValue(name), ImportValue(value)));
  }
  return kOk;
}

Value EvaluatorImpl::ImportSourceCached(std::string_view text) {
  constexpr size_t kMaxSize = 1024;
  if (text.size() > kMaxSize) return ImportValue(text);
  const uint32_t hash = Value::Hash(text);
  Recent& recent = recent_[hash % std::size(recent_)];
  if (std::exchange(recent.hash, hash) != hash) {
    recent.text = {};
    return ImportValue(text);
  }
  if (!recent.text || recent.text != text) recent.text = ImportValue(text);
  return recent.text;
}

Outcome EvaluatorImpl::Eval(std::string_view script,
                            const EvalOptions& options) {
  return Guard(options, [&](Outcome*) {
    return in_->EvalTopLevel(ImportSourceCached(script));
  });
}

Outcome EvaluatorImpl::Call(std::span<const std::string_view> words,
                            const EvalOptions& options) {
  return Guard(options, [&](Outcome*) {
    List command;
    for (const std::string_view word : words) command.Append(ImportValue(word));
    return in_->EvalTopLevel(std::move(command).ToValue());
  });
}

Outcome EvaluatorImpl::EvalFile(std::string_view path,
                                std::optional<std::string_view> content,
                                std::string_view encoding,
                                const EvalOptions& options) {
  return Guard(options, [&](Outcome*) {
    return RunToEnd(*in_, [&] {
      return StartSourceFile(*in_, ImportValue(path), content,
                             ImportText(encoding),
                             /*is_top_level=*/true);
    });
  });
}

Code EvaluatorImpl::EvalExpression(const Value& expression, ExprType type,
                                   Outcome* outcome) {
  // Tcl's C functions for typed expressions treat an empty expression as 0.
  const bool is_zero = expression.empty() && type != ExprType::kAny;
  TCL_TRY(
      in_->SettleTopLevel(is_zero ? in_->Ok(0) : in_->EvalExpr(expression)));
  return ConvertResult(*in_, type, outcome);
}

Outcome EvaluatorImpl::Expr(std::string_view expression, ExprType type,
                            const EvalOptions& options) {
  return Guard(options, [&](Outcome* outcome) {
    return EvalExpression(ImportSourceCached(expression), type, outcome);
  });
}

Outcome EvaluatorImpl::Prepare(SourceKind kind, std::string_view text,
                               PreparedId* id) {
  return Guard({}, [&](Outcome*) {
    Value source = ImportValue(text);
    TCL_TRY(CheckSyntax(*in_, kind, source.str()));
    *id = static_cast<PreparedId>(runtime_.State<PreparedScripts>().Add(
        {kind == SourceKind::kExpression, std::move(source)}));
    MarkStructureDirty();
    return kOk;
  });
}

const PreparedScripts::Entry* EvaluatorImpl::Find(PreparedId id) const {
  const auto* scripts = runtime_.extensions.Find<PreparedScripts>();
  const auto number = static_cast<int64_t>(id);
  return scripts != nullptr && Value::FitsSmall(number)
             ? scripts->by_id.Find(Value::SmallInt(number))
             : nullptr;
}

std::optional<SourceKind> EvaluatorImpl::FindPrepared(PreparedId id) {
  const PreparedScripts::Entry* prepared = Find(id);
  if (prepared == nullptr) return std::nullopt;
  return prepared->is_expression ? SourceKind::kExpression
                                 : SourceKind::kScript;
}

Outcome EvaluatorImpl::Eval(PreparedId id, const EvalOptions& options) {
  return Guard(options,
               [&](Outcome*) { return in_->EvalTopLevel(Find(id)->text); });
}

Outcome EvaluatorImpl::Expr(PreparedId id, ExprType type,
                            const EvalOptions& options) {
  return Guard(options, [&](Outcome* outcome) {
    return EvalExpression(Find(id)->text, type, outcome);
  });
}

bool EvaluatorImpl::Release(PreparedId id) {
  MarkStructureDirty();
  return Find(id) != nullptr && runtime_.State<PreparedScripts>().by_id.Erase(
                                    Value::SmallInt(static_cast<int64_t>(id)));
}

Outcome EvaluatorImpl::PutFile(std::string_view path, std::string_view content,
                               bool append) {
  return Guard({}, [&](Outcome*) {
    MarkStructureDirty();
    return PutSessionFile(*in_, ImportValue(path), content, append);
  });
}

Outcome EvaluatorImpl::GetFile(std::string_view path, size_t max_bytes,
                               std::string* content) {
  return Guard({}, [&](Outcome*) {
    return GetSessionFile(*in_, ImportValue(path), max_bytes, content);
  });
}

Outcome EvaluatorImpl::Complete(std::string_view text,
                                Suggestions* suggestions) {
  return Guard({}, [&](Outcome*) {
    *suggestions = Suggest(*in_, ImportText(text));
    return in_->Ok();
  });
}

Outcome EvaluatorImpl::DefineCommands(CommandSetId set,
                                      std::span<const std::string_view> names) {
  return Guard({}, [&](Outcome*) {
    for (const std::string_view name : names) {
      Poll();
      TCL_TRY(DefineHostCommand(*in_, set, ImportText(name)));
    }
    return kOk;
  });
}

void EvaluatorImpl::RemoveCommands(CommandSetId set) {
  const DeferPolls defer;
  RemoveHostCommands(*in_, set);
}

bool EvaluatorImpl::WaitUntimed(Clock::time_point until) {
  try {
    runtime_.WaitUntimed(until);
  } catch (const Stopped& stopped) {
    runtime_.stop = stopped;
    runtime_.RequestPoll();
    return false;
  }
  return true;
}

}  // namespace tcl
