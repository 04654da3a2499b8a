// What lies under a channel: a source and sink of bytes.
#ifndef INTERP_IO_CHANNELS_CHANNEL_DRIVER_H_
#define INTERP_IO_CHANNELS_CHANNEL_DRIVER_H_

#include <cerrno>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "interp/value/list.h"
#include "interp/value/memory.h"
#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

// A set of directions, or of the events that go with them.
using Directions = unsigned;
inline constexpr Directions kReadable = 1;
inline constexpr Directions kWritable = 2;
inline constexpr Directions kBothWays = kReadable | kWritable;

// How an operation on a channel went. It is apart from any interpreter, since
// the one that asked need not be the one whose handler failed.
struct [[nodiscard]] IoStatus {
  // A failure in its own words, and with an errorCode if that is not NONE.
  static IoStatus Failure(std::string_view message, const Value& code = {});
  // Takes the error that `in` holds.
  static IoStatus FromError(Interp& in);

  bool ok() const { return number == 0; }
  // Nothing can be done just now; it is no failure.
  bool would_block() const { return number == EAGAIN; }

  // Makes it the error of `in`. If it has no message, that is "WHAT: " and the
  // words for its number.
  Code Raise(Interp& in, std::string_view what) const;

  int number = 0;  // An errno value.
  Value message;
  List options;  // For `return`.
};

#define TCL_TRY_IO(call)                                           \
  do {                                                             \
    if (::tcl::IoStatus tried = (call); !tried.ok()) return tried; \
  } while (false)

// If runs_scripts, any call but those marked otherwise may run Tcl code, which
// can do anything to the channel. The caller holds a reference meanwhile.
class ChannelDriver : public RefCounted {
 public:
  // Appends at most `limit` bytes to `out`; none at the end of the input. It
  // touches `out` only after any Tcl code has run.
  virtual IoStatus Read(size_t limit, String* out) = 0;
  // Takes some of `bytes`, and removes those from the view.
  virtual IoStatus Write(std::string_view* bytes) = 0;
  // Closes it, but not what is below it. No other call follows.
  virtual IoStatus Close() { return {}; }

  virtual bool can_seek() const { return false; }
  // As lseek.
  virtual IoStatus Seek(int64_t /*offset*/, int /*origin*/,
                        int64_t* /*position*/) {
    return {EINVAL};
  }
  virtual IoStatus Truncate(int64_t /*size*/) { return {EINVAL}; }
  virtual IoStatus SetBlocking(bool /*blocking*/) { return {}; }

  // The options beyond those that all channels have. An unknown one is ENOENT.
  virtual IoStatus SetOption(const Value& /*name*/, const Value& /*value*/) {
    return {ENOENT};
  }
  virtual IoStatus GetOption(const Value& /*name*/, Value* /*value*/) {
    return {ENOENT};
  }
  virtual IoStatus AppendOptions(List* /*names_and_values*/) { return {}; }
  // For the message about an unknown one. Runs no Tcl code.
  virtual List OptionNames(bool /*for_setting*/) const { return {}; }

  // Tells it which events someone waits for.
  virtual void Watch(Directions /*events*/) {}

  // The rest run no Tcl code.

  // The events that hold now. One that posts its events says none.
  virtual Directions ready_events() const { return kBothWays; }
  virtual bool runs_scripts() const { return false; }
  // Whether it leads to the host's standard streams.
  virtual bool is_standard() const { return false; }
  // What a transformation is stacked on, or null.
  virtual ChannelDriver* below() const { return nullptr; }
  // Whether it is a transformation that has been taken off its channel.
  virtual bool is_popped() const { return false; }
  // The session is ending with these bytes unwritten.
  virtual void Salvage(std::string_view /*bytes*/) noexcept {}
};

}  // namespace tcl

#endif  // INTERP_IO_CHANNELS_CHANNEL_DRIVER_H_
