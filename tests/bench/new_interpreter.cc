// What an interpreter costs to make, use once and delete, beside C Tcl's.
//
//   bazel run //tests/bench:new_interpreter
#include <benchmark/benchmark.h>
#include <tcl.h>

#include <string_view>

#include "interp/interpreter.h"
#include "interp/testing/test_host.h"

namespace {

constexpr char kScript[] = "set a 1";
constexpr std::string_view kAnswer = "1";

void Tcleval(benchmark::State& state) {
  tcl::TestHost host;
  size_t bytes = 0;
  while (state.KeepRunning()) {
    tcl::Interpreter interpreter(&host, tcl::Limits{});
    interpreter.RunToEnd([&](tcl::Evaluator& evaluator) {
      if (evaluator.Eval(kScript).result != kAnswer)
        state.SkipWithError("wrong answer");
    });
    bytes = interpreter.memory_used();
  }
  state.counters["bytes"] = static_cast<double>(bytes);
}
BENCHMARK(Tcleval)->Unit(benchmark::kMicrosecond);

// Without Tcl_Init, which would take several times longer.
void CTcl(benchmark::State& state) {
  Tcl_FindExecutable(nullptr);
  while (state.KeepRunning()) {
    Tcl_Interp* interp = Tcl_CreateInterp();
    Tcl_Eval(interp, kScript);
    if (Tcl_GetStringResult(interp) != kAnswer)
      state.SkipWithError("wrong answer");
    Tcl_DeleteInterp(interp);
  }
}
BENCHMARK(CTcl)->Unit(benchmark::kMicrosecond);

}  // namespace
