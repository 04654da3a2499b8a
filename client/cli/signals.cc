#include "client/cli/signals.h"

#include <atomic>
#include <cerrno>

namespace tcleval::cli {
namespace {

std::atomic<Engine*> trapped_engine;
std::atomic<int> last_signal;

void OnSignal(int signal) {
  const int saved_errno = errno;
  last_signal = signal;
  if (Engine* engine = trapped_engine) engine->Interrupt();
  errno = saved_errno;
}

}  // namespace

SignalTrap::SignalTrap(Engine* engine, const std::vector<int>& signals) {
  trapped_engine = engine;
  struct sigaction action = {};
  action.sa_handler = OnSignal;
  for (const int signal : signals) {
    struct sigaction previous = {};
    sigaction(signal, nullptr, &previous);
    if (previous.sa_handler == SIG_IGN) continue;
    sigaction(signal, &action, nullptr);
    previous_actions_.emplace_back(signal, previous);
  }
}

SignalTrap::~SignalTrap() {
  for (const auto& [signal, action] : previous_actions_) {
    sigaction(signal, &action, nullptr);
  }
  trapped_engine = nullptr;
}

int SignalTrap::TakeSignal() { return last_signal.exchange(0); }

}  // namespace tcleval::cli
