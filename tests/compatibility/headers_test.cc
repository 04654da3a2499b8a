// A program written against the first release's public headers. It must keep
// compiling as it is, so do not edit it to follow a change in them.

#include <cstddef>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>

#include "client/attachment.h"
#include "client/client.h"
#include "client/credentials.h"
#include "gtest/gtest.h"
#include "interp/host.h"
#include "interp/interpreter.h"

namespace {

class CapturingHost : public tcl::Host {
 public:
  const tcl::World& world() const override { return world_; }
  int Write(tcl::Stream /*stream*/, std::string_view bytes) override {
    output_ += bytes;
    return 0;
  }
  std::ptrdiff_t Read(char* /*buffer*/, size_t /*capacity*/) override {
    return 0;
  }

  const std::string& output() const { return output_; }

 private:
  tcl::World world_;
  std::string output_;
};

TEST(ReleasedHeaders, EmbedTheInterpreter) {
  CapturingHost host;
  tcl::Interpreter interpreter(&host, tcl::Limits{});
  tcl::Outcome outcome;
  interpreter.RunToEnd([&](tcl::Evaluator& evaluator) {
    outcome = evaluator.Eval("puts hello; flush stdout; expr {6*7}");
  });
  EXPECT_EQ(outcome.code, 0);
  EXPECT_EQ(outcome.result, "42");
  EXPECT_EQ(host.output(), "hello\n");
}

TEST(ReleasedHeaders, MakeAClient) {
  const absl::StatusOr<tcleval::Client> client =
      tcleval::Client::Create("unix:no-such-socket", tcleval::Credentials{});
  EXPECT_TRUE(client.ok());

  using Session = decltype(client->CreateSession())::value_type;
  static_assert(std::is_same_v<decltype(std::declval<Session>().Eval("")),
                               absl::StatusOr<tcleval::v1::EvalResponse>>);
  static_assert(std::is_same_v<decltype(std::declval<Session>().Attach()),
                               absl::StatusOr<tcleval::Attachment>>);
}

}  // namespace
