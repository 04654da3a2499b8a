// Finds, creates, lists and deletes sessions, whether they are in memory, in
// the store, or both. An ordinary session and a durable session cannot have the
// same name.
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

// Thread-safe, and never runs Tcl code. Each callback is called once, with no
// lock held, either before the method returns or later from another thread.
// Requests that load, create or delete the same name are served in order.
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

  // Returns null if the session is not in memory. A durable session that this
  // returns may since have been deleted from the store.
  std::shared_ptr<Session> FindInMemory(const std::string& owner,
                                        const std::string& id) {
    return table_->Find(owner, id);
  }
  // Returns the session if it can be used without asking the store, and
  // otherwise null. In that case call Fetch, which always calls `found` from a
  // store thread.
  std::shared_ptr<Session> FindWithoutStore(const std::string& owner,
                                            const std::string& id)
      ABSL_LOCKS_EXCLUDED(mutex_);
  void Fetch(const std::string& owner, const std::string& id, Found found);
  // Tries FindWithoutStore, and then Fetch.
  void Find(const std::string& owner, const std::string& id, Found found);

  // Creates a session with no name, for one call or stream. ReleaseTemporary
  // must follow; it does nothing to a session that has a name.
  absl::Status CreateTemporary(const std::string& owner,
                               std::shared_ptr<Session>* session);
  static void ReleaseTemporary(const std::shared_ptr<Session>& session);

  // Creates a session that nobody else can find until it is published. An empty
  // `id` asks for a random one that cannot be guessed.
  absl::Status CreateDraft(const std::string& owner, const std::string& id,
                           const SessionLimits& limits,
                           std::shared_ptr<Session>* draft);
  // Adds `draft` to the catalog. For a durable session, `snapshot` is the
  // initial state to store, and may be empty. It must stay valid until `done`
  // is called.
  void Publish(const std::shared_ptr<Session>& draft, bool has_chosen_name,
               bool durable, std::string_view snapshot, Described done);

  // None of the next three methods loads a session into memory.
  void Describe(const std::string& owner, const std::string& id,
                Described done);
  // Lists the first `count` of `owner`'s sessions whose ids sort after `id`.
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

  // Has a store thread run `request`, once all earlier requests for `name` have
  // completed.
  void PostInOrder(const Name& name, StoreRequest request)
      ABSL_LOCKS_EXCLUDED(mutex_);
  void Post(const Name& name, StoreRequest request);

  // These two run on a store thread, inside a request from PostInOrder.
  absl::Status Load(Store& store, const Name& name,
                    std::shared_ptr<Session>* session);
  absl::Status Insert(Store& store, const std::shared_ptr<Session>& draft,
                      bool durable, std::string_view snapshot);
  // Finds out why the store did not insert `draft`.
  absl::Status ExplainRefusal(Store& store, const Session& draft) const;

  std::shared_ptr<Session> FindOrdinary(const std::string& owner,
                                        const std::string& id);
  // Removes `session` from memory, and calls `then` once its interpreter is
  // gone. Returns false if another thread has already removed the session.
  bool Evict(const std::shared_ptr<Session>& session,
             const std::function<void()>& then = {});
  // Adds to a stored session's `info` what only its copy in memory knows, such
  // as whether it is busy.
  void AddLiveState(const std::string& owner, SessionInfo* info);

  Resources& resources_;
  const std::shared_ptr<SessionTable> table_;

  Mutex mutex_;
  // Each name that has a store request in progress, with the requests that are
  // queued behind that one.
  std::map<Name, std::deque<StoreRequest>> store_requests_
      ABSL_GUARDED_BY(mutex_);
};

}  // namespace tcleval

#endif  // SERVER_SESSION_CATALOG_H_
