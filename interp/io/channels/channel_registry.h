// The registry of all a session's open channels, across its interpreters.
#ifndef INTERP_IO_CHANNELS_CHANNEL_REGISTRY_H_
#define INTERP_IO_CHANNELS_CHANNEL_REGISTRY_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "interp/host.h"
#include "interp/io/channels/channel.h"
#include "interp/runtime/extension.h"
#include "interp/value/table.h"
#include "interp/vm/archive.h"

namespace tcl {

inline constexpr std::string_view kStandardChannelNames[] = {"stdin", "stdout",
                                                             "stderr"};

// Returns the driver for closed channels, on which reads and writes fail.
Ref<ChannelDriver> NewClosedDriver();

// No method runs Tcl code.
class ChannelRegistry final : public Extension {
 public:
  static ChannelRegistry& Of(Interp& in);

  // Creates a channel that is not yet in any interpreter's table. If `name` has
  // no value, the channel takes the name of a standard channel that a script
  // has closed, or else the first free "fileN".
  Ref<Channel> Open(Ref<ChannelDriver> driver, Directions directions,
                    const Encoding& encoding, Value name = {});
  // Opens stdin, stdout and stderr, the first time that it is called.
  void EnsureStandardChannels(Host& host);
  // Returns null if no channel has that name.
  Channel* Find(std::string_view name) const;
  const Table<Ref<Channel>>& all() const { return all_; }
  // The channels that are waiting for an event.
  const Table<Ref<Channel>>& watched() const { return watched_; }

  // Returns a name, such as "rc0", that the session has not used before.
  Value NewName(std::string_view prefix);

  // Flushes the named standard channel to the host, unless that would run Tcl
  // code. Errors are ignored, since there is no command to report them.
  void FlushQuietly(std::string_view name) const;

  void Clear() noexcept override;
  Value Save(Saver& saver, Interp& in) const override;
  // Restores the saved state. EnsureStandardChannels must just have created the
  // standard channels.
  void Load(Fields& saved);

  // Only Channel uses these.
  void SetWatched(Channel& channel, bool is_watched);
  void Unregister(Channel& channel) noexcept;
  const Ref<ChannelDriver>& closed_driver() const { return closed_driver_; }

 private:
  Value FreeFileName();

  const Ref<ChannelDriver> closed_driver_ = NewClosedDriver();
  Table<Ref<Channel>> all_;
  Table<Ref<Channel>> watched_;
  Table<int64_t> name_counts_;
  bool has_made_standard_channels_ = false;
  int64_t first_free_number_ = 3;  // No "fileN" below it is free.
};

// Flushes standard output and standard error to the host. Runs no Tcl code, and
// costs almost nothing if the session has used no channel.
void FlushStandardChannels(Interp& in);
// Flushes every open channel, which is the first step of `exit`. May run Tcl
// code.
void FlushAllChannels(Interp& in);

// Describes how the registry is saved and loaded; see vm/archive.h.
extern const SavedType kSavedChannels;

}  // namespace tcl

#endif  // INTERP_IO_CHANNELS_CHANNEL_REGISTRY_H_
