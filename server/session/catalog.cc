#include "server/session/catalog.h"

#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>
#include <optional>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "common/text.h"
#include "server/session/durability.h"

namespace tcleval {
namespace {

constexpr size_t kMaxIdLength = 128;
constexpr std::string_view kIdPunctuation = "._-:@";
constexpr size_t kRandomIdBytes = 16;
// The least memory that a session needs to be of any use.
constexpr size_t kNewSessionBytes = size_t{64} << 10;

// Returns `bytes` random bytes that cannot be guessed, in hexadecimal.
std::string RandomHex(size_t bytes) {
  std::string random(bytes, '\0');
  if (getentropy(random.data(), bytes) != 0) {
    // Only a kernel without getrandom(2) fails, and no id is safe there.
    std::perror("tclevald: getentropy");
    std::abort();
  }
  return absl::BytesToHexString(random);
}

bool IsValidId(std::string_view id) {
  auto is_allowed = [](char c) {
    return absl::ascii_isalnum(c) ||
           kIdPunctuation.find(c) != std::string::npos;
  };
  return !id.empty() && id.size() <= kMaxIdLength &&
         absl::ascii_isalnum(id[0]) &&
         std::all_of(id.begin(), id.end(), is_allowed);
}

absl::Status Missing(std::string_view id) {
  if (id.empty()) return absl::InvalidArgumentError("session_id is required");
  return NoSuchSession(id);
}

absl::Status NameTaken(std::string_view id) {
  return absl::AlreadyExistsError("session " + Quote(id) + " already exists");
}

absl::Status FindStored(Store& store, const std::string& owner,
                        const std::string& id, SessionInfo* info) {
  std::optional<StoredSession> stored;
  if (IsValidId(id))
    RETURN_IF_ERROR(store.Run(Store::FindQuery(owner, id, &stored)));
  if (!stored) return Missing(id);
  *info = stored->info;
  return absl::OkStatus();
}

bool IsUsable(const std::shared_ptr<Session>& session) {
  return session && (session->durability() == nullptr ||
                     !session->durability()->is_outdated());
}

}  // namespace

Catalog::Catalog(Resources* resources)
    : resources_(*resources),
      table_(std::make_shared<SessionTable>(resources)) {
  resources_.scheduler.Submit(table_);
}

void Catalog::PostInOrder(const Name& name, StoreRequest request) {
  {
    MutexLock lock(&mutex_);
    const auto [queue, is_first] = store_requests_.try_emplace(name);
    if (!is_first) return queue->second.push_back(std::move(request));
  }
  Post(name, std::move(request));
}

void Catalog::Post(const Name& name, StoreRequest request) {
  resources_.store.Post(
      std::move(request.work),
      [this, name, done = std::move(request.done)](const absl::Status& status) {
        done(status);
        StoreRequest next;
        {
          MutexLock lock(&mutex_);
          std::deque<StoreRequest>& queue = store_requests_[name];
          if (queue.empty()) {
            store_requests_.erase(name);
            return;
          }
          next = std::move(queue.front());
          queue.pop_front();
        }
        // If the database is unavailable, a request that is already overdue
        // fails with the same error. Otherwise each queued request would wait
        // out its own timeout, one after another.
        if (absl::IsUnavailable(status) &&
            next.queued_at + resources_.options.store.timeout < Clock::now()) {
          next.work = [status](Store&) { return absl::Status(status); };
        }
        Post(name, std::move(next));
      });
}

std::shared_ptr<Session> Catalog::FindOrdinary(const std::string& owner,
                                               const std::string& id) {
  std::shared_ptr<Session> session = table_->Find(owner, id);
  return session && session->durability() == nullptr ? session : nullptr;
}

std::shared_ptr<Session> Catalog::FindWithoutStore(const std::string& owner,
                                                   const std::string& id) {
  std::shared_ptr<Session> session = table_->Find(owner, id);
  if (!session || session->durability() == nullptr) return session;
  MutexLock lock(&mutex_);
  return IsUsable(session) && !store_requests_.contains({owner, id}) ? session
                                                                     : nullptr;
}

void Catalog::Fetch(const std::string& owner, const std::string& id,
                    Found found) {
  const Name name(owner, id);
  const auto session = std::make_shared<std::shared_ptr<Session>>();
  PostInOrder(
      name,
      {[=, this](Store& store) { return Load(store, name, session.get()); },
       [session, found = std::move(found)](const absl::Status& status) {
         found(status, std::exchange(*session, nullptr));
       }});
}

void Catalog::Find(const std::string& owner, const std::string& id,
                   Found found) {
  if (const auto session = FindWithoutStore(owner, id))
    return found(absl::OkStatus(), session);
  if (!IsValidId(id)) return found(Missing(id), nullptr);
  Fetch(owner, id, std::move(found));
}

absl::Status Catalog::Load(Store& store, const Name& name,
                           std::shared_ptr<Session>* session) {
  const auto& [owner, id] = name;
  const std::shared_ptr<Session> held = table_->Find(owner, id);
  if (IsUsable(held)) {
    *session = held;
    return absl::OkStatus();
  }
  if (held) Evict(held);
  SessionInfo info;
  RETURN_IF_ERROR(FindStored(store, owner, id, &info));
  std::shared_ptr<Session> loaded;
  RETURN_IF_ERROR(CreateDraft(owner, id, info.limits, &loaded));
  loaded->MakeDurable();
  RETURN_IF_ERROR(table_->Add(loaded));
  *session = std::move(loaded);
  return absl::OkStatus();
}

absl::Status Catalog::CreateTemporary(const std::string& owner,
                                      std::shared_ptr<Session>* session) {
  auto fresh = std::make_shared<Session>(
      owner, "", resources_.options.default_limits, &resources_);
  RETURN_IF_ERROR(fresh->ReserveQuota());
  *session = std::move(fresh);
  return absl::OkStatus();
}

void Catalog::ReleaseTemporary(const std::shared_ptr<Session>& session) {
  if (!session->id().empty()) return;
  session->ReleaseQuota();
  // The caller may be a reader thread, which has no time to free a large
  // interpreter. Close leaves that to a worker.
  if (session->info().memory_used > kMiB) session->Close(nullptr);
}

absl::Status Catalog::CreateDraft(const std::string& owner,
                                  const std::string& id,
                                  const SessionLimits& limits,
                                  std::shared_ptr<Session>* draft) {
  if (!id.empty() && !IsValidId(id)) {
    return absl::InvalidArgumentError(absl::StrCat(
        "bad session_id ", Quote(Abridge(id, 200)), ": it must be at most ",
        kMaxIdLength, " ASCII letters, digits and any of ",
        Quote(kIdPunctuation), ", and start with a letter or digit"));
  }
  if (FindOrdinary(owner, id)) return NameTaken(id);
  RETURN_IF_ERROR(resources_.budget.CheckRoom(kNewSessionBytes,
                                              MemoryBudget::Need::kOrdinary));
  auto made = std::make_shared<Session>(
      owner, id.empty() ? RandomHex(kRandomIdBytes) : id, limits, &resources_);
  RETURN_IF_ERROR(made->ReserveQuota());
  *draft = std::move(made);
  return absl::OkStatus();
}

void Catalog::Publish(const std::shared_ptr<Session>& draft,
                      bool has_chosen_name, bool durable,
                      std::string_view snapshot, Described done) {
  Done finish = [draft, durable,
                 done = std::move(done)](const absl::Status& status) {
    SessionInfo info = draft->info();
    info.durable = durable;
    if (!status.ok()) {
      draft->ReleaseQuota();
      draft->Close(nullptr);
    }
    done(status, info);
  };
  if (!has_chosen_name && !durable) return finish(table_->Add(draft));
  PostInOrder({draft->owner(), draft->id()},
              {[=, this](Store& store) {
                 return Insert(store, draft, durable, snapshot);
               },
               std::move(finish)});
}

absl::Status Catalog::Insert(Store& store,
                             const std::shared_ptr<Session>& draft,
                             bool durable, std::string_view snapshot) {
  const std::string& owner = draft->owner();
  if (FindOrdinary(owner, draft->id())) return NameTaken(draft->id());
  if (durable) RETURN_IF_ERROR(store.Create());
  SessionInfo other;
  if (absl::Status status = FindStored(store, owner, draft->id(), &other);
      !absl::IsNotFound(status))
    return status.ok() ? NameTaken(draft->id()) : status;
  if (const auto outdated = table_->Find(owner, draft->id())) Evict(outdated);
  if (!durable) return table_->Add(draft);

  const ServiceOptions& options = resources_.options;
  const QuotaAmount quota = {
      std::min(options.max_per_caller.sessions, options.max_sessions),
      options.max_per_caller.memory_bytes};
  draft->MakeDurable();
  RETURN_IF_ERROR(table_->Add(draft));
  bool is_inserted = false;
  absl::Status status =
      store.Insert(owner, draft->info(), snapshot, quota, &is_inserted);
  if (status.ok() && is_inserted) return status;
  table_->Remove(*draft);
  return status.ok() ? ExplainRefusal(store, *draft) : status;
}

absl::Status Catalog::ExplainRefusal(Store& store, const Session& draft) const {
  QuotaAmount stored;
  RETURN_IF_ERROR(store.Measure(draft.owner(), &stored));
  RETURN_IF_ERROR(resources_.quotas.Check(stored, draft.quota_amount()));
  if (const size_t maximum = resources_.options.max_sessions;
      stored.sessions >= maximum) {
    return absl::ResourceExhaustedError(
        absl::StrCat("the caller has the server's limit of ", maximum,
                     " durable sessions (--max-sessions)"));
  }
  return NameTaken(draft.id());
}

bool Catalog::Evict(const std::shared_ptr<Session>& session,
                    const std::function<void()>& then) {
  if (!table_->Remove(*session)) return false;
  // Without a callback, the caller does not wait for the session to close, and
  // may need its quota at once for a replacement.
  if (!then) session->ReleaseQuota();
  session->Close([closing = session.get(), then] {
    closing->ReleaseQuota();
    if (then) then();
  });
  return true;
}

void Catalog::AddLiveState(const std::string& owner, SessionInfo* info) {
  const std::shared_ptr<Session> session = table_->Find(owner, info->id);
  if (!IsUsable(session)) return;
  const SessionInfo live = session->info();
  info->busy = live.busy;
  if (live.memory_used > 0) info->memory_used = live.memory_used;
  info->last_used = std::max(info->last_used, live.last_used);
}

void Catalog::Describe(const std::string& owner, const std::string& id,
                       Described done) {
  if (const auto session = FindOrdinary(owner, id))
    return done(absl::OkStatus(), session->info());
  if (!IsValidId(id)) return done(Missing(id), {});
  const auto info = std::make_shared<SessionInfo>();
  resources_.store.Post(
      [=](Store& store) { return FindStored(store, owner, id, info.get()); },
      [=, this, done = std::move(done)](const absl::Status& status) {
        if (status.ok()) AddLiveState(owner, info.get());
        done(status, *info);
      });
}

void Catalog::ListAfter(const std::string& owner, const std::string& id,
                        size_t count, Listed done) {
  const auto stored = std::make_shared<std::vector<SessionInfo>>();
  resources_.store.Post(
      [=](Store& store) {
        return store.ListAfter(owner, id, count, stored.get());
      },
      [=, this, done = std::move(done)](const absl::Status& status) {
        std::vector<SessionInfo> all = table_->ListAfter(owner, id, count);
        for (SessionInfo& info : *stored) {
          AddLiveState(owner, &info);
          all.push_back(std::move(info));
        }
        std::ranges::sort(all, {}, &SessionInfo::id);
        all.resize(std::min(all.size(), count));
        done(status, std::move(all));
      });
}

void Catalog::Delete(const std::string& owner, const std::string& id,
                     Done done) {
  const auto succeed = [done] { done(absl::OkStatus()); };
  if (const auto session = FindOrdinary(owner, id)) {
    if (!Evict(session, succeed)) done(Missing(id));
    return;
  }
  if (!IsValidId(id)) return done(Missing(id));
  PostInOrder({owner, id},
              {[=](Store& store) {
                 bool existed = false;
                 RETURN_IF_ERROR(store.Delete(owner, id, &existed));
                 return existed ? absl::OkStatus() : Missing(id);
               },
               [=, this, done = std::move(done)](const absl::Status& status) {
                 const std::shared_ptr<Session> session =
                     table_->Find(owner, id);
                 if (!status.ok() || !session || !Evict(session, succeed))
                   done(status);
               }});
}

}  // namespace tcleval
