// The meaning of each evaluating RPC: it converts a request message into calls
// on an Evaluator, and their Outcomes into a response. Nothing here depends on
// gRPC or threads.
#ifndef SERVER_RPC_CORE_EVALUATION_H_
#define SERVER_RPC_CORE_EVALUATION_H_

#include <string>
#include <string_view>

#include "absl/status/status.h"
#include "interp/interpreter.h"
#include "server/base/options.h"
#include "server/resources/resources.h"
#include "tcleval/v1/eval.pb.h"

namespace tcleval {

// Performs one call. Use an Evaluation for a single RPC method, inside an
// interpreter's job. Each method can run Tcl code. A method returns an error
// only when the request is at fault, and then nothing has run; whatever happens
// to a script is reported in the response.
class Evaluation {
 public:
  // Both arguments must outlive the evaluation.
  Evaluation(tcl::Evaluator* evaluator, Resources* resources);

  // Collects the script's output for the response, up to the output limit.
  void Write(tcl::Stream stream, std::string_view bytes);

  absl::Status Eval(const v1::EvalRequest& request, v1::EvalResponse* response);
  absl::Status GlobalEval(const v1::EvalRequest& request,
                          v1::EvalResponse* response);
  absl::Status VarEval(const v1::VarEvalRequest& request,
                       v1::EvalResponse* response);
  absl::Status EvalFile(const v1::EvalFileRequest& request,
                        v1::EvalResponse* response);
  absl::Status Call(const v1::CallRequest& request, v1::EvalResponse* response);
  absl::Status EvalBatch(const v1::EvalBatchRequest& request,
                         v1::EvalBatchResponse* response);

  absl::Status Step(const v1::Step& step, v1::EvalResponse* response);

  absl::Status ExprLong(const v1::ExprRequest& request,
                        v1::LongResponse* response);
  absl::Status ExprDouble(const v1::ExprRequest& request,
                          v1::DoubleResponse* response);
  absl::Status ExprBoolean(const v1::ExprRequest& request,
                           v1::BooleanResponse* response);
  absl::Status ExprString(const v1::ExprRequest& request,
                          v1::EvalResponse* response);
  absl::Status ExprObj(const v1::ExprRequest& request,
                       v1::ExprObjResponse* response);

  absl::Status Prepare(const v1::PrepareRequest& request,
                       v1::PrepareResponse* response);
  absl::Status Release(const v1::ReleaseRequest& request,
                       v1::ReleaseResponse* response);

  absl::Status PutFile(const v1::PutFileRequest& request,
                       v1::PutFileResponse* response);
  absl::Status GetFile(const v1::GetFileRequest& request,
                       v1::GetFileResponse* response);

  absl::Status Complete(const v1::CompleteRequest& request,
                        v1::CompleteResponse* response);

 private:
  struct Prepared {
    tcl::PreparedId id;
    tcl::SourceKind kind;
  };

  absl::Status Script(const v1::EvalRequest& request, bool global,
                      v1::EvalResponse* response);
  template <typename Response>
  absl::Status Expr(const v1::ExprRequest& request, tcl::ExprType type,
                    Response* response);
  absl::Status CheckStep(const v1::Step& step);
  tcl::Outcome RunStep(const v1::Step& step, tcl::EvalOptions options);

  std::optional<Prepared> FindPrepared(std::string_view text);
  absl::Status FindPrepared(std::string_view text, tcl::SourceKind kind,
                            tcl::PreparedId* id);

  // Moves `outcome`, and the output collected so far, into `response`.
  template <typename Response>
  void Report(tcl::Outcome outcome, Response* response);
  // Counts `outcome` toward the result limit. If it does not fit, replaces it
  // with an error that says so.
  void Charge(tcl::Outcome* outcome);

  tcl::Evaluator* const evaluator_;
  MemoryBudget* const budget_;
  const CallLimits* const limits_;
  size_t output_room_;
  size_t result_room_;
  bool result_was_too_large_ = false;
  v1::Output output_;
};

// The RPCs that need no interpreter. Thread-safe.
absl::Status GetInt(const v1::ConvertRequest& request,
                    v1::LongResponse* response);
absl::Status GetDouble(const v1::ConvertRequest& request,
                       v1::DoubleResponse* response);
absl::Status GetBoolean(const v1::ConvertRequest& request,
                        v1::BooleanResponse* response);

}  // namespace tcleval

#endif  // SERVER_RPC_CORE_EVALUATION_H_
