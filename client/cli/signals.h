// Turns signals into interrupts of an evaluation.
#ifndef CLIENT_CLI_SIGNALS_H_
#define CLIENT_CLI_SIGNALS_H_

#include <csignal>
#include <utility>
#include <vector>

#include "client/cli/engine.h"

namespace tcleval::cli {

// While a SignalTrap exists, each of `signals` interrupts the engine and any
// blocked system call, instead of ending the process. A signal that the process
// was told to ignore stays ignored. Only one SignalTrap may exist at a time.
class SignalTrap {
 public:
  SignalTrap(Engine* engine, const std::vector<int>& signals);
  ~SignalTrap();

  SignalTrap(const SignalTrap&) = delete;
  SignalTrap& operator=(const SignalTrap&) = delete;

  // Returns the last signal that has arrived since the previous call, or 0.
  int TakeSignal();

 private:
  std::vector<std::pair<int, struct sigaction>> previous_actions_;
};

// Returns the exit status that a shell reports for a process that `signal`
// ended.
constexpr int StatusOfSignal(int signal) { return 128 + signal; }

}  // namespace tcleval::cli

#endif  // CLIENT_CLI_SIGNALS_H_
