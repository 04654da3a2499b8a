#include "client/client.h"

#include <signal.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdio>
#include <optional>
#include <stdexcept>
#include <thread>
#include <utility>

#include "gtest/gtest.h"

namespace tcleval {
namespace {

// Each test has a real daemon of its own.
class ClientTest : public testing::Test {
 protected:
  void SetUp() override {
    int output[2];
    ASSERT_EQ(pipe(output), 0);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, output[1], STDOUT_FILENO);
    char program[] = "server/tclevald";
    char flag[] = "--listen=127.0.0.1:0";
    char* const arguments[] = {program, flag, nullptr};
    ASSERT_EQ(
        posix_spawn(&daemon_, program, &actions, nullptr, arguments, environ),
        0);
    posix_spawn_file_actions_destroy(&actions);
    close(output[1]);

    FILE* announcement = fdopen(output[0], "r");
    char address[64];
    ASSERT_EQ(std::fscanf(announcement, "listening on %63s", address), 1);
    std::fclose(announcement);
    client_.emplace(address);
  }

  void TearDown() override { StopDaemon(); }

  void StopDaemon() {
    if (daemon_ == 0) return;
    kill(daemon_, SIGTERM);
    waitpid(std::exchange(daemon_, 0), nullptr, 0);
  }

  ClientSession NewSession() { return client_->CreateSession().value(); }
  size_t CountSessions() { return client_->ListSessions()->size(); }

  pid_t daemon_ = 0;
  std::optional<Client> client_;
};

TEST_F(ClientTest, CopiesStartAlikeAndEndWithTheirObjects) {
  const ClientSession session = NewSession();
  ASSERT_TRUE(
      session.Eval("set n 1; set big [string repeat x 5000000]; list").ok());
  {
    const ClientSession forked = session.Fork().value();
    const ClientSession imported =
        client_->ImportSession(session.Export().value()).value();
    for (const ClientSession* each : {&forked, &imported, &session})
      EXPECT_EQ(each->Eval("incr n [string length $big]")->result(), "5000001");
  }
  EXPECT_EQ(CountSessions(), 1);
  EXPECT_TRUE(absl::IsInvalidArgument(client_->ImportSession("").status()));
}

TEST_F(ClientTest, RetriesEndWithTheirTimeOrACancellation) {
  const ClientSession session = NewSession();
  StopDaemon();
  CallOptions options = {.retry_for = std::chrono::milliseconds(50)};
  options.eval.set_request_id("r");
  EXPECT_TRUE(absl::IsUnavailable(session.Eval("", options).status()));
  const std::stop_source source;
  source.request_stop();
  options = {options.eval, source.get_token(), std::chrono::hours(1)};
  EXPECT_FALSE(session.Eval("", options).ok());
}

TEST_F(ClientTest, OnlyACallThatHadNoEffectWasRefused) {
  v1::Limits limits;
  limits.set_memory_bytes(size_t{3} << 20);
  const ClientSession session = client_->CreateSession("", limits).value();
  EXPECT_TRUE(WasRefused(session.Eval(std::string(20 << 20, '#')).status()));
  EXPECT_TRUE(WasRefused(session.PutFile("/tmp", "")));
  // The first chunks of this file fit.
  const absl::Status partly = session.PutFile("f", std::string(5 << 20, 'x'));
  EXPECT_TRUE(absl::IsResourceExhausted(partly));
  EXPECT_FALSE(WasRefused(partly));
  StopDaemon();
  EXPECT_FALSE(WasRefused(session.Eval("").status()));
}

TEST_F(ClientTest, LambdaIsACommandWhileAttached) {
  const ClientSession session = NewSession();
  {
    const auto peek = [](Attachment& tcl, Arguments names) {
      return CommandResult{.result = tcl.Call({"set", names[0]})->result() +
                                     tcl.GlobalEval("set v")->result()};
    };
    Attachment tcl = session.Attach({.commands = {{"peek", peek}}}).value();
    const auto reply =
        tcl.Eval("set v g; puts -nonewline [apply {v {peek v}} l][read stdin]");
    EXPECT_EQ(reply->output().out(), "lg");
  }
  EXPECT_EQ(session.Eval("info commands peek")->result(), "");
}

TEST_F(ClientTest, ExceptionInACommandIsATclError) {
  const ClientSession session = NewSession();
  const auto fail = [](Attachment&, Arguments) -> CommandResult {
    throw std::runtime_error("no luck");
  };
  auto tcl = session.Attach({.commands = {{"fail", fail}}});
  EXPECT_EQ(tcl->Eval("catch fail message; set message")->result(), "no luck");
}

TEST_F(ClientTest, InterruptedCommandNestsNothingMore) {
  const ClientSession session = NewSession();
  const auto stop = [](Attachment& tcl, Arguments) {
    tcl.Interrupt();
    EXPECT_EQ(tcl.Eval("set ran 1")->error().stop(), v1::STOP_INTERRUPTED);
    return CommandResult();
  };
  auto tcl = session.Attach({.commands = {{"stop", stop}}});
  EXPECT_EQ(tcl->Eval("stop")->error().stop(), v1::STOP_INTERRUPTED);
  EXPECT_EQ(tcl->Eval("info exists ran")->result(), "0");
}

TEST_F(ClientTest, AttachmentReportsALostServerEachTime) {
  const ClientSession session = NewSession();
  auto tcl = session.Attach();
  StopDaemon();
  EXPECT_TRUE(absl::IsUnavailable(tcl->Eval("").status()));
  EXPECT_TRUE(absl::IsUnavailable(tcl->Eval("").status()));
}

TEST_F(ClientTest, SessionEndsWithItsLastOwner) {
  {
    ClientSession first = NewSession();
    ClientSession second = NewSession();
    const std::string id = second.id();
    first = std::move(second);
    EXPECT_EQ(CountSessions(), 1U);
    const ClientSession third = std::move(first);
    EXPECT_EQ(third.id(), id);
    EXPECT_EQ(third.Eval("list alive")->result(), "alive");
  }
  EXPECT_EQ(CountSessions(), 0U);
}

TEST_F(ClientTest, OpenedSessionIsKept) {
  EXPECT_EQ(client_->OpenSession("s")->Eval("incr a")->result(), "1");
  EXPECT_EQ(client_->OpenSession("s")->Eval("incr a")->result(), "2");
  EXPECT_TRUE(absl::IsAlreadyExists(client_->CreateSession("s").status()));
  EXPECT_TRUE(client_->DeleteSession("s").ok());
  EXPECT_TRUE(absl::IsNotFound(client_->DeleteSession("s")));
  EXPECT_TRUE(absl::IsInvalidArgument(client_->OpenSession("").status()));
}

TEST_F(ClientTest, TclErrorIsAResponseAndLostServerIsAStatus) {
  const ClientSession session = NewSession();
  EXPECT_EQ(session.Eval("error boom")->code(), 1);
  EXPECT_TRUE(client_->CheckHealth().ok());
  StopDaemon();
  EXPECT_TRUE(absl::IsUnavailable(session.Eval("list").status()));
  EXPECT_FALSE(client_->CheckHealth().ok());
}

TEST_F(ClientTest, VariablesAndWordsStayData) {
  const ClientSession session = NewSession();
  CallOptions options;
  (*options.eval.mutable_variables())["x"] = "[exit]";
  EXPECT_EQ(session.ExprString("$x", options)->result(), "[exit]");
  EXPECT_EQ(session.Call({"set", "y", "$x {"})->result(), "$x {");
  EXPECT_EQ(session.ExprObj("1 / 4.0")->double_value(), 0.25);
}

TEST_F(ClientTest, BatchStopsAtTheFirstError) {
  std::vector<v1::Step> steps(3);
  steps[0].set_script("set a 6");
  steps[1].set_expression("$a / 0");
  steps[2].set_script("unset a");
  const auto batch = NewSession().EvalBatch(steps);
  ASSERT_EQ(batch->responses_size(), 2);
  EXPECT_EQ(batch->responses(1).result(), "divide by zero");
}

TEST_F(ClientTest, FilesTravelAsBytes) {
  const ClientSession session = NewSession();
  const std::string bytes("\0\xff\r\n", 4);
  ASSERT_TRUE(session.PutFile("/tmp/a", bytes).ok());
  EXPECT_EQ(session.GetFile("/tmp/a").value(), bytes);
  EXPECT_FALSE(session.GetFile("/tmp/missing").ok());
}

TEST_F(ClientTest, CancellingACallFreesTheSession) {
  const ClientSession session = NewSession();
  absl::Status status;
  {
    const std::jthread caller([&](std::stop_token cancel) {
      status =
          session.Eval("while 1 {}", {.cancel = std::move(cancel)}).status();
    });
    while (!client_->ListSessions()->front().busy()) usleep(1000);
  }
  EXPECT_TRUE(absl::IsCancelled(status)) << status;
  EXPECT_EQ(session.Eval("list free")->result(), "free");
}

TEST(CredentialsTest, TokenNeedsTlsOrConsentUnlessTheAddressIsLocal) {
  // Creating a client opens no connection.
  const auto allowed = [](const char* address, const Credentials& credentials) {
    return Client::Create(address, credentials).ok();
  };
  for (const char* local :
       {"unix:s", "localhost:1", "127.0.0.2:1", "[::1]:1"}) {
    EXPECT_TRUE(allowed(local, {.token = "t"})) << local;
  }
  EXPECT_FALSE(allowed("0.0.0.0:1", {.token = "t"}));
  EXPECT_TRUE(allowed("0.0.0.0:1", {.token = "t", .insecure = true}));
  EXPECT_TRUE(allowed("0.0.0.0:1", {.tls = TlsOptions(), .token = "t"}));
}

TEST(CredentialsTest, MalformedOnesAreRefused) {
  EXPECT_TRUE(absl::IsInvalidArgument(
      Client::Create("unix:s", {.token = "a\nb"}).status()));
  EXPECT_TRUE(absl::IsInvalidArgument(
      Client::Create("unix:s", {.tls = TlsOptions{.private_key = "k"}})
          .status()));
}

}  // namespace
}  // namespace tcleval
