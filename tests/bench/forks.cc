// Times the loading of each package, and the forking of a session that has just
// loaded it, through the client library. It prints a table of medians.
//
//   forks ADDRESS PACKAGE...
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <string>
#include <utility>
#include <vector>

#include "absl/synchronization/mutex.h"
#include "client/client.h"

namespace tcleval {
namespace {

constexpr int kRounds = 31;

[[noreturn]] void Fail(const std::string& reason) {
  std::fprintf(stderr, "forks: %s\n", reason.c_str());
  std::exit(1);
}

template <typename T>
T OrFail(absl::StatusOr<T> outcome) {
  if (!outcome.ok()) Fail(outcome.status().ToString());
  return *std::move(outcome);
}

void Run(const ClientSession& session, const std::string& script) {
  const v1::EvalResponse response = OrFail(session.Eval(script));
  if (response.code() != 0) Fail(response.result());
}

class Times {
 public:
  template <typename Work>
  void Measure(const Work& work) {
    using Clock = std::chrono::steady_clock;
    const Clock::time_point start = Clock::now();
    work();
    milliseconds_.push_back(
        std::chrono::duration<double, std::milli>(Clock::now() - start)
            .count());
  }

  double Median() {
    std::ranges::sort(milliseconds_);
    return milliseconds_[milliseconds_.size() / 2];
  }

 private:
  std::vector<double> milliseconds_;
};

void PrintRow(const Client& client, const std::string& package) {
  Times loading;
  Times first;
  Times later;
  Times use;
  for (int i = 0; i < kRounds; ++i) {
    const ClientSession session = OrFail(client.CreateSession());
    std::vector<ClientSession> copies;
    const auto fork = [&] { copies.push_back(OrFail(session.Fork())); };
    loading.Measure([&] { Run(session, "package require " + package); });
    first.Measure(fork);
    later.Measure(fork);
    use.Measure([&] { Run(copies[0], "package present " + package); });
  }
  std::printf("| %s | %.1f | %.2f | %.1f | %.2f | %.1f |\n", package.c_str(),
              loading.Median(), first.Median(),
              loading.Median() / first.Median(), later.Median(), use.Median());
}

}  // namespace
}  // namespace tcleval

int main(int argc, char** argv) {
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  if (argc < 3) tcleval::Fail("give an address, and packages");
  const tcleval::Client client(argv[1]);
  std::puts(
      "| package, in ms | loading | first fork | times as fast | later forks "
      "| a copy's first call |\n|---|--:|--:|--:|--:|--:|");
  for (int i = 2; i < argc; ++i) tcleval::PrintRow(client, argv[i]);
}
