// A Host for tests and benchmarks: no mounts and no input.
#ifndef INTERP_TESTING_TEST_HOST_H_
#define INTERP_TESTING_TEST_HOST_H_

#include <string>
#include <string_view>

#include "interp/host.h"

namespace tcl {

class TestHost final : public Host {
 public:
  const World& world() const override { return world_; }
  int Write(Stream /*stream*/, std::string_view bytes) override {
    output_ += bytes;
    return 0;
  }
  std::ptrdiff_t Read(char* /*buffer*/, size_t /*capacity*/) override {
    return 0;
  }

  // Everything that was written to either stream.
  const std::string& output() const { return output_; }

 private:
  World world_;
  std::string output_;
};

}  // namespace tcl

#endif  // INTERP_TESTING_TEST_HOST_H_
