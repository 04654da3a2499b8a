// A channel: buffering, encoding, line ends and events, over a driver.
//
// Unless it says otherwise, a method that is not const may call the driver and
// so run Tcl code, which may even close the channel. Hold a Ref across it. A
// closed channel stays safe to use, and fails.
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

// Something that waits for a channel's events.
class ChannelListener : public RefCounted {
 public:
  explicit ChannelListener(Directions wanted) : events(wanted) {}

  // May run Tcl code.
  virtual void OnReady(Channel& channel) = 0;
  // A script is closing the channel, which has dropped it. May run Tcl code.
  virtual void OnClose() {}

  Directions events;  // None, once it is removed.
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
  // The topmost one.
  Ref<ChannelDriver> driver() const { return driver_; }

  // ---- Input, in channel_input.cc.

  // Gives no value if there is no whole line, or nothing before the end.
  IoStatus ReadLine(Value* line);
  IoStatus ReadChars(size_t count, Value* text);
  // For copying: at most `count` characters of `encoding`, and no more than one
  // read of the driver yields.
  IoStatus ReadSome(size_t count, const Encoding& encoding, Value* text);

  // How the last read ended.
  bool at_eof() const { return at_eof_; }
  bool is_blocked() const { return is_blocked_; }
  size_t buffered_input() const { return input_.size() - cursor_.offset; }

  // ---- Output, in channel_output.cc.

  IoStatus Write(const Value& text, bool add_newline = false);
  // Line ends are still translated.
  IoStatus WriteBytes(std::string_view bytes);
  IoStatus Flush();

  size_t buffered_output() const { return output_.size() - output_start_; }
  // Whether output waits for the driver to become writable.
  bool is_flushing_later() const { return is_flushing_later_; }

  // ---- Position.

  IoStatus Seek(int64_t offset, int origin);
  // -1 if it cannot seek.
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
  // Lets reading go on, after a change to `input`.
  void ForgetEndOfInput();

  Translation input = {LineEnd::kAuto};
  Translation output = {LineEnd::kLf};
  Buffering buffering = Buffering::kFull;
  size_t buffer_size = 4096;
  // The directions that a background copy has taken.
  Directions busy = 0;

  // ---- Transformations.

  // The channel keeps only those of its directions that are in `directions`.
  IoStatus Push(const Ref<TransformDriver>& transform, Directions directions);
  // There must be one.
  IoStatus Pop();

  // ---- Events.

  void AddListener(const Ref<ChannelListener>& listener);
  void RemoveListener(ChannelListener& listener);
  const Vector<Ref<ChannelListener>>& listeners() const { return listeners_; }
  // The events that someone waits for, and those of them that hold now.
  Directions watched_events() const { return watched_events_; }
  Directions ready_events() const;
  // Runs whatever waits for `events`.
  void Notify(Directions events);

  // ---- Life.

  // If output is waiting for the driver, it closes once that is written.
  IoStatus Close();
  // Frees the buffers that are empty. Runs no Tcl code.
  void Shrink() noexcept;
  // Closes it with no Tcl code run.
  void Discard() noexcept;

  // The settings and unread input of a standard channel, as in archive.h.
  Value Save() const;
  void Load(Fields saved);

  // How many interpreters have it.
  int user_count = 0;

 private:
  // A place in the input.
  struct Cursor {
    size_t offset = 0;
    Encoding::State state = 0;
    bool skips_lf = false;  // A CR has just ended a line.
  };
  class Reader;

  IoStatus Read(Reader& reader, Value* text);
  IoStatus BeginRead();
  IoStatus Fill(size_t limit);
  void DropInput();

  IoStatus BeginWrite();
  void Buffer(std::string_view text, bool is_encoded);
  IoStatus WriteText(std::string_view text, bool is_encoded, bool add_newline);
  // Writes all that is buffered, or all but a part of a buffer.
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

  String input_;  // Bytes as the driver gave them, used up to the cursor.
  Cursor cursor_;
  uint32_t input_version_ = 0;  // Changes whenever input is used or dropped.
  bool at_eof_ = false;
  bool at_eof_char_ = false;
  bool is_blocked_ = false;
  bool needs_more_input_ = false;  // What is buffered makes no line.

  String output_;  // Bytes for the driver, written up to `output_start_`.
  size_t output_start_ = 0;
  Encoding::State output_state_ = 0;
  bool is_flushing_later_ = false;
  IoStatus late_failure_;  // Of a flush that no command asked for.

  Vector<Ref<ChannelListener>> listeners_;  // The newest last.
  Directions watched_events_ = 0;
};

}  // namespace tcl

#endif  // INTERP_IO_CHANNELS_CHANNEL_H_
