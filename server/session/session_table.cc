#include "server/session/session_table.h"

#include <algorithm>
#include <utility>

#include "absl/strings/str_cat.h"
#include "common/text.h"
#include "server/base/log.h"

namespace tcleval {
namespace {

void LogExpiry(const Session& session) {
  std::vector<LogField> fields;
  if (!session.owner().empty()) fields.push_back({"caller", session.owner()});
  fields.push_back({"session", session.id()});
  Log(LogLevel::kDebug,
      session.durability() != nullptr ? "session unloaded" : "session expired",
      fields);
}

}  // namespace

size_t SessionTable::size() {
  MutexLock lock(&mutex_);
  return entries_.size();
}

absl::Status SessionTable::Add(const std::shared_ptr<Session>& session) {
  const Key key(session->owner(), session->id());
  // A durable session is checked at once, because only ExpireOrPostpone can
  // work out when it is due.
  const TimePoint due =
      Clock::now() +
      (session->durability() != nullptr ? Duration() : session->limits().idle);
  MutexLock lock(&mutex_);
  if (entries_.contains(key)) {
    return absl::AlreadyExistsError("session " + Quote(session->id()) +
                                    " already exists");
  }
  if (entries_.size() >= resources_.options.max_sessions) {
    return absl::ResourceExhaustedError(absl::StrCat(
        "the server has its limit of ", resources_.options.max_sessions,
        " sessions (--max-sessions)"));
  }
  auto expiry_check = expiry_checks_.emplace(due, session.get());
  entries_.emplace(key, Entry{session, expiry_check});
  if (expiry_check == expiry_checks_.begin()) resources_.scheduler.Wake(this);
  return absl::OkStatus();
}

std::shared_ptr<Session> SessionTable::Find(std::string_view owner,
                                            std::string_view id) {
  MutexLock lock(&mutex_);
  auto entry = entries_.find({owner, id});
  return entry == entries_.end() ? nullptr : entry->second.session;
}

bool SessionTable::Remove(const Session& session) {
  MutexLock lock(&mutex_);
  auto entry = entries_.find({session.owner(), session.id()});
  if (entry == entries_.end() || entry->second.session.get() != &session)
    return false;
  expiry_checks_.erase(entry->second.expiry_check);
  entries_.erase(entry);
  return true;
}

std::vector<SessionInfo> SessionTable::ListAfter(std::string_view owner,
                                                 std::string_view id,
                                                 size_t count) {
  std::vector<SessionInfo> sessions;
  MutexLock lock(&mutex_);
  for (auto entry = entries_.upper_bound({owner, id});
       entry != entries_.end() && entry->first.first == owner &&
       sessions.size() < count;
       ++entry) {
    const Session& session = *entry->second.session;
    if (session.durability() == nullptr) sessions.push_back(session.info());
  }
  return sessions;
}

Schedulable::Next SessionTable::RunSlice(Duration slice) {
  const TimePoint start = Clock::now();
  for (TimePoint now = start; now - start < slice; now = Clock::now()) {
    // Declared here so that it is destroyed with no lock held.
    std::shared_ptr<Session> expired;
    {
      MutexLock lock(&mutex_);
      const TimePoint due = expiry_checks_.empty()
                                ? TimePoint::max()
                                : expiry_checks_.begin()->first;
      if (due > now) return {.state = Next::kAsleep, .wake_time = due};
      Session* session =
          expiry_checks_.extract(expiry_checks_.begin()).mapped();
      auto entry = entries_.find({session->owner(), session->id()});
      if (std::optional<TimePoint> later = session->ExpireOrPostpone(
              now, entry->second.session.use_count() > 1)) {
        entry->second.expiry_check = expiry_checks_.emplace(*later, session);
        continue;
      }
      session->ReleaseQuota();
      expired = std::move(entry->second.session);
      entries_.erase(entry);
    }
    LogExpiry(*expired);
  }
  return {.state = Next::kReady};
}

}  // namespace tcleval
