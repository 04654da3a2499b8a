#include "interp/io/channels/channel.h"

#include <algorithm>
#include <cstdio>

#include "interp/io/channels/channel_registry.h"
#include "interp/io/channels/transform_driver.h"
#include "interp/value/chars.h"
#include "interp/vm/archive.h"

namespace tcl {
namespace {

// Replaces the driver of a closed channel, so that later calls fail safely.
class ClosedDriver final : public ChannelDriver {
 public:
  IoStatus Read(size_t /*limit*/, String* /*out*/) override { return {EBADF}; }
  IoStatus Write(std::string_view* /*bytes*/) override { return {EBADF}; }
  Directions ready_events() const override { return 0; }
};

void KeepFirstFailure(IoStatus next, IoStatus* first) {
  if (first->ok()) *first = std::move(next);
}

}  // namespace

Ref<ChannelDriver> NewClosedDriver() { return New<ClosedDriver>(); }

Channel::Channel(ChannelRegistry* registry, Value name,
                 Ref<ChannelDriver> driver, Directions directions,
                 const Encoding& encoding)
    : registry_(registry),
      name_(std::move(name)),
      driver_(std::move(driver)),
      encoding_(&encoding),
      directions_(directions) {}

Channel::~Channel() = default;

Value Channel::Save() const {
  return Record(is_blocking_, encoding_->name(), input.line_end, input.eof_char,
                output.line_end, output.eof_char, buffering, buffer_size,
                BinaryValue(std::string_view(input_).substr(cursor_.offset)));
}

void Channel::Load(Fields saved) {
  constexpr int64_t kLargestBuffer = int64_t{1} << 20;
  is_blocking_ = saved.Bool();
  encoding_ = &LoadEncoding(saved.Next());
  for (Translation* translation : {&input, &output}) {
    translation->line_end = saved.UpTo(LineEnd::kCrLf);
    translation->eof_char = static_cast<char>(saved.Int(0, INT8_MAX));
  }
  buffering = saved.UpTo(Buffering::kNone);
  buffer_size = saved.Int(1, kLargestBuffer);
  input_ = BytesOf(saved.Next()).narrow();
}

IoStatus Channel::Seek(int64_t offset, int origin) {
  if (!driver_->can_seek()) return {EINVAL};
  if (origin == SEEK_CUR &&
      __builtin_sub_overflow(offset, buffered_input(), &offset)) {
    return {EINVAL};
  }
  DropInput();
  TCL_TRY_IO(FlushBlocking());
  int64_t position = 0;
  return driver()->Seek(offset, origin, &position);
}

IoStatus Channel::Tell(int64_t* position) {
  *position = -1;
  if (!driver_->can_seek()) return {};
  TCL_TRY_IO(driver()->Seek(0, SEEK_CUR, position));
  *position =
      static_cast<int64_t>(*position + buffered_output() - buffered_input());
  return {};
}

IoStatus Channel::Truncate(int64_t size) {
  if ((directions_ & kWritable) == 0) return {EINVAL};
  TCL_TRY_IO(BeginWrite());
  TCL_TRY_IO(Flush());
  return driver()->Truncate(size);
}

IoStatus Channel::SetBlocking(bool blocking) {
  TCL_TRY_IO(driver()->SetBlocking(blocking));
  is_blocking_ = blocking;
  if (blocking) is_flushing_later_ = false;
  return {};
}

void Channel::SetEncoding(const Encoding& encoding) {
  encoding_->Finish(&output_state_, &output_);
  encoding_ = &encoding;
  cursor_.state = output_state_ = 0;
  ++input_version_;
  needs_more_input_ = false;
}

void Channel::MakeBinary() {
  SetEncoding(BinaryEncoding());
  input = output = {LineEnd::kLf};
}

IoStatus Channel::Push(const Ref<TransformDriver>& transform,
                       Directions directions) {
  if (!is_closed_) TCL_TRY_IO(FlushBlocking());
  if (is_closed_) return {EBADF};
  transform->StackOn(driver_, directions_,
                     std::string_view(input_).substr(cursor_.offset));
  DropInput();
  driver_ = transform;
  directions_ &= directions;
  return {};
}

IoStatus Channel::Pop() {
  const Ref<TransformDriver> top = static_cast<TransformDriver*>(driver_.get());
  TCL_TRY_IO(FlushBlocking());
  if (driver_.get() != top.get()) return {};  // A handler has popped it.
  top->MarkPopped();
  driver_ = top->below();
  directions_ = top->directions_below();
  DropInput();
  IoStatus status = top->Close();
  input_.append(top->unread());
  return status;
}

void Channel::AddListener(const Ref<ChannelListener>& listener) {
  if (is_closed_) return;
  listeners_.push_back(listener);
  UpdateWatch();
}

void Channel::RemoveListener(ChannelListener& listener) {
  listener.events = 0;
  std::erase(listeners_, &listener);
  UpdateWatch();
}

void Channel::UpdateWatch() {
  // A handler may have closed and discarded the channel during a write.
  if (driver_ == registry_->closed_driver().get()) {
    is_flushing_later_ = false;
    return;
  }
  Directions events = is_flushing_later_ ? kWritable : 0;
  for (const Ref<ChannelListener>& listener : listeners_) {
    events |= listener->events;
  }
  if (events == watched_events_) return;
  registry_->SetWatched(*this, events != 0);
  watched_events_ = events;
  driver()->Watch(events);
}

Directions Channel::ready_events() const {
  const bool has_input = buffered_input() > 0 && !needs_more_input_;
  return watched_events_ &
         (driver_->ready_events() | (has_input ? kReadable : 0));
}

void Channel::Notify(Directions events) {
  if (is_flushing_later_ && (events & kWritable) != 0) {
    is_flushing_later_ = false;
    KeepFirstFailure(Drain(/*all=*/true), &late_failure_);
    UpdateWatch();
    if (is_closed_ && !is_flushing_later_) {
      KeepFirstFailure(CloseDrivers(), &late_failure_);
    }
    events &= ~kWritable;
  }
  const Vector<Ref<ChannelListener>> listeners = listeners_;
  for (size_t i = listeners.size(); i > 0; --i) {
    ChannelListener& listener = *listeners[i - 1];
    if ((listener.events & events) != 0) listener.OnReady(*this);
  }
}

IoStatus Channel::Close() {
  if (is_closed_) return {};
  is_closed_ = true;
  // Closes the channel even if a stop unwinds through this function.
  const Finally discard([&] {
    if (!is_flushing_later_) Discard();
  });
  while (!listeners_.empty()) {
    const Ref<ChannelListener> listener = listeners_.back();
    RemoveListener(*listener);
    listener->OnClose();
  }
  if ((directions_ & kWritable) != 0) {
    encoding_->Finish(&output_state_, &output_);
    if (output.eof_char != 0) output_.push_back(output.eof_char);
  }
  IoStatus status = std::exchange(late_failure_, {});
  KeepFirstFailure(Drain(/*all=*/true), &status);
  if (!is_flushing_later_) KeepFirstFailure(CloseDrivers(), &status);
  return status;
}

IoStatus Channel::CloseDrivers() {
  Ref<ChannelDriver> driver = driver_;
  Discard();
  IoStatus status;
  for (; driver; driver = driver->below()) {
    KeepFirstFailure(driver->Close(), &status);
  }
  return status;
}

void Channel::Shrink() noexcept {
  if (buffered_output() == 0) {
    String().swap(output_);
    output_start_ = 0;
  }
  if (buffered_input() == 0) {
    String().swap(input_);
    cursor_.offset = 0;
    ++input_version_;
  }
}

void Channel::Discard() noexcept {
  const Ref<Channel> self = this;
  if (driver_.get() == registry_->closed_driver().get()) return;
  const DeferPolls defer;
  driver_->Salvage(std::string_view(output_).substr(output_start_));
  driver_ = registry_->closed_driver();
  is_closed_ = true;
  is_flushing_later_ = false;
  watched_events_ = 0;
  DropOutput(buffered_output());
  DropInput();
  Shrink();
  for (const Ref<ChannelListener>& listener : std::exchange(listeners_, {})) {
    listener->events = 0;
  }
  registry_->Unregister(*this);
}

}  // namespace tcl
