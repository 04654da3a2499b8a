#include "client/attachment.h"

#include <exception>
#include <optional>
#include <utility>

#include "client/connection.h"
#include "common/mutex.h"

namespace tcleval {
namespace {

v1::EvalResponse Interrupted() {
  v1::EvalResponse response;
  response.set_code(CommandResult::kError);
  response.set_result("evaluation interrupted");
  response.mutable_error()->set_stop(v1::STOP_INTERRUPTED);
  return response;
}

}  // namespace

class Attachment::Stream {
 public:
  Stream(std::shared_ptr<Connection> connection, const std::string& session_id,
         AttachOptions attach_options)
      : options(std::move(attach_options)), connection_(std::move(connection)) {
    connection_->Prepare(&context_, session_id);
    rpc_ = connection_->stub().Attach(&context_);
  }

  ~Stream() {
    if (!status_.ok()) return;
    rpc_->WritesDone();
    for (v1::AttachResponse unwanted; Read(&unwanted).ok();) {
    }
  }

  // The next Read reports any failure of a write.
  void Write(const v1::AttachRequest& request) {
    const MutexLock lock(&mutex_);
    if (is_writable_) rpc_->Write(request);
  }

  // Returns false, and sends nothing, if the step would be nested in an
  // evaluation that this client has interrupted.
  bool BeginStep(const v1::AttachRequest& request) {
    const MutexLock lock(&mutex_);
    if (depth_ > 0 && is_interrupted_) return false;
    if (depth_++ == 0) is_interrupted_ = false;
    if (is_writable_) rpc_->Write(request);
    return true;
  }

  // Returns whether the step was an outermost one.
  bool EndStep() {
    const MutexLock lock(&mutex_);
    return --depth_ == 0;
  }

  void Interrupt() {
    const MutexLock lock(&mutex_);
    if (depth_ == 0 || !is_writable_) return;
    is_interrupted_ = true;
    v1::AttachRequest request;
    request.set_interrupt(true);
    rpc_->Write(request);
  }

  absl::Status Read(v1::AttachResponse* response) {
    if (!status_.ok() || rpc_->Read(response)) return status_;
    const MutexLock lock(&mutex_);
    is_writable_ = false;
    status_ = ToAbsl(rpc_->Finish(), context_);
    if (status_.ok())
      status_ = absl::UnavailableError("the server ended the stream");
    return status_;
  }

  const AttachOptions options;
  v1::Output output;  // Collected for the outermost response.

 private:
  const std::shared_ptr<Connection> connection_;
  grpc::ClientContext context_;
  std::unique_ptr<
      grpc::ClientReaderWriter<v1::AttachRequest, v1::AttachResponse>>
      rpc_;
  const std::stop_callback<std::function<void()>> on_cancel_{
      options.cancel, [this] { context_.TryCancel(); }};
  // OK until the stream ends. Only the evaluating thread uses it, so Read needs
  // no lock, and is not held up by another thread's Write that is blocked.
  absl::Status status_;

  Mutex mutex_;  // Also serializes the writes to `rpc_`.
  bool is_writable_ ABSL_GUARDED_BY(mutex_) = true;
  // The number of steps in progress, nested ones included.
  int depth_ ABSL_GUARDED_BY(mutex_) = 0;
  bool is_interrupted_ ABSL_GUARDED_BY(mutex_) = false;
};

absl::StatusOr<Attachment> Attachment::Open(
    std::shared_ptr<Connection> connection, const std::string& session_id,
    AttachOptions options) {
  v1::AttachRequest request;
  v1::AttachOpen& open = *request.mutable_open();
  open.set_session_id(session_id);
  for (const auto& [name, command] : options.commands) open.add_commands(name);
  const auto seconds =
      std::chrono::floor<std::chrono::seconds>(options.time_limit);
  open.mutable_time_limit()->set_seconds(seconds.count());
  open.mutable_time_limit()->set_nanos(
      static_cast<int32_t>((options.time_limit - seconds).count()));

  auto stream = std::make_unique<Stream>(std::move(connection), session_id,
                                         std::move(options));
  stream->Write(request);
  v1::AttachResponse opened;
  if (absl::Status status = stream->Read(&opened); !status.ok()) return status;
  return Attachment(std::move(stream));
}

Attachment::Attachment(std::unique_ptr<Stream> stream)
    : stream_(std::move(stream)) {}
Attachment::Attachment(Attachment&& other) noexcept = default;
Attachment& Attachment::operator=(Attachment&& other) noexcept = default;
Attachment::~Attachment() = default;

absl::StatusOr<v1::EvalResponse> Attachment::Eval(std::string_view script) {
  v1::Step step;
  step.set_script(std::string(script));
  return Run(std::move(step));
}

absl::StatusOr<v1::EvalResponse> Attachment::GlobalEval(
    std::string_view script) {
  v1::Step step;
  step.set_global_script(std::string(script));
  return Run(std::move(step));
}

absl::StatusOr<v1::EvalResponse> Attachment::Call(
    const std::vector<std::string>& words) {
  v1::Step step;
  step.mutable_call()->mutable_words()->Assign(words.begin(), words.end());
  return Run(std::move(step));
}

absl::StatusOr<v1::EvalResponse> Attachment::Run(v1::Step step) {
  v1::AttachRequest request;
  *request.mutable_step() = std::move(step);
  if (!stream_->BeginStep(request)) return Interrupted();
  const AttachOptions& options = stream_->options;
  v1::AttachResponse message;
  absl::Status status;
  while ((status = stream_->Read(&message)).ok() && !message.has_response()) {
    if (message.has_command_call()) {
      Serve(message.command_call());
    } else if (message.has_input_wanted()) {
      options.on_input_wanted ? options.on_input_wanted(*this) : SendInput("");
    } else if (options.on_output) {
      options.on_output(message.output());
    } else {
      stream_->output.mutable_out()->append(message.output().out());
      stream_->output.mutable_err()->append(message.output().err());
    }
  }
  const bool is_outermost = stream_->EndStep();
  if (!status.ok()) return status;
  if (is_outermost && stream_->output.ByteSizeLong() > 0) {
    message.mutable_response()->mutable_output()->Swap(&stream_->output);
  }
  return std::move(*message.mutable_response());
}

void Attachment::Serve(const v1::Words& call) {
  const std::vector<std::string> words(call.words().begin(),
                                       call.words().end());
  CommandResult result;
  try {
    result = stream_->options.commands.at(words.at(0))(
        *this, Arguments(words).subspan(1));
  } catch (const std::exception& error) {
    result = {.code = CommandResult::kError, .result = error.what()};
  }
  v1::AttachRequest request;
  v1::CommandResult& answer = *request.mutable_command_result();
  answer.set_code(result.code);
  answer.set_result(std::move(result.result));
  answer.mutable_error_code()->Assign(result.error_code.begin(),
                                      result.error_code.end());
  stream_->Write(request);
}

void Attachment::SendInput(std::string_view bytes) {
  v1::AttachRequest request;
  request.set_input(std::string(bytes));
  stream_->Write(request);
}

void Attachment::Interrupt() { stream_->Interrupt(); }

}  // namespace tcleval
