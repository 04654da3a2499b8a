#include "server/flags.h"

#include <cstdlib>
#include <vector>

#include "gmock/gmock.h"
#include "gtest/gtest.h"

namespace tcleval {
namespace {

using ::testing::HasSubstr;
using namespace std::chrono_literals;

Flags Parse(std::vector<const char*> arguments, std::string* error = nullptr) {
  arguments.insert(arguments.begin(), "tclevald");
  Flags flags;
  const absl::Status status =
      ParseFlags(static_cast<int>(arguments.size()), arguments.data(), &flags);
  if (error != nullptr) {
    *error = std::string(status.message());
  } else {
    EXPECT_TRUE(status.ok()) << status;
  }
  return flags;
}

std::string ErrorOf(const std::vector<const char*>& arguments) {
  std::string error;
  Parse(arguments, &error);
  return error;
}

class ScopedVariable {
 public:
  ScopedVariable(const char* name, const char* value) : name_(name) {
    setenv(name, value, 1);
  }
  ~ScopedVariable() { unsetenv(name_); }

 private:
  const char* name_;
};

TEST(FlagsTest, DefaultsAreTheDocumentedOnes) {
  const Flags flags = Parse({});
  EXPECT_EQ(flags.listen.text(), "127.0.0.1:7878");
  EXPECT_EQ(flags.service.default_limits.time, 30s);
  EXPECT_EQ(flags.service.default_limits.memory_bytes, 256 * kMiB);
  EXPECT_EQ(flags.service.default_limits.idle, 1h);
  EXPECT_EQ(flags.service.max_sessions, 100'000U);
  EXPECT_EQ(flags.service.call_limits.request_bytes, 16 * kMiB);
  EXPECT_EQ(flags.service.call_limits.output_bytes, kMiB);
  EXPECT_EQ(flags.service.max_integer_bits, 1U << 22);
  EXPECT_FALSE(flags.log.scripts);
}

TEST(FlagsTest, DurationsTakeUnitsOrSeconds) {
  EXPECT_EQ(Parse({"--drain-timeout", "250ms"}).drain_timeout, 250ms);
  EXPECT_EQ(Parse({"--drain-timeout=1h30m"}).drain_timeout, 90min);
  EXPECT_EQ(Parse({"--drain-timeout", "1.5"}).drain_timeout, 1500ms);
  EXPECT_EQ(Parse({"--drain-timeout", "0"}).drain_timeout, 0s);
  for (const char* bad : {"0", "-1s", "soon", "inf", "99999999999h", ""}) {
    EXPECT_THAT(ErrorOf({"--time-limit", bad}), HasSubstr("--time-limit"));
  }
}

TEST(FlagsTest, SizesTakeBinaryUnits) {
  auto size = [](const char* text) {
    return Parse({"--memory-limit", text}).service.default_limits.memory_bytes;
  };
  EXPECT_EQ(size("4096"), 4096U);
  EXPECT_EQ(size("64KiB"), 65536U);
  EXPECT_EQ(size("2g"), 2048 * kMiB);
  for (const char* bad : {"0", "-1", "1.5G", "1x", "17179869184GiB"}) {
    EXPECT_THAT(ErrorOf({"--memory-limit", bad}), HasSubstr("expected a size"));
  }
}

TEST(FlagsTest, LimitAloneIsAlsoTheMaximum) {
  EXPECT_EQ(Parse({"--time-limit", "2s"}).service.max_limits.time, 2s);
  EXPECT_EQ(Parse({"--time-limit", "9h"}).service.max_limits.time, 9h);
}

TEST(FlagsTest, MaximumAloneCanOnlyLowerTheDefault) {
  EXPECT_EQ(Parse({"--max-time-limit=2s"}).service.default_limits.time, 2s);
  EXPECT_EQ(Parse({"--max-time-limit=9h"}).service.default_limits.time, 30s);
}

TEST(FlagsTest, LimitMayNotPassItsMaximum) {
  EXPECT_EQ(ErrorOf({"--idle-limit=2s", "--max-idle-limit=2s"}), "");
  EXPECT_EQ(ErrorOf({"--idle-limit=3s", "--max-idle-limit=2s"}),
            "--idle-limit is more than --max-idle-limit");
}

TEST(FlagsTest, DefaultMemoryLimitFitsInTheQuota) {
  ScopedVariable quota("TCLEVALD_MAX_MEMORY_PER_CALLER", "8MiB");
  EXPECT_EQ(Parse({}).service.default_limits.memory_bytes, 8 * kMiB);
  EXPECT_EQ(ErrorOf({"--memory-limit=8MiB"}), "");
  EXPECT_EQ(ErrorOf({"--memory-limit=9MiB"}),
            "--memory-limit is more than --max-memory-per-caller");
}

TEST(FlagsTest, CommandLineWinsOverEnvironment) {
  ScopedVariable sessions("TCLEVALD_MAX_SESSIONS", "7");
  ScopedVariable scripts("TCLEVALD_LOG_SCRIPTS", "true");
  EXPECT_EQ(Parse({}).service.max_sessions, 7U);
  EXPECT_TRUE(Parse({}).log.scripts);
  EXPECT_EQ(Parse({"--max-sessions", "8"}).service.max_sessions, 8U);
}

TEST(FlagsTest, CommasSeparateFoldersOnlyInTheEnvironment) {
  ScopedVariable mounts("TCLEVALD_MOUNT", "/usr/bin,/usr/share:rw");
  ScopedVariable no_packages("TCLEVALD_PACKAGE_PATH", "");
  EXPECT_EQ(Parse({}).service.world.mounts.size(), 2U);
  EXPECT_EQ(Parse({"--mount", "/usr"}).service.world.mounts.size(), 1U);
  EXPECT_EQ(Parse({"--mount", "/usr", "--mount", "/etc", "--mount", "/var"})
                .service.world.mounts.size(),
            3U);
  EXPECT_THAT(ErrorOf({"--mount", "/usr,/etc"}), HasSubstr("\"/usr,/etc\""));
}

TEST(FlagsTest, LocalAddressesNeedNoConsent) {
  for (const char* address :
       {"127.0.0.1:0", "127.9.9.9:80", "[::1]:1", "localhost:1", "unix:s"}) {
    EXPECT_EQ(ErrorOf({"--listen", address}), "");
  }
}

TEST(FlagsTest, OtherAddressesNeedInsecure) {
  for (const char* address : {"0.0.0.0:1", "[::]:1", "192.0.2.1:1"}) {
    EXPECT_THAT(ErrorOf({"--listen", address}), HasSubstr("add --insecure"));
    EXPECT_EQ(ErrorOf({"--listen", address, "--insecure"}), "");
    ScopedVariable refusal("TCLEVALD_INSECURE", "false");
    EXPECT_THAT(ErrorOf({"--listen", address}), HasSubstr("add --insecure"));
  }
}

TEST(FlagsTest, OtherAddressesNeedNoConsentWithAuthenticationAndTls) {
  ScopedVariable listen("TCLEVALD_LISTEN", "0.0.0.0:1");
  EXPECT_THAT(ErrorOf({"--token-file=t"}), HasSubstr("unencrypted"));
  EXPECT_EQ(ErrorOf({"--token-file=t", "--insecure"}), "");
  ScopedVariable certificate("TCLEVALD_TLS_CERT", "c");
  ScopedVariable key("TCLEVALD_TLS_KEY", "k");
  EXPECT_THAT(ErrorOf({}), HasSubstr("no authentication"));
  EXPECT_EQ(ErrorOf({"--insecure"}), "");
  EXPECT_EQ(ErrorOf({"--token-file=t"}), "");
  EXPECT_EQ(ErrorOf({"--tls-client-ca=a"}), "");
}

TEST(FlagsTest, AccessFlagsMustBeWhole) {
  EXPECT_THAT(ErrorOf({"--tls-cert=c"}), HasSubstr("need each other"));
  EXPECT_THAT(ErrorOf({"--tls-key=k"}), HasSubstr("need each other"));
  EXPECT_THAT(ErrorOf({"--tls-client-ca=a"}), HasSubstr("needs --tls-cert"));
  EXPECT_THAT(ErrorOf({"--token-file", ""}), HasSubstr("a file's name"));
}

TEST(FlagsTest, MalformedAddressesAreRefused) {
  const std::string too_long = "unix:" + std::string(108, 'x');
  for (const char* address : {"7878", ":7878", "127.0.0.1:", "127.0.0.1:65536",
                              "::1:7878", "unix:", too_long.c_str()}) {
    EXPECT_THAT(ErrorOf({"--listen", address}), HasSubstr("--listen"));
  }
}

}  // namespace
}  // namespace tcleval
