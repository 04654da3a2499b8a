// The libFuzzer program. tools/fuzz runs it, with the target's name in
// FUZZ_TARGET.
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <string_view>

#include "tests/fuzz/targets.h"

namespace {

const tcl::FuzzTarget& ChosenTarget() {
  const char* name = std::getenv("FUZZ_TARGET");
  for (const tcl::FuzzTarget& target : tcl::FuzzTargets()) {
    if (name != nullptr && target.name == name) return target;
  }
  std::fputs("FUZZ_TARGET names no target\n", stderr);
  std::exit(2);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size) {
  static const tcl::FuzzTarget& target = ChosenTarget();
  const std::string_view fault =
      Feed(target, {reinterpret_cast<const char*>(data), size});
  if (fault.empty()) return 0;
  std::fprintf(stderr, "%.*s\n", static_cast<int>(fault.size()), fault.data());
  std::abort();
}
