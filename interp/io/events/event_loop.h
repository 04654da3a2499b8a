// A session's event loop: timers, idle callbacks and channel events. All of its
// interpreters share it, and what is pending lasts from one evaluation to the
// next. Handlers run only inside RunOne.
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

  // Something that is to run later.
  struct Callback {
    Ref<Interp> interp;
    Value script;
    std::optional<Time> due;  // None: when the loop is idle.
  };
  // The oldest first.
  using Callbacks = std::map<Id, Callback, std::less<>,
                             Allocator<std::pair<const Id, Callback>>>;

  static EventLoop& Of(Interp& in);

  // These run no Tcl code.
  Id Schedule(Interp& in, Value script, std::optional<Time> due);
  void HandleErrorsWhenIdle(Interp& in);
  void Cancel(Id id) noexcept;
  // The scripts of all interpreters, by the N of "after#N".
  const Callbacks& scripts() const { return scripts_; }

  // Runs what is next due, and returns whether there was anything.
  bool RunOne();
  bool RunIdleCallbacks();
  // When the next timer is due. If there is none and RunOne has found nothing,
  // no event can ever come.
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
  // The time of day less the Time. A timer is saved as the first.
  const std::chrono::microseconds clock_offset_;
  Callbacks scripts_;
  Id next_id_ = 0;
  Set<std::pair<Time, Id>> timers_;
  Set<Id> idle_;
  // The interpreters that have background errors, each with the Id of the first
  // script that was scheduled after them.
  Vector<std::pair<Id, Ref<Interp>>> failed_;
  // Those that were ready at the last look and have not had their turn.
  Vector<Ref<Channel>> ready_;
};

// Waits until `until`, holding no thread, and may return sooner. It flushes the
// standard channels first. Fails if the interpreter's limits say so, and to ask
// them may run Tcl code.
Code WaitUntil(Interp& in, EventLoop::Time until);

// The error, if `in` has been deleted, cancelled or is past its limits. May run
// Tcl code.
Code CheckMayGoOn(Interp& in);

// How this state is saved and loaded; see archive.h.
extern const SavedType kSavedEvents;

}  // namespace tcl

#endif  // INTERP_IO_EVENTS_EVENT_LOOP_H_
