// All the open channels of a session, whichever interpreters have them.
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

// A driver that fails at everything.
Ref<ChannelDriver> NewClosedDriver();

// No method runs Tcl code.
class ChannelRegistry final : public Extension {
 public:
  static ChannelRegistry& Of(Interp& in);

  // Makes a channel, which no interpreter has yet. With no `name`, it is the
  // first free "fileN", or a standard channel that a script has closed.
  Ref<Channel> Open(Ref<ChannelDriver> driver, Directions directions,
                    const Encoding& encoding, Value name = {});
  // Opens stdin, stdout and stderr, the first time that it is called.
  void EnsureStandardChannels(Host& host);
  // Null if there is none.
  Channel* Find(std::string_view name) const;
  const Table<Ref<Channel>>& all() const { return all_; }
  // Those on which someone waits for an event.
  const Table<Ref<Channel>>& watched() const { return watched_; }

  // A name such as "rc0" that the session has not used before.
  Value NewName(std::string_view prefix);

  // Hands the host what a standard channel holds, unless that would take Tcl
  // code. A failure is dropped, since there is nobody to tell.
  void FlushQuietly(std::string_view name) const;

  void Clear() noexcept override;
  Value Save(Saver& saver, Interp& in) const override;
  // The standard channels have just been made.
  void Load(Fields& saved);

  // For Channel.
  void SetWatched(Channel& channel, bool is_watched);
  void Forget(Channel& channel) noexcept;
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

// Hands the host what standard output and error still hold. It runs no Tcl
// code, and costs next to nothing if they were never used.
void FlushStandardChannels(Interp& in);
// What `exit` does first: writes out what every open channel holds. May run Tcl
// code.
void FlushAllChannels(Interp& in);

// How this state is saved and loaded; see archive.h.
extern const SavedType kSavedChannels;

}  // namespace tcl

#endif  // INTERP_IO_CHANNELS_CHANNEL_REGISTRY_H_
