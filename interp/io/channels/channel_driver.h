// The interface to the source and sink of bytes beneath a Channel.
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

// The outcome of an operation on a channel. It is independent of any
// interpreter, because the caller's interpreter need not be the one whose
// handler failed.
struct [[nodiscard]] IoStatus {
  // Returns a failure with a custom message. `code` is its errorCode, which
  // defaults to NONE.
  static IoStatus Failure(std::string_view message, const Value& code = {});
  // Returns a failure that carries the current error of `in`.
  static IoStatus FromError(Interp& in);

  bool ok() const { return number == 0; }
  // Whether a non-blocking operation should be retried later. That is not an
  // error to report, although ok() is false.
  bool would_block() const { return number == EAGAIN; }

  // Raises this status as an error in `in`. If `message` has no value, the
  // message is "WHAT: " followed by the text for `number`.
  Code Raise(Interp& in, std::string_view what) const;

  int number = 0;  // An errno value.
  Value message;
  List options;  // The error's return options, such as -errorcode.
};

#define TCL_TRY_IO(call)                                           \
  do {                                                             \
    if (::tcl::IoStatus tried = (call); !tried.ok()) return tried; \
  } while (false)

// If runs_scripts() is true, any method not marked otherwise may run Tcl code,
// which can do anything to the channel. The caller must hold a reference to the
// driver during the call.
class ChannelDriver : public RefCounted {
 public:
  // Appends at most `limit` bytes to `out`, and none at the end of the input.
  // Touches `out` only after any Tcl code has run.
  virtual IoStatus Read(size_t limit, String* out) = 0;
  // Writes a prefix of `*bytes`, and removes that prefix from the view.
  virtual IoStatus Write(std::string_view* bytes) = 0;
  // Closes this driver, but not those below it. No other call follows.
  virtual IoStatus Close() { return {}; }

  virtual bool can_seek() const { return false; }
  // As lseek.
  virtual IoStatus Seek(int64_t /*offset*/, int /*origin*/,
                        int64_t* /*position*/) {
    return {EINVAL};
  }
  virtual IoStatus Truncate(int64_t /*size*/) { return {EINVAL}; }
  virtual IoStatus SetBlocking(bool /*blocking*/) { return {}; }

  // These handle the driver's own `fconfigure` options. An unknown option fails
  // with ENOENT.
  virtual IoStatus SetOption(const Value& /*name*/, const Value& /*value*/) {
    return {ENOENT};
  }
  virtual IoStatus GetOption(const Value& /*name*/, Value* /*value*/) {
    return {ENOENT};
  }
  virtual IoStatus AppendOptions(List* /*names_and_values*/) { return {}; }
  // Returns the driver's option names, for the error about an unknown option.
  // Runs no Tcl code.
  virtual List OptionNames(bool /*for_setting*/) const { return {}; }

  // Tells the driver which events the channel is waiting for.
  virtual void Watch(Directions /*events*/) {}

  // The remaining methods run no Tcl code.

  // Returns the events that are ready now. A driver that reports events through
  // `chan postevent` returns none.
  virtual Directions ready_events() const { return kBothWays; }
  virtual bool runs_scripts() const { return false; }
  // Whether this driver uses the host's standard streams.
  virtual bool is_standard() const { return false; }
  // Returns the driver that this transformation is stacked on, or null if this
  // is no transformation.
  virtual ChannelDriver* below() const { return nullptr; }
  // Whether this is a transformation that has been popped off its channel.
  virtual bool is_popped() const { return false; }
  // A last chance to write `bytes`, which were still buffered when the channel
  // was discarded, as happens when the session ends.
  virtual void Salvage(std::string_view /*bytes*/) noexcept {}
};

}  // namespace tcl

#endif  // INTERP_IO_CHANNELS_CHANNEL_DRIVER_H_
