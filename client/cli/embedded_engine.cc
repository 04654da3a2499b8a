#include "client/cli/embedded_engine.h"

#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <chrono>
#include <ctime>
#include <utility>

#include "client/cli/console.h"

namespace tcleval::cli {
namespace {

// The longest that the process blocks before it checks for a time limit or an
// interrupt.
constexpr std::chrono::milliseconds kMaxSleep(50);

// Sleeps until `time`, but returns early after kMaxSleep or when a signal
// arrives.
void SleepUntil(tcl::Clock::time_point time) {
  const tcl::Clock::time_point now = tcl::Clock::now();
  if (time <= now) return;
  const auto length = std::min<std::chrono::nanoseconds>(time - now, kMaxSleep);
  const timespec sleep_time = {.tv_nsec = length.count()};
  nanosleep(&sleep_time, nullptr);
}

tcl::Limits LimitsOf(const Options& options) {
  tcl::Limits limits;
  limits.memory_bytes = options.memory_limit.value_or(kDefaultMemoryLimit);
  limits.integer_bits = options.integer_bits.value_or(limits.integer_bits);
  return limits;
}

tcl::Outcome Dispatch(tcl::Evaluator& evaluator, const Request& request) {
  const tcl::EvalOptions options = {.variables = request.variables,
                                    .want_result = request.want_result};
  switch (request.kind) {
    case Request::kExpression:
      return evaluator.Expr(request.text, tcl::ExprType::kString, options);
    case Request::kFile:
      return evaluator.EvalFile(request.path, request.text, request.encoding,
                                options);
    case Request::kScript:
      break;
  }
  return evaluator.Eval(request.text, options);
}

}  // namespace

EmbeddedEngine::EmbeddedEngine(const Options* options, tcl::World world)
    : options_(*options),
      world_(std::move(world)),
      interpreter_(this, LimitsOf(*options)) {}

Reply EmbeddedEngine::Evaluate(const Request& request) {
  output_allowance_ = options_.output_limit.value_or(UINT64_MAX);
  interpreter_.Start(
      [&](tcl::Evaluator& evaluator) {
        evaluator_ = &evaluator;
        reply_.outcome = Dispatch(evaluator, request);
      },
      options_.time_limit.value_or(tcl::Interpreter::kForever));
  while (true) {
    const tcl::Progress progress = interpreter_.Resume();
    if (progress.state == tcl::Progress::kDone) break;
    if (progress.state == tcl::Progress::kWaiting)
      SleepUntil(progress.wake_time);
  }
  evaluator_ = nullptr;
  return std::exchange(reply_, {});
}

tcl::Suggestions EmbeddedEngine::Complete(std::string_view text) {
  tcl::Suggestions suggestions;
  interpreter_.RunToEnd([&](tcl::Evaluator& evaluator) {
    evaluator_ = &evaluator;
    evaluator.Complete(text, &suggestions);
  });
  return suggestions;
}

int EmbeddedEngine::Write(tcl::Stream stream, std::string_view bytes) {
  const bool is_cut = bytes.size() > output_allowance_;
  bytes = bytes.substr(0, output_allowance_);
  output_allowance_ -= bytes.size();
  int error = 0;
  if (options_.json) {
    BufferOutput(stream, bytes,
                 options_.memory_limit.value_or(kDefaultMemoryLimit), &reply_);
  } else {
    error = WriteAll(
        stream == tcl::Stream::kOut ? STDOUT_FILENO : STDERR_FILENO, bytes);
  }
  if (is_cut) reply_.truncated = true;
  return error;
}

std::ptrdiff_t EmbeddedEngine::Read(char* buffer, size_t capacity) {
  while (true) {
    pollfd input = {.fd = STDIN_FILENO, .events = POLLIN};
    if (poll(&input, 1, kMaxSleep.count()) > 0) {
      const ssize_t count = read(STDIN_FILENO, buffer, capacity);
      if (count >= 0) return count;
      if (errno != EINTR && errno != EAGAIN) return -errno;
    }
    // Wait throws if the evaluation has been stopped.
    evaluator_->Wait(tcl::Clock::now());
  }
}

}  // namespace tcleval::cli
