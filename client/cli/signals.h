// Turns signals into interrupts of an evaluation.
#ifndef CLIENT_CLI_SIGNALS_H_
#define CLIENT_CLI_SIGNALS_H_

#include <csignal>
#include <utility>
#include <vector>

#include "client/cli/engine.h"

namespace tcleval::cli {

// While it lives, each of `signals` interrupts the engine and any system call
// that is blocked, in place of ending the process. A signal that the process
// was told to ignore stays ignored. Only one may live at a time.
class SignalTrap {
 public:
  SignalTrap(Engine* engine, const std::vector<int>& signals);
  ~SignalTrap();

  SignalTrap(const SignalTrap&) = delete;
  SignalTrap& operator=(const SignalTrap&) = delete;

  // The last signal since the previous call, or 0.
  int TakeSignal();

 private:
  std::vector<std::pair<int, struct sigaction>> previous_actions_;
};

// The status that a shell reports for a process that `signal` ended.
constexpr int StatusOfSignal(int signal) { return 128 + signal; }

}  // namespace tcleval::cli

#endif  // CLIENT_CLI_SIGNALS_H_
