// The base class of transformations: drivers that are stacked on another
// driver, and change the bytes that pass to and from it.
#ifndef INTERP_IO_CHANNELS_TRANSFORM_DRIVER_H_
#define INTERP_IO_CHANNELS_TRANSFORM_DRIVER_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "interp/io/channels/channel_driver.h"

namespace tcl {

// By default, options, the blocking mode and event watching are forwarded to
// the driver below.
class TransformDriver : public ChannelDriver {
 public:
  // Stacks this driver on `below`. `unread` is the input that the channel had
  // read from `below` but not yet consumed.
  void StackOn(Ref<ChannelDriver> below, Directions directions,
               std::string_view unread);
  Directions directions_below() const { return directions_below_; }
  void MarkPopped() { is_popped_ = true; }
  // The bytes read from the driver below but not yet consumed.
  std::string_view unread() const { return unread_; }

  IoStatus SetBlocking(bool blocking) override;
  IoStatus SetOption(const Value& name, const Value& value) override;
  IoStatus GetOption(const Value& name, Value* value) override;
  IoStatus AppendOptions(List* names_and_values) override;
  void Watch(Directions events) override;
  Directions ready_events() const override;
  bool runs_scripts() const override { return below_runs_scripts_; }
  ChannelDriver* below() const override { return below_.get(); }

  bool is_popped() const override { return is_popped_; }

 protected:
  bool below_can_seek() const { return below_can_seek_; }
  IoStatus ReadBelow(size_t limit, String* out);
  // Pushes bytes back, for the next ReadBelow, or for the channel if this
  // transformation is popped.
  void Unread(std::string_view bytes) { unread_.insert(0, bytes); }
  // Writes to the driver below. If that would block, the remaining bytes are
  // kept and sent first by the next call.
  IoStatus WriteBelow(std::string_view bytes);
  IoStatus SeekBelow(int64_t offset, int origin, int64_t* position);

 private:
  Ref<ChannelDriver> below_;
  Directions directions_below_ = 0;
  bool below_runs_scripts_ = false;
  bool below_can_seek_ = false;
  bool is_popped_ = false;
  String unread_;
  String unsent_;
};

}  // namespace tcl

#endif  // INTERP_IO_CHANNELS_TRANSFORM_DRIVER_H_
