#include "server/session/session_task.h"

#include "common/text.h"

namespace tcleval {

absl::Status ToStatus(const tcl::Outcome& outcome) {
  if (outcome.code == 0) return absl::OkStatus();
  const std::string cause =
      outcome.error_code.size() > 1 ? outcome.error_code[1] : "";
  absl::StatusCode code = absl::StatusCode::kFailedPrecondition;
  if (outcome.stop == tcl::Stop::kMemoryLimit || cause == "EFBIG" ||
      cause == "ENOSPC") {
    code = absl::StatusCode::kResourceExhausted;
  } else if (outcome.stop != tcl::Stop::kNone) {
    code = absl::StatusCode::kAborted;
  } else if (cause == "ENOENT") {
    code = absl::StatusCode::kNotFound;
  } else if (cause == "SNAPSHOT" && outcome.error_code.back() == "INVALID") {
    code = absl::StatusCode::kInvalidArgument;
  }
  return absl::Status(code, outcome.result);
}

absl::Status AnswerInterrupted(SessionTask& task, tcl::Evaluator& evaluator,
                               const absl::Status& status) {
  return task.Run(evaluator).ok() ? absl::OkStatus() : status;
}

absl::Status NoSuchSession(std::string_view id) {
  return absl::NotFoundError("no session " + Quote(Abridge(id, 200)) +
                             ": it was never made, was deleted or has expired");
}

}  // namespace tcleval
