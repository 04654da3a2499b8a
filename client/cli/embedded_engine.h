// Runs the CLI's Tcl in its own process.
#ifndef CLIENT_CLI_EMBEDDED_ENGINE_H_
#define CLIENT_CLI_EMBEDDED_ENGINE_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "client/cli/engine.h"
#include "client/cli/options.h"
#include "interp/host.h"
#include "interp/interpreter.h"

namespace tcleval::cli {

// Scripts read the process's standard input. Their output is written at once,
// or with --json is collected in the reply.
class EmbeddedEngine final : public Engine, private tcl::Host {
 public:
  // `options` must outlive the engine.
  EmbeddedEngine(const Options* options, tcl::World world);

  Reply Evaluate(const Request& request) override;
  tcl::Suggestions Complete(std::string_view text) override;
  void Interrupt() override { interpreter_.Interrupt(); }
  bool OutlivesProcess() const override { return false; }

 private:
  const tcl::World& world() const override { return world_; }
  int Write(tcl::Stream stream, std::string_view bytes) override;
  std::ptrdiff_t Read(char* buffer, size_t capacity) override;

  const Options& options_;
  const tcl::World world_;

  // These three describe the running evaluation.
  tcl::Evaluator* evaluator_ = nullptr;
  Reply reply_;
  uint64_t output_allowance_ = 0;

  // The interpreter is declared last, since it uses the other members.
  tcl::Interpreter interpreter_;
};

}  // namespace tcleval::cli

#endif  // CLIENT_CLI_EMBEDDED_ENGINE_H_
