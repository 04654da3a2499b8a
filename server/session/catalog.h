// Finds, makes, lists and deletes sessions, whether they are in memory, in the
// store, or both. An ordinary and a durable session cannot have one name.
#ifndef SERVER_SESSION_CATALOG_H_
#define SERVER_SESSION_CATALOG_H_

#include <deque>
#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/status.h"
#include "common/mutex.h"
#include "server/base/options.h"
#include "server/resources/resources.h"
#include "server/session/session.h"
#include "server/session/session_table.h"

namespace tcleval {

// Thread-safe, and never runs Tcl code. A callback is called once, with no lock
// held: before the method returns, or else from a store thread. What is asked
// about one name is answered in order.
class Catalog {
 public:
  using Done = std::function<void(const absl::Status&)>;
  using Found =
      std::function<void(const absl::Status&, const std::shared_ptr<Session>&)>;
  using Described =
      std::function<void(const absl::Status&, const SessionInfo&)>;
  using Listed =
      std::function<void(const absl::Status&, std::vector<SessionInfo>)>;

  // `resources` must outlive every use of the catalog.
  explicit Catalog(Resources* resources);

  size_t sessions_in_memory() const { return table_->size(); }

  // Null if it is not there. It may be one that has since been deleted.
  std::shared_ptr<Session> FindInMemory(const std::string& owner,
                                        const std::string& id) {
    return table_->Find(owner, id);
  }
  // Null unless it can be had without the store. Then ask Fetch, whose callback
  // always comes from a store thread.
  std::shared_ptr<Session> FindWithoutStore(const std::string& owner,
                                            const std::string& id)
      ABSL_LOCKS_EXCLUDED(mutex_);
  void Fetch(const std::string& owner, const std::string& id, Found found);
  // The two in one.
  void Find(const std::string& owner, const std::string& id, Found found);

  // A session with no name. GiveBack must follow, and does nothing to others.
  absl::Status CreateTemporary(const std::string& owner,
                               std::shared_ptr<Session>* session);
  static void ReleaseTemporary(const std::shared_ptr<Session>& session);

  // A new session that nobody else can find until it is published. An empty
  // `id` asks for one that cannot be guessed.
  absl::Status CreateDraft(const std::string& owner, const std::string& id,
                           const SessionLimits& limits,
                           std::shared_ptr<Session>* draft);
  // `snapshot` is what a durable one holds, if anything, and lasts until
  // `done`.
  void Publish(const std::shared_ptr<Session>& draft, bool has_chosen_name,
               bool durable, std::string_view snapshot, Described done);

  // None of these brings a session into memory.
  void Describe(const std::string& owner, const std::string& id,
                Described done);
  // The first `count` whose ids sort after `id`.
  void ListAfter(const std::string& owner, const std::string& id, size_t count,
                 Listed done);
  void Delete(const std::string& owner, const std::string& id, Done done);

 private:
  using Name = std::pair<std::string, std::string>;
  struct StoreRequest {
    StoreThreads::Work work;
    Done done;
    TimePoint queued_at = Clock::now();
  };

  // Has a store thread run it, once those before it for that name are done.
  void PostInOrder(const Name& name, StoreRequest request)
      ABSL_LOCKS_EXCLUDED(mutex_);
  void Post(const Name& name, StoreRequest request);

  // These run in such errands.
  absl::Status Load(Store& store, const Name& name,
                    std::shared_ptr<Session>* session);
  absl::Status Insert(Store& store, const std::shared_ptr<Session>& draft,
                      bool durable, std::string_view snapshot);

  std::shared_ptr<Session> FindOrdinary(const std::string& owner,
                                        const std::string& id);
  // Takes it out of memory, and then calls `then`. False if another has.
  bool Evict(const std::shared_ptr<Session>& session,
             const std::function<void()>& then = {});
  // Adds what only the daemon that runs it knows.
  void AddLiveState(const std::string& owner, SessionInfo* info);

  Resources& resources_;
  const std::shared_ptr<SessionTable> table_;

  Mutex mutex_;
  // The names that have an errand under way, and those that wait behind it.
  std::map<Name, std::deque<StoreRequest>> store_requests_
      ABSL_GUARDED_BY(mutex_);
};

}  // namespace tcleval

#endif  // SERVER_SESSION_CATALOG_H_
