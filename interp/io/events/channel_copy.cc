#include "interp/io/events/channel_copy.h"

#include <algorithm>

#include "interp/io/events/background_errors.h"
#include "interp/value/chars.h"
#include "interp/value/text.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"

namespace tcl {
namespace {

// One `fcopy` operation. Until it ends, it reserves `from` for reading and `to`
// for writing. A background copy is kept alive by its listeners on the two
// channels.
class Copy final : public RefCounted {
 public:
  Copy(Interp& in, Channel& from, Channel& to, size_t limit, Value callback)
      : interp_(&in),
        from_(&from),
        to_(&to),
        from_was_blocking_(from.is_blocking()),
        to_was_blocking_(to.is_blocking()),
        callback_(std::move(callback)),
        left_(limit) {
    from.busy |= kReadable;
    to.busy |= kWritable;
  }
  ~Copy() override { Release(); }

  Code Run() {
    SetBlocking(!callback_, !callback_);
    if (callback_) {
      WaitFor(kWritable);
      return interp_->Ok();
    }
    do {
      Poll();
      Step();
    } while (!IsDone());
    Stop();
    return failure_.ok() ? interp_->Ok(total_) : RaiseFailure();
  }

 private:
  class Listener final : public ChannelListener {
   public:
    Listener(Copy* of, Directions wanted) : ChannelListener(wanted), copy(of) {}
    void OnReady(Channel& /*channel*/) override { copy->Continue(); }
    void OnClose() override { copy->Stop(); }

    const Ref<Copy> copy;
  };

  bool IsDone() const { return left_ == 0 || is_at_end_ || !failure_.ok(); }

  // Copies one chunk. If the channels have the same encoding, the bytes are not
  // converted. If only one channel is binary, its bytes are treated as UTF-8.
  void Step() {
    constexpr size_t kMostAtOnce = 64 << 10;
    if (left_ == 0) return;
    const bool is_raw = &from_->encoding() == &to_->encoding();
    const Encoding& encoding = is_raw               ? BinaryEncoding()
                               : from_->is_binary() ? Utf8Encoding()
                                                    : from_->encoding();
    Value text;
    failure_ = from_->ReadSome(std::min(left_, kMostAtOnce), encoding, &text);
    has_failed_reading_ = !failure_.ok();
    if (has_failed_reading_) return;
    is_at_end_ = from_->at_eof();
    const Chars characters(text);
    failure_ = is_raw             ? to_->WriteBytes(characters.narrow())
               : to_->is_binary() ? to_->WriteBytes(text.str())
                                  : to_->Write(text);
    if (failure_.ok()) failure_ = to_->Flush();
    if (!failure_.ok()) return;
    total_ += characters.size();
    left_ -= characters.size();
  }

  void Continue() {
    if (is_stepping_) return;  // A handler has posted an event in mid-step.
    {
      const ScopedValue<bool> stepping(is_stepping_, true);
      Step();
    }
    if (is_stopped_) return;
    if (!IsDone()) {
      return WaitFor(from_->is_blocked() && !to_->is_flushing_later()
                         ? kReadable
                         : kWritable);
    }
    Stop();
    List words;
    ToList(callback_, &words);
    words.Append(Value::Int(static_cast<int64_t>(total_)));
    if (!failure_.ok() && !interp_->is_deleted) {
      const SavedCompletion saved(*interp_);
      RaiseFailure();
      words.Append(interp_->result());
    }
    RunHandler(*interp_, std::move(words).ToValue());
  }

  Code RaiseFailure() {
    const String what = has_failed_reading_
                            ? Cat("error reading \"", from_->name(), "\"")
                            : Cat("error writing \"", to_->name(), "\"");
    return failure_.message ? interp_->Error(Cat(what, ": ", failure_.message))
                            : failure_.Raise(*interp_, what);
  }

  void WaitFor(Directions event) {
    if (std::exchange(awaited_, event) == event) return;
    StopListening();
    // One listener wants no events, and only detects that its channel is
    // closed. The listener for `event` is added last, because the event may
    // fire at once.
    (event == kReadable ? to_ : from_)->AddListener(New<Listener>(this, 0));
    (event == kReadable ? from_ : to_)->AddListener(New<Listener>(this, event));
  }

  void StopListening() {
    for (Channel* channel : {from_.get(), to_.get()}) {
      const Vector<Ref<ChannelListener>> listeners = channel->listeners();
      for (const Ref<ChannelListener>& listener : listeners) {
        const auto* own = dynamic_cast<Listener*>(listener.get());
        if (own != nullptr && own->copy == this) {
          channel->RemoveListener(*listener);
        }
      }
    }
  }

  void SetBlocking(bool from, bool to) {
    if (from_->is_blocking() != from)
      static_cast<void>(from_->SetBlocking(from));
    if (to_->is_blocking() != to) static_cast<void>(to_->SetBlocking(to));
  }

  void Stop() {
    if (is_stopped_) return;
    Release();
    StopListening();
    SetBlocking(from_was_blocking_, to_was_blocking_);
  }

  void Release() {
    if (std::exchange(is_stopped_, true)) return;
    from_->busy &= ~kReadable;
    to_->busy &= ~kWritable;
  }

  const Ref<Interp> interp_;
  const Ref<Channel> from_;
  const Ref<Channel> to_;
  const bool from_was_blocking_;
  const bool to_was_blocking_;
  const Value callback_;
  size_t left_;
  size_t total_ = 0;
  Directions awaited_ = 0;
  IoStatus failure_;
  bool has_failed_reading_ = false;
  bool is_at_end_ = false;
  bool is_stepping_ = false;
  bool is_stopped_ = false;
};

}  // namespace

Code CopyChannel(Interp& in, Channel& from, Channel& to, size_t limit,
                 const Value& callback) {
  const Channel* busy = (from.busy & kReadable) != 0 ? &from
                        : (to.busy & kWritable) != 0 ? &to
                                                     : nullptr;
  if (busy != nullptr) {
    return in.Error(Cat("channel \"", busy->name(), "\" is busy"));
  }
  if (List words; callback) TCL_TRY(GetList(in, callback, &words));
  return New<Copy>(in, from, to, limit, callback)->Run();
}

}  // namespace tcl
