// A Tcl channel, which adds buffering, encoding, end-of-line translation and
// events to a ChannelDriver.
//
// Unless its comment says otherwise, a non-const method may call the driver and
// so run Tcl code, which may even close the channel. Hold a Ref across such a
// call. A closed channel stays safe to use, but its operations fail.
#ifndef INTERP_IO_CHANNELS_CHANNEL_H_
#define INTERP_IO_CHANNELS_CHANNEL_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "interp/io/channels/channel_driver.h"
#include "interp/io/encodings/encoding.h"
#include "interp/value/memory.h"
#include "interp/value/value.h"

namespace tcl {

class Channel;
class ChannelRegistry;
class Fields;
class TransformDriver;

enum class Buffering : uint8_t { kFull, kLine, kNone };
enum class LineEnd : uint8_t { kAuto, kLf, kCr, kCrLf };

// What `fconfigure` sets for each direction.
struct Translation {
  LineEnd line_end;
  char eof_char = 0;  // 0 for none.
};

// An observer of a channel's events, such as a `fileevent` script or `fcopy`.
class ChannelListener : public RefCounted {
 public:
  explicit ChannelListener(Directions wanted) : events(wanted) {}

  // May run Tcl code.
  virtual void OnReady(Channel& channel) = 0;
  // Called when a script closes the channel, after this listener has been
  // removed. May run Tcl code.
  virtual void OnClose() {}

  Directions events;  // The events wanted; 0 once the listener is removed.
};

class Channel final : public RefCounted {
 public:
  static constexpr size_t kAll = SIZE_MAX;

  // See ChannelRegistry::Open.
  Channel(ChannelRegistry* registry, Value name, Ref<ChannelDriver> driver,
          Directions directions, const Encoding& encoding);
  ~Channel() override;

  const Value& name() const { return name_; }
  Directions directions() const { return directions_; }
  // Returns the top of the driver stack: the latest transformation, if any.
  Ref<ChannelDriver> driver() const { return driver_; }

  // ---- Input, in channel_input.cc.

  // Sets `*line` to no value if a complete line is not yet available, or if no
  // text remains before the end of the input.
  IoStatus ReadLine(Value* line);
  IoStatus ReadChars(size_t count, Value* text);
  // For `fcopy`: reads at most `count` characters, decoded with `encoding`.
  // Returns as soon as it has any text, without reading the driver again.
  IoStatus ReadSome(size_t count, const Encoding& encoding, Value* text);

  // How the last read ended.
  bool at_eof() const { return at_eof_; }
  bool is_blocked() const { return is_blocked_; }
  size_t buffered_input() const { return input_.size() - cursor_.offset; }

  // ---- Output, in channel_output.cc.

  IoStatus Write(const Value& text, bool add_newline = false);
  // Writes bytes without encoding them. Line ends are still translated.
  IoStatus WriteBytes(std::string_view bytes);
  IoStatus Flush();

  size_t buffered_output() const { return output_.size() - output_start_; }
  // Whether a background flush is waiting for the driver to become writable.
  bool is_flushing_later() const { return is_flushing_later_; }

  // ---- Position.

  IoStatus Seek(int64_t offset, int origin);
  // Sets `*position` to -1 if the channel cannot seek.
  IoStatus Tell(int64_t* position);
  IoStatus Truncate(int64_t size);

  // ---- Settings.

  bool is_blocking() const { return is_blocking_; }
  IoStatus SetBlocking(bool blocking);
  const Encoding& encoding() const { return *encoding_; }
  bool is_binary() const { return encoding_ == &BinaryEncoding(); }
  // These three run no Tcl code.
  void SetEncoding(const Encoding& encoding);
  void MakeBinary();
  // Clears the end-of-file and blocked flags, so that reading can resume after
  // a change to `input`.
  void ClearEndOfInput();

  Translation input = {LineEnd::kAuto};
  Translation output = {LineEnd::kLf};
  Buffering buffering = Buffering::kFull;
  size_t buffer_size = 4096;
  // The directions that an `fcopy` in progress has reserved.
  Directions busy = 0;

  // ---- Transformations.

  // Stacks `transform` on the driver. The channel stays open only in those of
  // its directions that are also in `directions`.
  IoStatus Push(const Ref<TransformDriver>& transform, Directions directions);
  // Removes and closes the top transformation, which must exist.
  IoStatus Pop();

  // ---- Events.

  void AddListener(const Ref<ChannelListener>& listener);
  void RemoveListener(ChannelListener& listener);
  const Vector<Ref<ChannelListener>>& listeners() const { return listeners_; }
  // The events that a listener or a background flush waits for, and the subset
  // that is ready now.
  Directions watched_events() const { return watched_events_; }
  Directions ready_events() const;
  // Continues any background flush, and calls the listeners that wait for
  // `events`.
  void Notify(Directions events);

  // ---- Lifetime.

  // Flushes and closes the channel. If the driver would block, it is closed
  // later, when the background flush ends.
  IoStatus Close();
  // Frees the buffers that are empty. Runs no Tcl code.
  void Shrink() noexcept;
  // Closes the channel without running Tcl code. Buffered output goes only to
  // ChannelDriver::Salvage.
  void Discard() noexcept;

  // These save and load a standard channel's settings and unread input; see
  // vm/archive.h.
  Value Save() const;
  void Load(Fields saved);

  // The number of interpreters whose tables hold this channel.
  int user_count = 0;

 private:
  // A position in `input_`, with the decoder's state there.
  struct Cursor {
    size_t offset = 0;
    Encoding::State state = 0;
    bool skips_lf = false;  // A CR ended the last line, so skip an LF after it.
  };
  class Reader;

  IoStatus Read(Reader& reader, Value* text);
  IoStatus BeginRead();
  IoStatus Fill(size_t limit);
  void DropInput();

  IoStatus BeginWrite();
  void Buffer(std::string_view text, bool is_encoded);
  IoStatus WriteText(std::string_view text, bool is_encoded, bool add_newline);
  // Writes the buffered output to the driver. Unless `all`, writes only whole
  // multiples of `buffer_size`.
  IoStatus Drain(bool all);
  void DropOutput(size_t size) noexcept;
  void FlushLater(bool later);
  IoStatus FlushBlocking();

  void UpdateWatch();
  IoStatus CloseDrivers();

  const Ref<ChannelRegistry> registry_;
  const Value name_;
  Ref<ChannelDriver> driver_;
  const Encoding* encoding_;
  Directions directions_;
  bool is_blocking_ = true;
  bool is_closed_ = false;

  String input_;  // Raw bytes from the driver, consumed up to `cursor_`.
  Cursor cursor_;
  // Changes whenever input is consumed or dropped, so that a read can detect
  // that a handler did either during a call to the driver.
  uint32_t input_version_ = 0;
  bool at_eof_ = false;
  bool at_eof_char_ = false;
  bool is_blocked_ = false;
  // The last read blocked, so the buffered input alone is no readable event.
  bool needs_more_input_ = false;

  String output_;  // Bytes for the driver, written up to `output_start_`.
  size_t output_start_ = 0;
  Encoding::State output_state_ = 0;
  bool is_flushing_later_ = false;
  // A background flush's error, which the next operation reports.
  IoStatus late_failure_;

  Vector<Ref<ChannelListener>> listeners_;  // The newest last.
  Directions watched_events_ = 0;
};

}  // namespace tcl

#endif  // INTERP_IO_CHANNELS_CHANNEL_H_
