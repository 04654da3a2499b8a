// Implements `chan push`: a transformation that passes its data through a Tcl
// handler.
#include <algorithm>
#include <cstdio>

#include "interp/io/channel_handler.h"
#include "interp/io/channel_table.h"
#include "interp/io/channels/channel_registry.h"
#include "interp/io/channels/transform_driver.h"
#include "interp/io/reflected_channel.h"
#include "interp/value/chars.h"

namespace tcl {
namespace {

constexpr std::string_view kMethods[] = {"clear", "drain",      "finalize",
                                         "flush", "initialize", "limit?",
                                         "read",  "write"};

class ReflectedTransform final : public TransformDriver {
 public:
  ReflectedTransform(Interp& in, const Value& prefix)
      : handler_(in, prefix, ChannelRegistry::Of(in).NewName("rt"), kMethods) {}

  Directions directions() const { return directions_; }

  Code Initialize(Directions directions) {
    TCL_TRY(handler_.Initialize(directions));
    directions_ = directions & ((handler_.Has("read") ? kReadable : 0) |
                                (handler_.Has("write") ? kWritable : 0));
    if (directions_ == 0) {
      return handler_.Reject("makes the channel inaccessible");
    }
    TCL_TRY(handler_.RequireBoth("drain", "read"));
    return handler_.RequireBoth("flush", "write");
  }

  IoStatus Read(size_t limit, String* out) override {
    while (ready_start_ == ready_.size()) {
      // End of file is reported only once, since the driver below may have more
      // input later.
      if (std::exchange(is_at_end_, false) || is_closed_) return {};
      TCL_TRY_IO(Refill(limit));
    }
    out->append(ready_, ready_start_, limit);
    ready_start_ = std::min(ready_start_ + limit, ready_.size());
    return {};
  }

  IoStatus Write(std::string_view* bytes) override {
    Clear();
    Value answer;
    TCL_TRY_IO(handler_.Call("write", {BinaryValue(*bytes)}, &answer));
    *bytes = {};
    return WriteBelow(BytesOf(answer).narrow());
  }

  IoStatus Close() override {
    is_closed_ = true;
    if (handler_.interp().is_deleted) return {};
    IoStatus status;
    if ((directions_ & kReadable) != 0) status = Drain();
    if (status.ok() && CanFlush()) {
      Value rest;
      status = Flush(&rest);
      if (status.ok()) status = WriteBelow(BytesOf(rest).narrow());
    }
    IoStatus last = handler_.Call("finalize");
    return status.ok() ? last : status;
  }

  bool can_seek() const override { return below_can_seek(); }

  IoStatus Seek(int64_t offset, int origin, int64_t* position) override {
    if (offset != 0 || origin != SEEK_CUR) {
      Clear();
      DropReady();
      Value dropped;
      if (CanFlush()) TCL_TRY_IO(Flush(&dropped));
    }
    return SeekBelow(offset, origin, position);
  }

  Directions ready_events() const override {
    const bool is_readable = ready_start_ < ready_.size() || is_at_end_;
    return TransformDriver::ready_events() | (is_readable ? kReadable : 0);
  }

  bool runs_scripts() const override { return true; }

 private:
  bool CanFlush() const {
    return (directions_ & kWritable) != 0 && handler_.Has("flush") &&
           !is_flushing_;
  }

  IoStatus Flush(Value* rest) {
    const ScopedValue<bool> flushing(is_flushing_, true);
    return handler_.Call("flush", {}, rest);
  }

  // Reads one chunk from the driver below, and passes it through the handler
  // into `ready_`.
  IoStatus Refill(size_t limit) {
    if (Value answer; handler_.Has("limit?")) {
      int64_t most = 0;
      TCL_TRY_IO(handler_.Call("limit?", {}, &answer));
      TCL_TRY_IO(handler_.Convert(
          [&](Interp& in) { return GetWide(in, answer, &most); }));
      if (most >= 0) limit = std::min<size_t>(limit, most);
    }
    String bytes;
    if (limit > 0) TCL_TRY_IO(ReadBelow(limit, &bytes));
    if (bytes.empty()) {
      is_at_end_ = true;
      return limit > 0 ? Drain() : IoStatus();
    }
    is_drained_ = false;
    Value answer;
    TCL_TRY_IO(handler_.Call("read", {BinaryValue(bytes)}, &answer));
    AddReady(answer);
    return {};
  }

  IoStatus Drain() {
    if (std::exchange(is_drained_, true) || !handler_.Has("drain")) return {};
    Value answer;
    TCL_TRY_IO(handler_.Call("drain", {}, &answer));
    AddReady(answer);
    return {};
  }

  void Clear() {
    if (!handler_.Has("clear")) return;
    static_cast<void>(handler_.Call("clear"));
    DropReady();
  }

  void AddReady(const Value& data) {
    ready_.erase(0, std::exchange(ready_start_, 0));
    ready_.append(BytesOf(data).narrow());
  }

  void DropReady() {
    ready_start_ = ready_.size();
    is_at_end_ = is_drained_ = false;
  }

  ChannelHandler handler_;
  Directions directions_ = 0;
  String ready_;  // Transformed input, used up to `ready_start_`.
  size_t ready_start_ = 0;
  bool is_at_end_ = false;
  bool is_drained_ = false;
  bool is_flushing_ = false;
  bool is_closed_ = false;
};

}  // namespace

Code PushReflectedTransform(Interp& in, Channel& channel, const Value& prefix) {
  const Ref<ReflectedTransform> transform = New<ReflectedTransform>(in, prefix);
  TCL_TRY(transform->Initialize(channel.directions()));
  const IoStatus status = channel.Push(transform, transform->directions());
  if (status.ok()) return in.Ok(channel.name());
  return ChannelError(in, "could not flush channel", channel, status);
}

}  // namespace tcl
