// A session's event loop: timers, idle callbacks and channel events. All the
// session's interpreters share it, and pending events persist from one
// evaluation to the next. The loop runs handlers only inside RunOne and
// RunIdleCallbacks.
#ifndef INTERP_IO_EVENTS_EVENT_LOOP_H_
#define INTERP_IO_EVENTS_EVENT_LOOP_H_

#include <chrono>
#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <utility>

#include "interp/io/channels/channel.h"
#include "interp/runtime/extension.h"
#include "interp/value/memory.h"
#include "interp/vm/archive.h"
#include "interp/vm/interp.h"

namespace tcl {

class Runtime;

class EventLoop final : public Extension {
 public:
  using Time = std::chrono::steady_clock::time_point;
  using Id = int64_t;

  // A script scheduled by `after`.
  struct Callback {
    Ref<Interp> interp;
    Value script;
    std::optional<Time> due;  // Empty for an idle callback.
  };
  // Ordered by Id, so the oldest comes first.
  using Callbacks = std::map<Id, Callback, std::less<>,
                             Allocator<std::pair<const Id, Callback>>>;

  static EventLoop& Of(Interp& in);

  // These run no Tcl code.
  Id Schedule(Interp& in, Value script, std::optional<Time> due);
  void HandleErrorsWhenIdle(Interp& in);
  void Cancel(Id id) noexcept;
  // The scripts of all interpreters, by the N of "after#N".
  const Callbacks& scripts() const { return scripts_; }

  // Runs one channel event, or the timers that are due, or else the idle
  // callbacks. Returns whether anything ran.
  bool RunOne();
  bool RunIdleCallbacks();
  // Returns when the next timer is due. If there is no timer and RunOne has
  // returned false, no event can ever arrive.
  std::optional<Time> next_due() const;

  void Clear() noexcept override;

  Value Save(Saver& saver, Interp& in) const override;
  void Load(Loader& loader, Fields& saved);

  explicit EventLoop(Runtime& runtime);

 private:
  template <typename T>
  using Set = std::set<T, std::less<>, Allocator<T>>;

  bool RunTimers();
  bool RunChannelEvent();
  void FindReadyChannels();
  void Run(Id id);

  Runtime& runtime_;
  // Wall-clock time minus steady-clock Time. Timers are saved as wall-clock
  // times, since a Time may mean nothing to the process that loads them.
  const std::chrono::microseconds clock_offset_;
  Callbacks scripts_;
  Id next_id_ = 0;
  Set<std::pair<Time, Id>> timers_;
  Set<Id> idle_;
  // The interpreters that have queued background errors. Each is paired with
  // the Id of the next script to be scheduled after its error, which orders the
  // error among the idle callbacks.
  Vector<std::pair<Id, Ref<Interp>>> failed_;
  // The channels that FindReadyChannels found and that have not yet been
  // notified.
  Vector<Ref<Channel>> ready_;
};

// Flushes the standard channels, and then pauses the job until `until` without
// holding a thread. May return sooner. Ends by calling CheckMayContinue, so it
// may fail and may run Tcl code.
Code WaitUntil(Interp& in, EventLoop::Time until);

// Raises an error if `in` has been deleted or cancelled, or has exceeded its
// limits. May run Tcl code.
Code CheckMayContinue(Interp& in);

// Describes how the event loop is saved and loaded; see vm/archive.h.
extern const SavedType kSavedEvents;

}  // namespace tcl

#endif  // INTERP_IO_EVENTS_EVENT_LOOP_H_
