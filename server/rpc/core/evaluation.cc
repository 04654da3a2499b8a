#include "server/rpc/core/evaluation.h"

#include <algorithm>
#include <charconv>
#include <optional>
#include <utility>
#include <variant>
#include <vector>

#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "common/text.h"
#include "server/base/metrics.h"
#include "server/session/session_task.h"

namespace tcleval {
namespace {

using Variables = google::protobuf::Map<std::string, std::string>;
using Strings = google::protobuf::RepeatedPtrField<std::string>;

constexpr int kTclError = 1;

// A response smaller than this is not checked against the memory budget.
constexpr size_t kUncheckedBytes = size_t{16} << 10;

// The text of a conversion is bounded, because a conversion has no time limit
// and cannot pause.
constexpr size_t kMaxConvertedBytes = kMiB;

// A request's options in the interpreter's form. It holds views into the
// request, which must outlive it.
class Settings {
 public:
  // `result_room` points to the unused part of the result limit, which shrinks
  // as steps run.
  explicit Settings(const size_t* result_room) : result_room_(result_room) {}

  absl::Status Read(const v1::EvalOptions& options) {
    Bind(options.variables());
    switch (options.top_level()) {
      case v1::TOP_LEVEL_UNSPECIFIED:
        return absl::OkStatus();
      case v1::TOP_LEVEL_STRICT:
        top_level_ = tcl::TopLevel::kStrict;
        return absl::OkStatus();
      case v1::TOP_LEVEL_RAW:
        top_level_ = tcl::TopLevel::kRaw;
        return absl::OkStatus();
      default:
        return absl::InvalidArgumentError(
            absl::StrCat("unknown top_level ", options.top_level()));
    }
  }

  // Adds `variables` in order of name. A protobuf map has no defined order, and
  // a trace or a failed assignment would make the order visible.
  void Bind(const Variables& variables) {
    for (const auto& [name, value] : variables) {
      bindings_.emplace_back(name, value);
    }
    std::sort(bindings_.end() - std::ssize(variables), bindings_.end());
  }

  void ForgetBindings() { bindings_.clear(); }

  tcl::EvalOptions options(bool global = false) const {
    return {.variables = bindings_,
            .top_level = top_level_,
            .global = global,
            .max_result_bytes = *result_room_};
  }

 private:
  const size_t* result_room_;
  std::vector<tcl::Binding> bindings_;
  tcl::TopLevel top_level_ = tcl::TopLevel::kTcl86;
};

std::vector<std::string_view> Views(const Strings& strings) {
  return {strings.begin(), strings.end()};
}

absl::Status Required(const char* what) {
  return absl::InvalidArgumentError(absl::StrCat(what, " is required"));
}

absl::Status NoSuchPrepared(std::string_view id) {
  return absl::NotFoundError("no prepared_id " + Quote(Abridge(id, 200)) +
                             " in this session");
}

v1::Stop ToMessage(tcl::Stop stop) {
  switch (stop) {
    case tcl::Stop::kTimeLimit:
      return v1::STOP_TIME_LIMIT;
    case tcl::Stop::kMemoryLimit:
      return v1::STOP_MEMORY_LIMIT;
    case tcl::Stop::kInterrupted:
      return v1::STOP_INTERRUPTED;
    case tcl::Stop::kNone:
      break;
  }
  return v1::STOP_UNSPECIFIED;
}

// Each SetValue overload fills in the fields that are particular to one type of
// response.

template <typename Response>
void SetValue(const tcl::Outcome& outcome, Response* response) {
  using Value = decltype(response->value());
  if (const Value* value = std::get_if<Value>(&outcome.value)) {
    response->set_value(*value);
  }
}

void SetValue(const tcl::Outcome& outcome, v1::EvalResponse* response) {
  if (outcome.exit_status) response->set_exit_status(*outcome.exit_status);
}

void SetValue(const tcl::Outcome& outcome, v1::ExprObjResponse* response) {
  if (outcome.exit_status) return;
  if (const auto* integer = std::get_if<int64_t>(&outcome.value)) {
    response->set_long_value(*integer);
  } else if (const auto* big = std::get_if<tcl::BigInteger>(&outcome.value)) {
    response->set_bignum_value(big->digits);
  } else if (const auto* real = std::get_if<double>(&outcome.value)) {
    response->set_double_value(*real);
  } else {
    response->set_string_value(outcome.result);
  }
}

void SetValue(const tcl::Outcome&, v1::PrepareResponse*) {}

void SetError(tcl::Outcome* outcome, v1::Error* error) {
  error->set_info(std::move(outcome->error_info));
  for (std::string& word : outcome->error_code) {
    error->add_code(std::move(word));
  }
  error->set_line(outcome->error_line);
  error->set_stop(ToMessage(outcome->stop));
}

template <typename Response>
void SetOutcome(tcl::Outcome outcome, Response* response) {
  if (outcome.code == 0) SetValue(outcome, response);
  if (outcome.code == kTclError) SetError(&outcome, response->mutable_error());
  response->set_code(outcome.code);
  response->set_result(std::move(outcome.result));
}

template <typename Response>
absl::Status Convert(tcl::Outcome (*convert)(std::string_view),
                     const v1::ConvertRequest& request, Response* response) {
  if (request.text().size() > kMaxConvertedBytes) {
    return absl::InvalidArgumentError("text is longer than " +
                                      SizeText(kMaxConvertedBytes));
  }
  SetOutcome(convert(request.text()), response);
  return absl::OkStatus();
}

// `File` is an EvalFileRequest or a ScriptFile.
template <typename File>
tcl::Outcome RunFile(tcl::Evaluator& evaluator, const File& file,
                     const tcl::EvalOptions& options) {
  std::optional<std::string_view> content;
  if (file.has_content()) content = file.content();
  return evaluator.EvalFile(file.path(), content, file.encoding(), options);
}

StopCause CauseOf(const tcl::Outcome& outcome) {
  if (outcome.stop == tcl::Stop::kTimeLimit) return StopCause::kTime;
  if (outcome.stop == tcl::Stop::kInterrupted) return StopCause::kInterrupt;
  if (outcome.error_code.back() == "SHARED") return StopCause::kBudget;
  return outcome.error_code.back() == "STACK" ? StopCause::kStack
                                              : StopCause::kMemory;
}

}  // namespace

Evaluation::Evaluation(tcl::Evaluator* evaluator, Resources* resources)
    : evaluator_(evaluator),
      budget_(&resources->budget),
      limits_(&resources->options.call_limits),
      output_room_(limits_->output_bytes),
      result_room_(limits_->result_bytes) {}

void Evaluation::Write(tcl::Stream stream, std::string_view bytes) {
  const size_t kept = limits_->output_bytes - output_room_;
  if (kept + bytes.size() > kUncheckedBytes &&
      !budget_->CheckRoom(bytes.size(), MemoryBudget::Need::kOrdinary).ok()) {
    output_room_ = 0;
  }
  if (bytes.size() > output_room_) {
    bytes = bytes.substr(0, output_room_);
    output_.set_truncated(true);
  }
  output_room_ -= bytes.size();
  (stream == tcl::Stream::kOut ? output_.mutable_out() : output_.mutable_err())
      ->append(bytes);
}

template <typename Response>
void Evaluation::Report(tcl::Outcome outcome, Response* response) {
  Charge(&outcome);
  SetOutcome(std::move(outcome), response);
  if (!output_.out().empty() || !output_.err().empty() || output_.truncated()) {
    response->mutable_output()->Swap(&output_);
  }
}

void Evaluation::Charge(tcl::Outcome* outcome) {
  if (outcome->stop != tcl::Stop::kNone) CountStop(CauseOf(*outcome));
  size_t size = outcome->omitted_bytes + outcome->result.size() +
                outcome->error_info.size();
  for (const std::string& word : outcome->error_code) size += word.size() + 1;
  const size_t total = limits_->result_bytes - result_room_ + size;
  std::string reason;
  if (size > result_room_) {
    reason = "the limit is " + SizeText(limits_->result_bytes) +
             " for one call (--max-result-bytes)";
  } else if (outcome->omitted_bytes > 0) {
    reason = std::string(budget_->NoRoom().message());
  } else if (total > kUncheckedBytes && outcome->stop == tcl::Stop::kNone) {
    reason = std::string(
        budget_->CheckRoom(2 * size, MemoryBudget::Need::kOrdinary).message());
  }
  if (reason.empty()) {
    result_room_ -= size;
    return;
  }
  CountStop(StopCause::kResult);
  result_was_too_large_ = true;
  const std::string message =
      absl::StrCat(outcome->code == kTclError ? "error" : "result", " of ",
                   size, " bytes is too large to send: ", reason);
  *outcome = {.code = kTclError,
              .result = message,
              .error_info = message,
              .error_code = {"TCLEVAL", "LIMIT", "RESULT"},
              .stop = outcome->stop};
}

absl::Status Evaluation::Eval(const v1::EvalRequest& request,
                              v1::EvalResponse* response) {
  return Script(request, /*global=*/false, response);
}

absl::Status Evaluation::GlobalEval(const v1::EvalRequest& request,
                                    v1::EvalResponse* response) {
  return Script(request, /*global=*/true, response);
}

absl::Status Evaluation::Script(const v1::EvalRequest& request, bool global,
                                v1::EvalResponse* response) {
  Settings settings(&result_room_);
  RETURN_IF_ERROR(settings.Read(request.options()));
  const tcl::EvalOptions options = settings.options(global);
  if (request.has_script()) {
    Report(evaluator_->Eval(request.script(), options), response);
    return absl::OkStatus();
  }
  if (!request.has_prepared_id()) return Required("script or prepared_id");
  tcl::PreparedId id = {};
  RETURN_IF_ERROR(
      FindPrepared(request.prepared_id(), tcl::SourceKind::kScript, &id));
  Report(evaluator_->Eval(id, options), response);
  return absl::OkStatus();
}

absl::Status Evaluation::VarEval(const v1::VarEvalRequest& request,
                                 v1::EvalResponse* response) {
  Settings settings(&result_room_);
  RETURN_IF_ERROR(settings.Read(request.options()));
  std::string script;
  for (const std::string& part : request.parts()) script += part;
  Report(evaluator_->Eval(script, settings.options()), response);
  return absl::OkStatus();
}

absl::Status Evaluation::EvalFile(const v1::EvalFileRequest& request,
                                  v1::EvalResponse* response) {
  Settings settings(&result_room_);
  RETURN_IF_ERROR(settings.Read(request.options()));
  Report(RunFile(*evaluator_, request, settings.options()), response);
  return absl::OkStatus();
}

absl::Status Evaluation::Call(const v1::CallRequest& request,
                              v1::EvalResponse* response) {
  Settings settings(&result_room_);
  RETURN_IF_ERROR(settings.Read(request.options()));
  if (request.words().empty()) return Required("a command's name in words");
  Report(evaluator_->Call(Views(request.words()), settings.options()),
         response);
  return absl::OkStatus();
}

absl::Status Evaluation::EvalBatch(const v1::EvalBatchRequest& request,
                                   v1::EvalBatchResponse* response) {
  Settings settings(&result_room_);
  RETURN_IF_ERROR(settings.Read(request.options()));
  if (std::cmp_greater(request.steps_size(), limits_->batch_steps)) {
    return absl::InvalidArgumentError(absl::StrCat(
        "the batch has ", request.steps_size(), " steps, and the limit is ",
        limits_->batch_steps, " (--max-batch-steps)"));
  }
  for (int i = 0; i < request.steps_size(); ++i) {
    if (absl::Status status = CheckStep(request.steps(i)); !status.ok()) {
      return absl::Status(status.code(),
                          absl::StrCat("steps[", i, "]: ", status.message()));
    }
  }
  for (const v1::Step& step : request.steps()) {
    settings.Bind(step.variables());
    v1::EvalResponse* answer = response->add_responses();
    Report(RunStep(step, settings.options()), answer);
    settings.ForgetBindings();
    if (answer->error().stop() != v1::STOP_UNSPECIFIED ||
        answer->has_exit_status() || result_was_too_large_ ||
        (answer->code() == kTclError && request.stop_on_error())) {
      break;
    }
  }
  return absl::OkStatus();
}

absl::Status Evaluation::Step(const v1::Step& step,
                              v1::EvalResponse* response) {
  RETURN_IF_ERROR(CheckStep(step));
  Settings settings(&result_room_);
  settings.Bind(step.variables());
  Report(RunStep(step, settings.options()), response);
  return absl::OkStatus();
}

absl::Status Evaluation::CheckStep(const v1::Step& step) {
  if (step.kind_case() == v1::Step::KIND_NOT_SET) {
    return Required(
        "script, global_script, expression, call, prepared_id or file");
  }
  if (step.has_call() && step.call().words().empty()) {
    return Required("a command's name in words");
  }
  if (step.has_prepared_id() && !FindPrepared(step.prepared_id())) {
    return NoSuchPrepared(step.prepared_id());
  }
  return absl::OkStatus();
}

tcl::Outcome Evaluation::RunStep(const v1::Step& step,
                                 tcl::EvalOptions options) {
  options.want_result = !step.discard_result();
  if (step.has_file()) return RunFile(*evaluator_, step.file(), options);
  if (step.has_script()) return evaluator_->Eval(step.script(), options);
  if (step.has_global_script()) {
    options.global = true;
    return evaluator_->Eval(step.global_script(), options);
  }
  if (step.has_expression()) {
    return evaluator_->Expr(step.expression(), tcl::ExprType::kString, options);
  }
  if (step.has_call()) {
    return evaluator_->Call(Views(step.call().words()), options);
  }
  // The lookup cannot fail: CheckStep found the id, and no script can release
  // it.
  const Prepared prepared = FindPrepared(step.prepared_id()).value();
  return prepared.kind == tcl::SourceKind::kScript
             ? evaluator_->Eval(prepared.id, options)
             : evaluator_->Expr(prepared.id, tcl::ExprType::kString, options);
}

template <typename Response>
absl::Status Evaluation::Expr(const v1::ExprRequest& request,
                              tcl::ExprType type, Response* response) {
  Settings settings(&result_room_);
  RETURN_IF_ERROR(settings.Read(request.options()));
  const tcl::EvalOptions options = settings.options();
  if (request.has_expression()) {
    Report(evaluator_->Expr(request.expression(), type, options), response);
    return absl::OkStatus();
  }
  if (!request.has_prepared_id()) return Required("expression or prepared_id");
  tcl::PreparedId id = {};
  RETURN_IF_ERROR(
      FindPrepared(request.prepared_id(), tcl::SourceKind::kExpression, &id));
  Report(evaluator_->Expr(id, type, options), response);
  return absl::OkStatus();
}

absl::Status Evaluation::ExprLong(const v1::ExprRequest& request,
                                  v1::LongResponse* response) {
  return Expr(request, tcl::ExprType::kLong, response);
}

absl::Status Evaluation::ExprDouble(const v1::ExprRequest& request,
                                    v1::DoubleResponse* response) {
  return Expr(request, tcl::ExprType::kDouble, response);
}

absl::Status Evaluation::ExprBoolean(const v1::ExprRequest& request,
                                     v1::BooleanResponse* response) {
  return Expr(request, tcl::ExprType::kBoolean, response);
}

absl::Status Evaluation::ExprString(const v1::ExprRequest& request,
                                    v1::EvalResponse* response) {
  return Expr(request, tcl::ExprType::kString, response);
}

absl::Status Evaluation::ExprObj(const v1::ExprRequest& request,
                                 v1::ExprObjResponse* response) {
  return Expr(request, tcl::ExprType::kAny, response);
}

absl::Status Evaluation::Prepare(const v1::PrepareRequest& request,
                                 v1::PrepareResponse* response) {
  if (request.source_case() == v1::PrepareRequest::SOURCE_NOT_SET) {
    return Required("script or expression");
  }
  tcl::PreparedId id = {};
  tcl::Outcome outcome =
      request.has_script()
          ? evaluator_->Prepare(tcl::SourceKind::kScript, request.script(), &id)
          : evaluator_->Prepare(tcl::SourceKind::kExpression,
                                request.expression(), &id);
  if (outcome.code == 0) {
    response->set_prepared_id(std::to_string(static_cast<uint64_t>(id)));
  }
  Charge(&outcome);
  SetOutcome(std::move(outcome), response);
  return absl::OkStatus();
}

absl::Status Evaluation::Release(const v1::ReleaseRequest& request,
                                 v1::ReleaseResponse*) {
  const std::optional<Prepared> prepared = FindPrepared(request.prepared_id());
  if (!prepared) return NoSuchPrepared(request.prepared_id());
  evaluator_->Release(prepared->id);
  return absl::OkStatus();
}

std::optional<Evaluation::Prepared> Evaluation::FindPrepared(
    std::string_view text) {
  uint64_t number = 0;
  const char* end = text.data() + text.size();
  auto [stop, error] = std::from_chars(text.data(), end, number);
  if (error != std::errc() || stop != end) return std::nullopt;
  const tcl::PreparedId id{number};
  const std::optional<tcl::SourceKind> kind = evaluator_->FindPrepared(id);
  if (!kind) return std::nullopt;
  return Prepared{id, *kind};
}

absl::Status Evaluation::FindPrepared(std::string_view text,
                                      tcl::SourceKind kind,
                                      tcl::PreparedId* id) {
  const std::optional<Prepared> prepared = FindPrepared(text);
  if (!prepared) return NoSuchPrepared(text);
  if (prepared->kind != kind) {
    return absl::InvalidArgumentError(absl::StrCat(
        "prepared_id ", Quote(text), " is ",
        kind == tcl::SourceKind::kScript ? "an expression, not a script"
                                         : "a script, not an expression"));
  }
  *id = prepared->id;
  return absl::OkStatus();
}

absl::Status Evaluation::PutFile(const v1::PutFileRequest& request,
                                 v1::PutFileResponse*) {
  if (request.path().empty()) return Required("path");
  return ToStatus(
      evaluator_->PutFile(request.path(), request.content(), request.append()));
}

absl::Status Evaluation::GetFile(const v1::GetFileRequest& request,
                                 v1::GetFileResponse* response) {
  if (request.path().empty()) return Required("path");
  RETURN_IF_ERROR(ToStatus(evaluator_->GetFile(
      request.path(), limits_->result_bytes, response->mutable_content())));
  return budget_->CheckRoomForMessage(response->content().size());
}

absl::Status Evaluation::Complete(const v1::CompleteRequest& request,
                                  v1::CompleteResponse* response) {
  tcl::Suggestions found;
  RETURN_IF_ERROR(ToStatus(evaluator_->Complete(request.text(), &found)));
  response->mutable_candidates()->Assign(found.candidates.begin(),
                                         found.candidates.end());
  response->set_replace_from(static_cast<int32_t>(found.replace_from));
  response->set_script_is_complete(found.script_is_complete);
  return absl::OkStatus();
}

absl::Status GetInt(const v1::ConvertRequest& request,
                    v1::LongResponse* response) {
  return Convert(tcl::ConvertToInt, request, response);
}

absl::Status GetDouble(const v1::ConvertRequest& request,
                       v1::DoubleResponse* response) {
  return Convert(tcl::ConvertToDouble, request, response);
}

absl::Status GetBoolean(const v1::ConvertRequest& request,
                        v1::BooleanResponse* response) {
  return Convert(tcl::ConvertToBoolean, request, response);
}

}  // namespace tcleval
