#include "interp/children/limits.h"

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <optional>
#include <string_view>
#include <utility>

#include "interp/children/tree.h"
#include "interp/io/events/background_errors.h"
#include "interp/runtime/extension.h"
#include "interp/value/text.h"
#include "interp/vm/archive.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

enum class Kind { kCommands, kTime };

constexpr int64_t kMillisecondsPerSecond = 1000;

// The `-command` script of a limit, which runs in the ancestor that set it when
// the limit is exceeded.
struct Callback final : RefCounted {
  Ref<Interp> owner;  // Null once the callback is removed.
  Value script;
  bool is_running = false;
};

// The command limit or the time limit of one interpreter.
struct Limit {
  Callback* CallbackOf(const Interp& owner) const {
    for (const Ref<Callback>& callback : callbacks) {
      if (callback->owner == &owner) return callback.get();
    }
    return nullptr;
  }
  void SetCallback(Interp& owner, const Value& script);

  // A count of commands, or milliseconds since the epoch. Unset for no limit.
  std::optional<int64_t> bound;
  int granularity = 1;
  int ticks = 0;  // Checks skipped since `bound` was last tested.
  bool is_exceeded = false;
  Vector<Ref<Callback>> callbacks;
};

void Limit::SetCallback(Interp& owner, const Value& script) {
  if (const Ref<Callback> old = CallbackOf(owner)) {
    old->owner = nullptr;
    std::erase(callbacks, old.get());
  }
  if (script.empty()) return;
  Ref<Callback> callback = New<Callback>();
  callback->owner = &owner;
  callback->script = script;
  callbacks.push_back(std::move(callback));
}

// Returns the number to compare with Limit::bound: the command count, including
// the command that is about to run, or the current time.
int64_t CurrentUsage(Interp& in, Kind kind) {
  if (kind == Kind::kCommands) return in.command_count + 1;
  const auto now = in.runtime().host().Now().time_since_epoch();
  return std::chrono::ceil<std::chrono::milliseconds>(now).count();
}

void RunCallback(Interp& limited, Callback& callback) {
  const Ref<Interp> owner = callback.owner;
  if (!owner || callback.is_running) return;
  const ScopedValue<bool> running(callback.is_running, true);
  CrossInterpCall cross_call(limited, *owner);
  RunHandler(*owner, callback.script);
  cross_call.End();
}

// An interpreter's `interp limit` settings and any pending `interp cancel`. It
// is installed as the interpreter's Watchdog only while there is something to
// check, since the code is then compiled with extra instructions.
class InterpLimits final : public Extension, public Watchdog {
 public:
  explicit InterpLimits(Interp& in) : in_(in) {
    of(Kind::kTime).granularity = 10;
  }

  Code Check(Interp& in) override;
  Code CheckWhileWaiting(Interp& in) override;
  bool has_deadline() const override {
    return limits_[static_cast<int>(Kind::kTime)].bound.has_value();
  }
  void Clear() noexcept override;
  Value Save(Saver& saver, Interp& in) const override;
  void Load(Loader& loader, Fields& saved);

  Limit& of(Kind kind) { return limits_[static_cast<int>(kind)]; }
  void OnBoundChanged(Kind kind) noexcept;

  void Cancel(bool unwinds, const Value& message);
  bool is_canceled() const { return is_canceled_; }
  Code DeliverCancel();

 private:
  Code Enforce(Kind kind);
  void WatchIfNeeded() noexcept;

  Interp& in_;
  Limit limits_[2];
  bool is_canceled_ = false;
  bool cancel_unwinds_ = false;
  Value cancel_message_;
};

Code CancelError(Interp& in, bool unwinds, Value message) {
  if (!message) message = Value(unwinds ? "eval unwound" : "eval canceled");
  return in.Error(
      message.str(),
      {"TCL", "CANCEL", unwinds ? "IUNWIND" : "ICANCEL", message.str()});
}

Code InterpLimits::Check(Interp& /*in*/) {
  if (is_canceled_) return DeliverCancel();
  // A callback may delete the interpreter, which drops its reference to `this`.
  const Ref<InterpLimits> self = this;
  for (const Kind kind : {Kind::kCommands, Kind::kTime}) {
    Limit& limit = of(kind);
    if (limit.bound &&
        (limit.is_exceeded || ++limit.ticks >= limit.granularity)) {
      limit.ticks = 0;
      TCL_TRY(Enforce(kind));
    }
  }
  return kOk;
}

Code InterpLimits::CheckWhileWaiting(Interp& /*in*/) {
  const Ref<InterpLimits> self = this;
  return is_canceled_ ? DeliverCancel() : Enforce(Kind::kTime);
}

Code InterpLimits::Enforce(Kind kind) {
  Limit& limit = of(kind);
  const auto is_passed = [&] {
    return limit.bound && CurrentUsage(in_, kind) > *limit.bound;
  };
  if (!is_passed()) return kOk;
  for (const Ref<Callback>& callback : Vector<Ref<Callback>>(limit.callbacks)) {
    RunCallback(in_, *callback);
  }
  if (!is_passed()) return kOk;
  limit.is_exceeded = true;
  in_.is_unwinding = true;
  return kind == Kind::kTime
             ? in_.Error("time limit exceeded", {"TCL", "LIMIT", "TIME"})
             : in_.Error("command count limit exceeded",
                         {"TCL", "LIMIT", "COMMANDS"});
}

void InterpLimits::OnBoundChanged(Kind kind) noexcept {
  if (std::exchange(of(kind).is_exceeded, false)) in_.is_unwinding = false;
  WatchIfNeeded();
}

void InterpLimits::WatchIfNeeded() noexcept {
  const bool is_needed =
      is_canceled_ || of(Kind::kCommands).bound || of(Kind::kTime).bound;
  if (is_needed == (in_.watchdog != nullptr)) return;
  in_.watchdog = is_needed ? this : nullptr;
  in_.InvalidateCompiledCode();
}

void InterpLimits::Clear() noexcept {
  for (Limit& limit : limits_) limit = {};
  in_.watchdog = nullptr;
}

Value InterpLimits::Save(Saver& saver, Interp& /*in*/) const {
  List fields;
  AddFields(&fields, kSavedLimits.kind);
  for (const Limit& limit : limits_) {
    List callbacks;
    for (const Ref<Callback>& callback : limit.callbacks)
      AddFields(&callbacks, saver.IdOf(callback->owner.get()),
                callback->script);
    AddFields(&fields,
              Optional(limit.bound ? Value::Int(*limit.bound) : Value()),
              limit.granularity, limit.ticks, limit.is_exceeded, callbacks);
  }
  AddFields(&fields, is_canceled_, cancel_unwinds_, Optional(cancel_message_));
  return fields.ToValue();
}

void InterpLimits::Load(Loader& loader, Fields& saved) {
  for (Limit& limit : limits_) {
    if (const Value bound = saved.Optional()) {
      limit.bound = std::clamp(Fields::AsInt(bound, INT64_MIN, INT64_MAX),
                               -Fields::kLarge, Fields::kLarge);
    }
    limit.granularity = static_cast<int>(saved.Int(1, INT32_MAX));
    limit.ticks = static_cast<int>(saved.Int(0, INT32_MAX - 1));
    limit.is_exceeded = saved.Bool();
    for (Fields callbacks = saved.Nested(); callbacks.has_more();) {
      Interp* owner = loader.FindInterp(callbacks.Next());
      const Value script = callbacks.Next();
      if (owner != nullptr) limit.SetCallback(*owner, script);
    }
  }
  is_canceled_ = saved.Bool();
  cancel_unwinds_ = saved.Bool();
  cancel_message_ = saved.Optional();
  WatchIfNeeded();
}

void InterpLimits::Cancel(bool unwinds, const Value& message) {
  is_canceled_ = true;
  cancel_unwinds_ = unwinds;
  cancel_message_ = message;
  WatchIfNeeded();
}

Code InterpLimits::DeliverCancel() {
  is_canceled_ = false;
  WatchIfNeeded();
  if (cancel_unwinds_) in_.is_unwinding = true;
  return CancelError(in_, cancel_unwinds_, std::move(cancel_message_));
}

// ---- Options.

enum class Option { kCommand, kGranularity, kMilliseconds, kSeconds, kValue };

constexpr std::string_view kOptions[] = {"-command", "-granularity",
                                         "-milliseconds", "-seconds", "-value"};
constexpr std::string_view kCommandOptions[] = {"-command", "-granularity",
                                                "-value"};

Names OptionsOf(Kind kind) {
  return kind == Kind::kTime ? Names(kOptions).first(4) : kCommandOptions;
}

Option OptionNamed(std::string_view name) {
  return static_cast<Option>(FindOption(name, kOptions, Match::kExact));
}

Code ReadOption(Interp& in, Kind kind, const Value& word, Option* option) {
  size_t index = 0;
  TCL_TRY(GetOption(in, word, OptionsOf(kind), &index));
  *option = OptionNamed(OptionsOf(kind)[index]);
  return kOk;
}

Value ShowOption(Interp& in, const Limit& limit, Option option) {
  if (option == Option::kGranularity) return Value::Int(limit.granularity);
  if (option == Option::kCommand) {
    const Callback* callback = limit.CallbackOf(in);
    return callback == nullptr ? Value::Empty() : callback->script;
  }
  if (!limit.bound) return Value::Empty();
  if (option == Option::kValue) return Value::Int(*limit.bound);
  return Value::Int(option == Option::kSeconds
                        ? *limit.bound / kMillisecondsPerSecond
                        : *limit.bound % kMillisecondsPerSecond);
}

// The value of a numeric option. An option that is given as "" removes the
// limit, and has `is_given` set but no `value`.
struct Amount {
  bool is_given = false;
  std::optional<int64_t> value;
};

// The options of one `interp limit` call.
struct LimitOptions {
  Value script;
  Amount granularity;
  Amount milliseconds;
  Amount seconds;
  Amount commands;
};

Code ReadAmount(Interp& in, const Value& word, std::string_view what, int least,
                Amount* amount) {
  *amount = {.is_given = true};
  if (least == 0 && word.empty()) return kOk;
  if (what == "seconds") {
    // Later times are never reached, and would overflow in milliseconds.
    constexpr int64_t kLatest = int64_t{1} << 40;
    int64_t seconds = 0;
    TCL_TRY(GetWide(in, word, &seconds));
    amount->value = std::min(seconds, kLatest);
  } else {
    int number = 0;
    TCL_TRY(GetInt(in, word, &number));
    amount->value = number;
  }
  if (amount->value >= least) return kOk;
  return in.Error(Cat(what, " must be at least ", least),
                  {"TCL", "OPERATION", "INTERP", "BADVALUE"});
}

Code ReadChange(Interp& in, Option option, const Value& word,
                LimitOptions* changes) {
  switch (option) {
    case Option::kGranularity:
      return ReadAmount(in, word, "granularity", 1, &changes->granularity);
    case Option::kMilliseconds:
      return ReadAmount(in, word, "milliseconds", 0, &changes->milliseconds);
    case Option::kSeconds:
      return ReadAmount(in, word, "seconds", 0, &changes->seconds);
    case Option::kValue:
      return ReadAmount(in, word, "command limit value", 0, &changes->commands);
    default:
      changes->script = word;
      return kOk;
  }
}

Code ChangeTime(Interp& in, const Amount& seconds, const Amount& milliseconds,
                std::optional<int64_t>* bound) {
  const bool lifts = seconds.is_given && !seconds.value;
  if (milliseconds.is_given && milliseconds.value.has_value() == lifts) {
    return in.Error(
        lifts ? "may only set -milliseconds if -seconds is not also being reset"
              : "may only reset -milliseconds if -seconds is also being reset",
        {"TCL", "OPERATION", "INTERP", "BADUSAGE"});
  }
  const int64_t old = bound->value_or(0);
  if (lifts) {
    bound->reset();
  } else if (seconds.is_given || milliseconds.is_given) {
    *bound = (seconds.value ? *seconds.value : old / kMillisecondsPerSecond) *
                 kMillisecondsPerSecond +
             milliseconds.value.value_or(old % kMillisecondsPerSecond);
  }
  return kOk;
}

Code ChangeLimit(Interp& in, InterpLimits& limits, Kind kind, Args options) {
  LimitOptions changes;
  for (size_t i = 0; i < options.size(); i += 2) {
    Option option{};
    TCL_TRY(ReadOption(in, kind, options[i], &option));
    TCL_TRY(ReadChange(in, option, options[i + 1], &changes));
  }
  Limit& limit = limits.of(kind);
  TCL_TRY(ChangeTime(in, changes.seconds, changes.milliseconds, &limit.bound));
  if (changes.commands.is_given) limit.bound = changes.commands.value;
  limit.granularity =
      static_cast<int>(changes.granularity.value.value_or(limit.granularity));
  limits.OnBoundChanged(kind);
  if (changes.script) limit.SetCallback(in, changes.script);
  return kOk;
}

}  // namespace

Code ConfigureLimit(Interp& in, Interp& target, Args words, size_t type) {
  static constexpr std::string_view kKinds[] = {"commands", "time"};
  Kind kind{};
  TCL_TRY(GetOption(in, words[type], kKinds, &kind, "limit type"));
  if (&target == &in) {
    return in.Error("limits on current interpreter inaccessible",
                    {"TCL", "OPERATION", "INTERP", "SELF"});
  }
  InterpLimits& limits = target.State<InterpLimits>();
  const Args options = words.subspan(type + 1);
  if (options.empty()) {
    Dict all;
    for (const std::string_view name : OptionsOf(kind)) {
      all.Put(name, ShowOption(in, limits.of(kind), OptionNamed(name)));
    }
    return in.Ok(std::move(all));
  }
  if (options.size() == 1) {
    Option option{};
    TCL_TRY(ReadOption(in, kind, options[0], &option));
    return in.Ok(ShowOption(in, limits.of(kind), option));
  }
  if (options.size() % 2 != 0) {
    return in.WrongArgs(words.first(type + 1), "?-option value ...?");
  }
  return ChangeLimit(in, limits, kind, options);
}

void InheritLimits(Interp& child) {
  auto* parent_limits = child.parent->extensions.Find<InterpLimits>();
  if (parent_limits == nullptr) return;
  for (const Kind kind : {Kind::kCommands, Kind::kTime}) {
    const Limit& inherited = parent_limits->of(kind);
    if (!inherited.bound) continue;
    InterpLimits& limits = child.State<InterpLimits>();
    limits.of(kind).bound = kind == Kind::kTime ? *inherited.bound : 0;
    limits.of(kind).granularity = inherited.granularity;
    limits.OnBoundChanged(kind);
  }
}

void Cancel(Interp& target, bool unwinds, const Value& message) {
  Vector<Interp*> pending = {&target};
  while (!pending.empty()) {
    Interp& next = *pending.back();
    pending.pop_back();
    const InterpNode& node = next.State<InterpNode>();
    if (&next == &target || node.active_calls > 0) {
      next.State<InterpLimits>().Cancel(unwinds, message);
    }
    for (const auto& entry : node.children) {
      pending.push_back(&entry.value->child());
    }
  }
}

Code CheckCanceled(Interp& in, Code code, bool began_to_unwind) {
  if (in.watchdog != nullptr && in.State<InterpLimits>().is_canceled()) {
    in.ResetResult();
    return in.State<InterpLimits>().DeliverCancel();
  }
  if (code == kError || !began_to_unwind) return code;
  in.ResetResult();
  return CancelError(in, /*unwinds=*/true, {});
}

namespace {

void LoadLimits(Loader& loader, Interp& in, Fields& saved) {
  in.State<InterpLimits>().Load(loader, saved);
}

}  // namespace

const SavedType kSavedLimits = {.kind = SavedKind{33},
                                .load_interp_extension = LoadLimits};

}  // namespace tcl
