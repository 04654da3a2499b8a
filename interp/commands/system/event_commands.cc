// Commands that schedule scripts and run the event loop.
#include <algorithm>
#include <charconv>

#include "interp/commands/system/families.h"
#include "interp/io/events/background_errors.h"
#include "interp/io/events/event_loop.h"
#include "interp/value/number.h"
#include "interp/value/text.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

using Clock = std::chrono::steady_clock;
using Script = EventLoop::Callbacks::value_type;

constexpr std::string_view kIdPrefix = "after#";

Value IdName(EventLoop::Id id) { return Value(Cat(kIdPrefix, id)); }

// Returns the pending script of `in` whose id is `name`, or null.
const Script* FindById(Interp& in, std::string_view name) {
  if (!name.starts_with(kIdPrefix)) return nullptr;
  EventLoop::Id id = 0;
  const auto [end, error] =
      std::from_chars(name.begin() + kIdPrefix.size(), name.end(), id);
  if (error != std::errc() || end != name.end()) return nullptr;
  const EventLoop::Callbacks& scripts = EventLoop::Of(in).scripts();
  const auto found = scripts.find(id);
  return found != scripts.end() && found->second.interp == &in ? &*found
                                                               : nullptr;
}

// Returns the newest pending script of `in` whose text is `text`, or null.
const Script* FindByText(Interp& in, const Value& text) {
  const EventLoop::Callbacks& scripts = EventLoop::Of(in).scripts();
  for (auto script = scripts.rbegin(); script != scripts.rend(); ++script) {
    Poll();
    if (script->second.interp == &in && script->second.script == text) {
      return &*script;
    }
  }
  return nullptr;
}

Code Schedule(Interp& in, Args words, std::optional<EventLoop::Time> due) {
  return in.Ok(IdName(EventLoop::Of(in).Schedule(in, ScriptOf(words), due)));
}

Code AfterDelay(Interp& in, int64_t milliseconds, Args words) {
  constexpr int64_t kCentury = int64_t{100} * 365 * 24 * 60 * 60 * 1000;
  const EventLoop::Time due =
      Clock::now() +
      std::chrono::milliseconds(std::clamp<int64_t>(milliseconds, 0, kCentury));
  if (!words.empty()) return Schedule(in, words, due);
  while (Clock::now() < due) TCL_TRY(WaitUntil(in, due));
  return in.Ok();
}

Code AfterCancel(Interp& in, Args args) {
  if (args.size() < 3) return in.WrongArgs(args.first(2), "id|command");
  const Value text = ScriptOf(args.subspan(2));
  const Script* script = FindById(in, text.str());
  if (script == nullptr) script = FindByText(in, text);
  if (script != nullptr) EventLoop::Of(in).Cancel(script->first);
  return in.Ok();
}

Code AfterIdle(Interp& in, Args args) {
  if (args.size() < 3)
    return in.WrongArgs(args.first(2), "script ?script ...?");
  return Schedule(in, args.subspan(2), std::nullopt);
}

Code AfterInfo(Interp& in, Args args) {
  if (args.size() > 3) return in.WrongArgs(args.first(2), "?id?");
  if (args.size() == 2) {
    const EventLoop::Callbacks& scripts = EventLoop::Of(in).scripts();
    List names;
    for (auto script = scripts.rbegin(); script != scripts.rend(); ++script) {
      Poll();
      if (script->second.interp == &in) names.Append(IdName(script->first));
    }
    return in.Ok(std::move(names));
  }
  const Script* script = FindById(in, args[2].str());
  if (script == nullptr) {
    return in.Error(Cat("event \"", args[2], "\" doesn't exist"),
                    {"TCL", "LOOKUP", "EVENT", args[2].str()});
  }
  return in.Ok(List{script->second.script,
                    Value(script->second.due ? "timer" : "idle")});
}

Code AfterCommand(Interp& in, Args args) {
  static constexpr std::string_view kNames[] = {"cancel", "idle", "info"};
  constexpr CommandFunction kFunctions[] = {AfterCancel, AfterIdle, AfterInfo};
  if (Classify(args[1]) == NumberKind::kInt) {
    return AfterDelay(in, IntOf(args[1]), args.subspan(2));
  }
  const int index = FindOption(args[1].str(), kNames);
  if (index >= 0) return kFunctions[index](in, args);
  return in.Error(Cat("bad argument \"", args[1],
                      "\": must be cancel, idle, info, or an integer"),
                  {"TCL", "LOOKUP", "INDEX", "argument", args[1].str()});
}

// Shortens the time limit's error message, since `update` and `vwait` do not
// say which of the interpreter's limits was exceeded.
Code ShortenLimitError(Interp& in, Code code) {
  if (code == kOk || in.result() != "time limit exceeded") return code;
  return in.Error("limit exceeded");
}

Code UpdateCommand(Interp& in, Args args) {
  static constexpr std::string_view kOptions[] = {"idletasks"};
  const bool only_idle = args.size() == 2;
  if (int option = 0; only_idle) {
    TCL_TRY(GetOption(in, args[1], kOptions, &option));
  }
  EventLoop& loop = EventLoop::Of(in);
  while (only_idle ? loop.RunIdleCallbacks() : loop.RunOne()) {
    TCL_TRY(ShortenLimitError(in, CheckMayContinue(in)));
  }
  return in.Ok();
}

// The trace with which `vwait` detects that its variable was written or unset.
class ChangeWatcher final : public VarTrace {
 public:
  ChangeWatcher() : VarTrace(kWrite | kUnset) {}

  Code Fire(Interp& /*in*/, const Value& /*name*/, const Value& /*index*/,
            Event /*event*/) override {
    has_fired = true;
    return kOk;
  }

  Value Save() const override { return {}; }

  bool has_fired = false;
};

Code VwaitCommand(Interp& in, Args args) {
  FoundVar found;
  TCL_TRY(LookUpVar(in, VarName(args[1], VarScope::kGlobal), /*create=*/true,
                    "trace", &found));
  const Ref<ChangeWatcher> watcher = New<ChangeWatcher>();
  AddVarTrace(*found.var, watcher);
  const Finally stop_watching([&] { RemoveVarTrace(*found.var, *watcher); });

  EventLoop& loop = EventLoop::Of(in);
  while (!watcher->has_fired) {
    if (loop.RunOne()) {
      TCL_TRY(ShortenLimitError(in, CheckMayContinue(in)));
    } else if (loop.next_due() ||
               (in.watchdog != nullptr && in.watchdog->has_deadline())) {
      const auto due = loop.next_due().value_or(EventLoop::Time::max());
      TCL_TRY(ShortenLimitError(in, WaitUntil(in, due)));
    } else {
      return in.Error(
          Cat("can't wait for variable \"", args[1], "\": would wait forever"),
          {"TCL", "EVENT", "NO_SOURCES"});
    }
  }
  return in.Ok();
}

constexpr Builtin kCommands[] = {
    {"after", 1, kMany, "option ?arg ...?", AfterCommand},
    {"update", 0, 1, "?idletasks?", UpdateCommand},
    {"vwait", 1, 1, "name", VwaitCommand},
    {"tcl::Bgerror", 2, 2, "msg options", DefaultBackgroundErrorHandler},
};

}  // namespace

Family EventFamily() { return {.commands = kCommands}; }

}  // namespace tcl
