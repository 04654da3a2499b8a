#include "interp/io/events/event_loop.h"

#include <algorithm>

#include "interp/io/channels/channel_registry.h"
#include "interp/io/events/background_errors.h"
#include "interp/vm/archive.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

using Clock = std::chrono::steady_clock;

// How often a waiting interpreter's `interp limit` limits are checked.
constexpr std::chrono::milliseconds kWatchdogInterval(10);

// Cancels an interpreter's `after` scripts when the interpreter goes away.
class Canceller final : public Transient {
 public:
  explicit Canceller(Interp& in) : interp_(&in), loop_(&EventLoop::Of(in)) {}

  void Clear() noexcept override {
    const EventLoop::Callbacks& scripts = loop_->scripts();
    for (auto next = scripts.begin(); next != scripts.end();) {
      const auto& [id, callback] = *next++;
      if (callback.interp == interp_) loop_->Cancel(id);
    }
  }

 private:
  const Interp* interp_;
  const Ref<EventLoop> loop_;
};

}  // namespace

EventLoop::EventLoop(Runtime& runtime)
    : runtime_(runtime),
      clock_offset_(std::chrono::floor<std::chrono::microseconds>(
          runtime.host().Now().time_since_epoch() -
          Clock::now().time_since_epoch())) {}

EventLoop& EventLoop::Of(Interp& in) { return in.runtime().State<EventLoop>(); }

EventLoop::Id EventLoop::Schedule(Interp& in, Value script,
                                  std::optional<Time> due) {
  in.State<Canceller>();
  const Id id = next_id_++;
  // If the insertion into `scripts_` throws, the id stays in `timers_` or
  // `idle_`. That is harmless, because Run ignores an id that has no script.
  if (due) {
    timers_.emplace(*due, id);
  } else {
    idle_.insert(id);
  }
  scripts_.emplace(id, Callback{&in, std::move(script), due});
  return id;
}

void EventLoop::HandleErrorsWhenIdle(Interp& in) {
  const auto is_this = [&](const auto& entry) { return entry.second == &in; };
  if (std::none_of(failed_.begin(), failed_.end(), is_this)) {
    failed_.emplace_back(next_id_, &in);
  }
}

void EventLoop::Cancel(Id id) noexcept {
  const auto found = scripts_.find(id);
  if (found == scripts_.end()) return;
  if (const std::optional<Time> due = found->second.due) {
    timers_.erase({*due, id});
  } else {
    idle_.erase(id);
  }
  scripts_.erase(found);
}

void EventLoop::Run(Id id) {
  Poll();
  if (const auto node = scripts_.extract(id)) {
    const Callback& callback = node.mapped();
    RunHandler(*callback.interp, callback.script, "\n    (\"after\" script)");
  }
}

bool EventLoop::RunOne() {
  Poll();
  if (RunChannelEvent()) return true;
  // Timers and channel events alternate, so that neither starves the other.
  FindReadyChannels();
  return RunTimers() || RunChannelEvent() || RunIdleCallbacks();
}

// Runs the timers that are due. Here and in RunIdleCallbacks, a script that a
// handler schedules waits for a later iteration of the event loop.
bool EventLoop::RunTimers() {
  if (timers_.empty()) return false;
  const Time now = Clock::now();
  const Id end = next_id_;
  bool has_run = false;
  while (!timers_.empty()) {
    const auto [due, id] = *timers_.begin();
    if (due > now || id >= end) break;
    timers_.erase(timers_.begin());
    Run(id);
    has_run = true;
  }
  return has_run;
}

bool EventLoop::RunIdleCallbacks() {
  const Id end = next_id_;
  size_t failed_count = failed_.size();
  for (bool has_run = false;; has_run = true) {
    const Id id = idle_.empty() ? end : std::min(*idle_.begin(), end);
    if (failed_count > 0 && !failed_.empty() && failed_.front().first <= id) {
      const Ref<Interp> interp = failed_.front().second;
      failed_.erase(failed_.begin());
      --failed_count;
      HandleBackgroundErrors(*interp);
    } else if (id < end) {
      idle_.erase(id);
      Run(id);
    } else {
      return has_run;
    }
  }
}

void EventLoop::FindReadyChannels() {
  const auto* registry = runtime_.extensions.Find<ChannelRegistry>();
  if (registry == nullptr) return;
  for (const auto& entry : registry->watched()) {
    if (entry.value->ready_events() != 0) ready_.push_back(entry.value);
  }
  std::reverse(ready_.begin(), ready_.end());
}

bool EventLoop::RunChannelEvent() {
  while (!ready_.empty()) {
    const Ref<Channel> channel = std::move(ready_.back());
    ready_.pop_back();
    if (const Directions events = channel->ready_events()) {
      channel->Notify(events);
      return true;
    }
  }
  return false;
}

std::optional<EventLoop::Time> EventLoop::next_due() const {
  if (timers_.empty()) return std::nullopt;
  return timers_.begin()->first;
}

Value EventLoop::Save(Saver& saver, Interp& /*in*/) const {
  using std::chrono::microseconds;
  List scripts;
  for (const auto& [id, callback] : scripts_) {
    Poll();
    Value due;
    if (callback.due) {
      due = Value::Int(
          (std::chrono::floor<microseconds>(callback.due->time_since_epoch()) +
           clock_offset_)
              .count());
    }
    AddFields(&scripts, id, saver.IdOf(callback.interp.get()), callback.script,
              Optional(due));
  }
  List failed;
  for (const auto& [id, interp] : failed_)
    AddFields(&failed, id, saver.IdOf(interp.get()));
  return Record(kSavedEvents.kind, scripts, failed, next_id_);
}

void EventLoop::Load(Loader& loader, Fields& saved) {
  using std::chrono::microseconds;
  constexpr int64_t kFarthest = microseconds(std::chrono::years(200)).count();
  for (Fields scripts = saved.Nested(); scripts.has_more();) {
    next_id_ = scripts.Int(next_id_);
    Interp* in = loader.FindInterp(scripts.Next());
    Value script = scripts.Next();
    std::optional<Time> due;
    if (const Value time = scripts.Optional()) {
      due = Time(microseconds(std::clamp(
          Fields::AsInt(time, -Fields::kLarge) - clock_offset_.count(),
          -kFarthest, kFarthest)));
    }
    if (in != nullptr) Schedule(*in, std::move(script), due);
  }
  for (Fields failed = saved.Nested(); failed.has_more();) {
    const Id id = failed.Int();
    if (Interp* in = loader.FindInterp(failed.Next()))
      failed_.emplace_back(id, in);
  }
  next_id_ = saved.Int(next_id_);
}

void EventLoop::Clear() noexcept {
  scripts_.clear();
  timers_.clear();
  idle_.clear();
  failed_.clear();
  ready_.clear();
}

Code WaitUntil(Interp& in, EventLoop::Time until) {
  FlushStandardChannels(in);
  if (in.watchdog != nullptr) {
    until = std::min(until, Clock::now() + kWatchdogInterval);
  }
  in.runtime().Wait(until);
  return CheckMayContinue(in);
}

Code CheckMayContinue(Interp& in) {
  if (in.is_deleted) {
    constexpr std::string_view kMessage =
        "attempt to call eval in deleted interpreter";
    return in.Error(kMessage, {"TCL", "IDELETE", kMessage});
  }
  return in.watchdog == nullptr ? kOk : in.watchdog->CheckWhileWaiting(in);
}

namespace {

void LoadEvents(Loader& loader, Interp& in, Fields& saved) {
  EventLoop::Of(in).Load(loader, saved);
}

}  // namespace

const SavedType kSavedEvents = {.kind = SavedKind{51},
                                .load_session_extension = LoadEvents};

}  // namespace tcl
