#include "server/rpc/core/session_messages.h"

#include <string_view>

#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "common/text.h"

namespace tcleval {
namespace {

constexpr int64_t kNanosPerSecond = 1'000'000'000;
constexpr std::string_view kPageTokenMark = "after ";

// Reads `asked` into `value`, but leaves `value` unchanged if `asked` is zero.
// `whose` describes the maximum in an error message.
absl::Status ReadDuration(const char* field,
                          const google::protobuf::Duration& asked,
                          Duration maximum, const char* whose,
                          Duration* value) {
  if (asked.seconds() < 0 || asked.nanos() < 0 ||
      asked.nanos() >= kNanosPerSecond) {
    return absl::InvalidArgumentError(
        absl::StrCat(field, " is negative or malformed"));
  }
  // Seconds are compared first, since as nanoseconds they could overflow.
  const std::chrono::seconds seconds(asked.seconds());
  const std::chrono::nanoseconds nanos(asked.nanos());
  if (seconds > std::chrono::ceil<std::chrono::seconds>(maximum) ||
      seconds + nanos > maximum) {
    return absl::InvalidArgumentError(absl::StrCat(
        field, " is more than ", whose, " of ", DurationText(maximum)));
  }
  if (seconds + nanos != Duration::zero()) *value = seconds + nanos;
  return absl::OkStatus();
}

// `Message` is a Duration or a Timestamp.
template <typename Message>
void SetTime(std::chrono::nanoseconds time, Message* message) {
  message->set_seconds(time.count() / kNanosPerSecond);
  message->set_nanos(static_cast<int32_t>(time.count() % kNanosPerSecond));
}

}  // namespace

absl::Status ReadLimits(const v1::CreateSessionRequest& request,
                        const ServiceOptions& options, SessionLimits* limits) {
  const v1::Limits& asked = request.limits();
  constexpr char kWhose[] = "the server's maximum";
  const SessionLimits& maximum = options.max_limits;
  *limits = options.default_limits;
  if (request.durable()) limits->idle = kNever;
  if (asked.memory_bytes() > maximum.memory_bytes) {
    return absl::InvalidArgumentError(
        absl::StrCat("limits.memory_bytes is more than ", kWhose, " of ",
                     SizeText(maximum.memory_bytes)));
  }
  if (asked.memory_bytes() != 0) limits->memory_bytes = asked.memory_bytes();
  RETURN_IF_ERROR(ReadDuration("limits.time", asked.time(), maximum.time,
                               kWhose, &limits->time));
  return ReadDuration("limits.idle", asked.idle(), maximum.idle, kWhose,
                      &limits->idle);
}

absl::Status ReadTimeLimit(const google::protobuf::Duration& asked,
                           const SessionLimits& limits, Duration* time_limit) {
  *time_limit = limits.time;
  return ReadDuration("time_limit", asked, limits.time, "the session's limit",
                      time_limit);
}

void Describe(const SessionInfo& info, v1::Session* message) {
  message->set_session_id(info.id);
  v1::Limits* limits = message->mutable_limits();
  SetTime(info.limits.time, limits->mutable_time());
  limits->set_memory_bytes(info.limits.memory_bytes);
  if (info.limits.idle != kNever)
    SetTime(info.limits.idle, limits->mutable_idle());

  message->set_durable(info.durable);
  message->set_busy(info.busy);
  message->set_memory_used_bytes(info.memory_used);
  SetTime(info.created.time_since_epoch(), message->mutable_create_time());
  SetTime(info.last_used.time_since_epoch(), message->mutable_last_used_time());
}

std::string MakePageToken(const std::string& last_id) {
  return absl::WebSafeBase64Escape(std::string(kPageTokenMark) + last_id);
}

absl::Status ReadPageToken(const std::string& token, std::string* last_id) {
  last_id->clear();
  if (token.empty()) return absl::OkStatus();
  if (!absl::WebSafeBase64Unescape(token, last_id) ||
      !last_id->starts_with(kPageTokenMark)) {
    return absl::InvalidArgumentError(
        "page_token is not one that ListSessions gave");
  }
  last_id->erase(0, kPageTokenMark.size());
  return absl::OkStatus();
}

}  // namespace tcleval
