#include "interp/io/reflected_channel.h"

#include <cstdio>

#include "interp/io/channel_handler.h"
#include "interp/io/channel_table.h"
#include "interp/io/channels/channel_registry.h"
#include "interp/value/chars.h"
#include "interp/value/number.h"
#include "interp/value/text.h"

namespace tcl {
namespace {

constexpr std::string_view kMethods[] = {
    "blocking",   "cget", "cgetall", "configure", "finalize",
    "initialize", "read", "seek",    "watch",     "write"};

// Converts a handler's error to an errno value if its message is "EAGAIN" or a
// negated error number, which is how a handler reports a system error.
IoStatus AsSystemError(IoStatus status) {
  constexpr int kLastErrorNumber = 4095;
  const Value& message = status.message;
  if (message == "EAGAIN") return {EAGAIN};
  if (Classify(message) == NumberKind::kInt && IntOf(message) < 0 &&
      IntOf(message) >= -kLastErrorNumber) {
    return {static_cast<int>(-IntOf(message))};
  }
  return status;
}

// The driver of `chan create`, which forwards each operation to a Tcl handler.
class ReflectedDriver final : public ChannelDriver {
 public:
  ReflectedDriver(Interp& in, const Value& prefix)
      : handler_(in, prefix, ChannelRegistry::Of(in).NewName("rc"), kMethods) {}

  const ChannelHandler& handler() const { return handler_; }
  Directions watched_events() const { return watched_events_; }

  Code Initialize(Directions directions) {
    TCL_TRY(handler_.Initialize(directions));
    if (!handler_.Has("watch")) {
      return handler_.Reject("does not support all required methods");
    }
    for (const Directions direction : {kReadable, kWritable}) {
      const Value method = DirectionNames(direction);
      if ((directions & direction) != 0 && !handler_.Has(method.str())) {
        return handler_.Reject(Cat("lacks a \"", method, "\" method"));
      }
    }
    TCL_TRY(handler_.RequireBoth("cget", "cgetall"));
    return handler_.RequireBoth("cgetall", "cget");
  }

  IoStatus Read(size_t limit, String* out) override {
    Value data;
    IoStatus status =
        handler_.Call("read", {Value::Int(static_cast<int64_t>(limit))}, &data);
    if (!status.ok()) return AsSystemError(std::move(status));
    const Chars bytes = BytesOf(data);
    if (bytes.size() > limit) {
      return IoStatus::Failure("read delivered more than requested");
    }
    out->append(bytes.narrow());
    return {};
  }

  IoStatus Write(std::string_view* bytes) override {
    Value answer;
    IoStatus status = handler_.Call("write", {BinaryValue(*bytes)}, &answer);
    if (!status.ok()) return AsSystemError(std::move(status));
    int count = 0;
    TCL_TRY_IO(handler_.Convert(
        [&](Interp& in) { return GetInt(in, answer, &count); }));
    if (count == 0) return IoStatus::Failure("write wrote nothing");
    // As in tclsh, a negative count drops the bytes and is no error.
    const size_t written = count < 0 ? bytes->size() : count;
    if (written > bytes->size()) {
      return IoStatus::Failure("write wrote more than requested");
    }
    bytes->remove_prefix(written);
    return {};
  }

  IoStatus Close() override {
    return handler_.interp().is_deleted ? IoStatus()
                                        : handler_.Call("finalize");
  }

  bool can_seek() const override { return handler_.Has("seek"); }

  IoStatus Seek(int64_t offset, int origin, int64_t* position) override {
    const Value base(origin == SEEK_SET   ? "start"
                     : origin == SEEK_CUR ? "current"
                                          : "end");
    Value answer;
    TCL_TRY_IO(handler_.Call("seek", {Value::Int(offset), base}, &answer));
    TCL_TRY_IO(handler_.Convert(
        [&](Interp& in) { return GetWide(in, answer, position); }));
    if (*position >= 0) return {};
    return IoStatus::Failure("Tried to seek before origin");
  }

  IoStatus SetBlocking(bool blocking) override {
    if (!handler_.Has("blocking")) return {};
    return handler_.Call("blocking", {Value::Bool(blocking)});
  }

  IoStatus SetOption(const Value& name, const Value& value) override {
    if (!handler_.Has("configure")) return {ENOENT};
    return handler_.Call("configure", {name, value});
  }

  IoStatus GetOption(const Value& name, Value* value) override {
    if (!handler_.Has("cget")) return {ENOENT};
    return handler_.Call("cget", {name}, value);
  }

  IoStatus AppendOptions(List* names_and_values) override {
    if (!handler_.Has("cgetall")) return {};
    Value answer;
    List words;
    TCL_TRY_IO(handler_.Call("cgetall", {}, &answer));
    TCL_TRY_IO(handler_.Convert(
        [&](Interp& in) { return GetList(in, answer, &words); }));
    if (words.size() % 2 != 0) {
      return IoStatus::Failure(
          Cat("Expected list with even number of elements, got ", words.size(),
              words.size() == 1 ? " element" : " elements", " instead"));
    }
    names_and_values->AppendAll(words.elements());
    return {};
  }

  void Watch(Directions events) override {
    watched_events_ = events;
    static_cast<void>(handler_.Call("watch", {DirectionNames(events)}));
  }

  Directions ready_events() const override { return 0; }
  bool runs_scripts() const override { return true; }

 private:
  ChannelHandler handler_;
  Directions watched_events_ = 0;
};

// Returns the bottom driver of `channel` if `in` created it with `chan create`,
// and otherwise null.
const ReflectedDriver* OwnDriver(const Interp& in, const Channel& channel) {
  const ChannelDriver* bottom = channel.driver().get();
  while (bottom->below() != nullptr) bottom = bottom->below();
  const auto* driver = dynamic_cast<const ReflectedDriver*>(bottom);
  return driver != nullptr && &driver->handler().interp() == &in ? driver
                                                                 : nullptr;
}

}  // namespace

Code CreateReflectedChannel(Interp& in, const Value& mode,
                            const Value& prefix) {
  Directions directions = 0;
  TCL_TRY(GetDirections(in, mode, "mode", &directions));
  const Ref<ReflectedDriver> driver = New<ReflectedDriver>(in, prefix);
  TCL_TRY(driver->Initialize(directions));
  if (in.is_deleted) return in.Error("Owner lost");
  return in.Ok(
      OpenChannel(in, driver, directions, driver->handler().handle())->name());
}

Code PostChannelEvents(Interp& in, const Value& name, const Value& events) {
  const Ref<Channel> channel = ChannelRegistry::Of(in).Find(name.str());
  const ReflectedDriver* driver = channel ? OwnDriver(in, *channel) : nullptr;
  if (driver == nullptr) {
    return in.Error(Cat("can not find reflected channel named \"", name, "\""),
                    {"TCL", "LOOKUP", "CHANNEL", name.str()});
  }
  Directions posted = 0;
  TCL_TRY(GetDirections(in, events, "event", &posted));
  if ((posted & ~driver->watched_events()) != 0) {
    return in.Error(Cat("tried to post events channel \"", name,
                        "\" is not interested in"));
  }
  channel->Notify(posted);
  return in.Ok();
}

}  // namespace tcl
