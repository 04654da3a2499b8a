// What the fuzzer feeds, and the test of its kept inputs feeds again.
#ifndef TESTS_FUZZ_TARGETS_H_
#define TESTS_FUZZ_TARGETS_H_

#include <span>
#include <string_view>

namespace tcl {

struct FuzzTarget {
  std::string_view name;
  // Runs in a new session, with up to three parts of the input, which "\1"
  // separates, as `a`, `b` and `c`. It raises the error "BROKEN" if something
  // that must hold does not.
  std::string_view script;
};

std::span<const FuzzTarget> FuzzTargets();

// Returns what went wrong, or nothing. A crash is the other way to fail.
std::string_view Feed(const FuzzTarget& target, std::string_view input);

}  // namespace tcl

#endif  // TESTS_FUZZ_TARGETS_H_
