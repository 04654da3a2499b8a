#include "client/cli/remote_engine.h"

#include <poll.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <climits>
#include <cstring>
#include <string>
#include <thread>
#include <utility>

#include "client/cli/console.h"
#include "common/failure_cause.h"

namespace tcleval::cli {
namespace {

void SetDuration(std::chrono::nanoseconds time,
                 google::protobuf::Duration* duration) {
  const auto seconds = std::chrono::floor<std::chrono::seconds>(time);
  duration->set_seconds(seconds.count());
  duration->set_nanos(static_cast<int32_t>((time - seconds).count()));
}

tcl::Stop FromWire(v1::Stop stop) {
  switch (stop) {
    case v1::STOP_TIME_LIMIT:
      return tcl::Stop::kTimeLimit;
    case v1::STOP_MEMORY_LIMIT:
      return tcl::Stop::kMemoryLimit;
    case v1::STOP_INTERRUPTED:
      return tcl::Stop::kInterrupted;
    default:
      return tcl::Stop::kNone;
  }
}

tcl::Outcome FromWire(const v1::EvalResponse& response) {
  const v1::Error& error = response.error();
  tcl::Outcome outcome = {
      .code = response.code(),
      .result = response.result(),
      .error_info = error.info(),
      .error_code = {error.code().begin(), error.code().end()},
      .error_line = error.line(),
      .stop = FromWire(error.stop())};
  if (response.has_exit_status()) outcome.exit_status = response.exit_status();
  return outcome;
}

v1::Step ToWire(const Request& request) {
  v1::Step step;
  for (const auto& [name, value] : request.variables) {
    (*step.mutable_variables())[std::string(name)] = value;
  }
  step.set_discard_result(!request.want_result);
  if (request.kind == Request::kScript) {
    step.set_script(std::string(request.text));
  } else if (request.kind == Request::kExpression) {
    step.set_expression(std::string(request.text));
  } else {
    step.mutable_file()->set_path(std::string(request.path));
    step.mutable_file()->set_content(std::string(request.text));
    step.mutable_file()->set_encoding(std::string(request.encoding));
  }
  return step;
}

// How often a blocked thread checks for an interrupt. The interrupt is also
// resent at this interval, in case it first arrived before the step had been
// sent.
constexpr int kCheckIntervalMs = 100;
// If the server has not answered an interrupt after this many checks, the call
// is cancelled.
constexpr int kMaxInterruptChecks = 10;

}  // namespace

v1::Limits LimitsOf(const Options& options) {
  v1::Limits limits;
  if (options.time_limit)
    SetDuration(*options.time_limit, limits.mutable_time());
  if (options.idle_limit)
    SetDuration(*options.idle_limit, limits.mutable_idle());
  limits.set_memory_bytes(options.memory_limit.value_or(0));
  return limits;
}

int ReportFailure(const Options& options, const absl::Status& status) {
  const std::string message(status.message());
  // A failure that has a cause came from a server that did answer.
  if ((absl::IsUnavailable(status) || absl::IsDeadlineExceeded(status)) &&
      GetFailureCause(status) == FailureCause::kUnspecified) {
    PrintDiagnostic(
        "cannot reach the server at " + options.server + ": " +
        (absl::IsUnavailable(status) ? message : "it does not answer"));
    return kExitUnreachable;
  }
  PrintDiagnostic(
      options.server + ": " +
      (message.empty() ? absl::StatusCodeToString(status.code()) : message));
  return absl::IsInvalidArgument(status) ? kExitUsage : kExitError;
}

RemoteEngine::RemoteEngine(const Options* options, ClientSession session)
    : options_(*options),
      session_(std::move(session)),
      wake_(eventfd(0, EFD_CLOEXEC)) {}

RemoteEngine::~RemoteEngine() { close(wake_); }

Reply RemoteEngine::Evaluate(const Request& request) {
  // A new stream is needed after a cancellation. It is also needed after the
  // end of input from a terminal: that end is final for a stream, but a
  // terminal can supply more.
  if (cancel_.stop_requested() ||
      (has_sent_end_of_input_ && isatty(STDIN_FILENO))) {
    is_attached_ = has_sent_end_of_input_ = false;
    attachment_.reset();
    cancel_ = {};
  }
  interrupts_ = write_error_ = 0;
  input_is_wanted_ = false;
  absl::StatusOr<v1::EvalResponse> response;
  std::atomic<bool> done = false;
  std::thread call([&] {
    response = Send(request);
    done = true;
    WakeMainThread();
  });
  ForwardEventsUntil(done);
  call.join();

  if (write_error_ != 0) {
    if (write_error_ != EPIPE) {
      PrintDiagnostic(std::string("cannot write the script's output: ") +
                      std::strerror(write_error_));
    }
    return {.failure = kExitError};
  }
  if (response.ok()) {
    reply_.outcome = FromWire(*response);
    reply_.lost.assign(response->lost().begin(), response->lost().end());
    // Each unsaved item is reported only once, except with --json.
    const std::set<std::string> told = std::exchange(
        unsaved_, {response->unsaved().begin(), response->unsaved().end()});
    for (const std::string& item : response->unsaved()) {
      if (options_.json || !told.contains(item)) reply_.unsaved.push_back(item);
    }
  } else if (cancel_.stop_requested()) {
    reply_.outcome = {.code = 1,
                      .result = "evaluation interrupted",
                      .stop = tcl::Stop::kInterrupted};
  } else {
    reply_.failure = ReportFailure(options_, response.status());
    if (is_attached_ && !WasRefused(response.status()))
      PrintDiagnostic("the script may have run, wholly or in part");
  }
  return std::exchange(reply_, {});
}

tcl::Suggestions RemoteEngine::Complete(std::string_view text) {
  const auto response = session_.Complete(text);
  if (!response.ok()) return {};
  return {.candidates = {response->candidates().begin(),
                         response->candidates().end()},
          .replace_from = static_cast<size_t>(response->replace_from())};
}

void RemoteEngine::Interrupt() {
  ++interrupts_;
  WakeMainThread();
}

absl::StatusOr<v1::EvalResponse> RemoteEngine::Send(const Request& request) {
  if (!is_attached_) {
    auto attached =
        session_.Attach({.on_output =
                             [this](const v1::Output& output) {
                               TakeOutput(tcl::Stream::kOut, output.out());
                               TakeOutput(tcl::Stream::kErr, output.err());
                             },
                         .on_input_wanted =
                             [this](Attachment&) {
                               input_is_wanted_ = true;
                               WakeMainThread();
                             },
                         .time_limit = options_.time_limit.value_or(
                             std::chrono::nanoseconds(0)),
                         .cancel = cancel_.get_token()});
    if (!attached.ok()) return attached.status();
    attachment_ = *std::move(attached);
    is_attached_ = true;
  }
  return attachment_->Run(ToWire(request));
}

void RemoteEngine::TakeOutput(tcl::Stream stream, std::string_view bytes) {
  if (options_.json) {
    return BufferOutput(stream, bytes,
                        options_.memory_limit.value_or(kDefaultMemoryLimit),
                        &reply_);
  }
  // The output is written in pieces too small to block, so that an interrupt
  // works even when the pipe is full.
  pollfd out = {
      .fd = stream == tcl::Stream::kOut ? STDOUT_FILENO : STDERR_FILENO,
      .events = POLLOUT};
  while (!bytes.empty() && write_error_ == 0) {
    if (poll(&out, 1, interrupts_ > 0 ? 0 : kCheckIntervalMs) > 0) {
      const std::string_view piece = bytes.substr(0, PIPE_BUF);
      write_error_ = WriteAll(out.fd, piece);
      if (write_error_ != 0) attachment_->Interrupt();
      bytes.remove_prefix(piece.size());
    } else if (interrupts_ > 0) {
      return;
    }
  }
}

void RemoteEngine::WakeMainThread() const { eventfd_write(wake_, 1); }

void RemoteEngine::ForwardEventsUntil(const std::atomic<bool>& done) {
  for (int checks = 0; !done;) {
    pollfd events[] = {
        {.fd = wake_, .events = POLLIN},
        {.fd = input_is_wanted_ ? STDIN_FILENO : -1, .events = POLLIN}};
    if (poll(events, 2, interrupts_ > 0 ? kCheckIntervalMs : -1) == 0) ++checks;
    if (eventfd_t count = 0; events[0].revents != 0)
      eventfd_read(wake_, &count);
    if (interrupts_ > 1 || checks > kMaxInterruptChecks) {
      cancel_.request_stop();
    } else if (interrupts_ > 0) {
      input_is_wanted_ = false;
      if (is_attached_) attachment_->Interrupt();
    } else if (events[1].revents != 0) {
      SendInput();
    }
  }
}

void RemoteEngine::SendInput() {
  char bytes[1 << 16];
  const ssize_t count = read(STDIN_FILENO, bytes, sizeof bytes);
  if (count < 0 && (errno == EINTR || errno == EAGAIN)) return;
  if (count < 0)
    PrintDiagnostic(std::string("cannot read stdin: ") + std::strerror(errno));
  input_is_wanted_ = false;
  has_sent_end_of_input_ = count <= 0;
  attachment_->SendInput({bytes, count > 0 ? static_cast<size_t>(count) : 0});
}

}  // namespace tcleval::cli
