#include "interp/io/channels/channel_registry.h"

#include <algorithm>
#include <charconv>

#include "interp/io/channels/basic_drivers.h"
#include "interp/value/text.h"
#include "interp/vm/archive.h"
#include "interp/vm/interp.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

constexpr std::string_view kFilePrefix = "file";

}  // namespace

ChannelRegistry& ChannelRegistry::Of(Interp& in) {
  return in.runtime().State<ChannelRegistry>();
}

Ref<Channel> ChannelRegistry::Open(Ref<ChannelDriver> driver,
                                   Directions directions,
                                   const Encoding& encoding, Value name) {
  if (!name) name = FreeFileName();
  Ref<Channel> channel =
      New<Channel>(this, name, std::move(driver), directions, encoding);
  all_[name] = channel;
  return channel;
}

void ChannelRegistry::EnsureStandardChannels(Host& host) {
  if (has_made_standard_channels_) return;
  const Buffering buffering[] = {Buffering::kLine, Buffering::kLine,
                                 Buffering::kNone};
  for (size_t i = 0; i < std::size(kStandardChannelNames); ++i) {
    const std::string_view name = kStandardChannelNames[i];
    if (Find(name) != nullptr) continue;
    Open(NewStandardDriver(host, *this, i == 1 ? Stream::kOut : Stream::kErr),
         i == 0 ? kReadable : kWritable, Utf8Encoding(), Value(name))
        ->buffering = buffering[i];
  }
  has_made_standard_channels_ = true;
}

Value ChannelRegistry::FreeFileName() {
  for (const std::string_view name : kStandardChannelNames) {
    if (has_made_standard_channels_ && Find(name) == nullptr)
      return Value(name);
  }
  for (;; ++first_free_number_) {
    Poll();
    const String name = Cat(kFilePrefix, first_free_number_);
    if (Find(name) == nullptr) return Value(name);
  }
}

Channel* ChannelRegistry::Find(std::string_view name) const {
  const Ref<Channel>* found = all_.Find(name);
  return found == nullptr ? nullptr : found->get();
}

Value ChannelRegistry::NewName(std::string_view prefix) {
  return Value(Cat(prefix, name_counts_[Value(prefix)]++));
}

void ChannelRegistry::FlushQuietly(std::string_view name) const {
  const Ref<Channel> channel = Find(name);
  if (channel && channel->buffered_output() > 0 &&
      !channel->driver()->runs_scripts()) {
    static_cast<void>(channel->Flush());
  }
}

void ChannelRegistry::SetWatched(Channel& channel, bool is_watched) {
  if (is_watched) {
    watched_[channel.name()] = &channel;
  } else {
    watched_.Erase(channel.name());
  }
}

void ChannelRegistry::Unregister(Channel& channel) noexcept {
  const std::string_view name = channel.name().str();
  if (name.starts_with(kFilePrefix)) {
    int64_t number = 0;
    std::from_chars(&name[kFilePrefix.size()], name.end(), number);
    first_free_number_ = std::min(first_free_number_, number);
  }
  watched_.Erase(name);
  all_.Erase(name);
}

// Saves only the standard channels. Any other channel is refused by the
// ChannelTable of an interpreter that holds it.
Value ChannelRegistry::Save(Saver& /*saver*/, Interp& /*in*/) const {
  if (!has_made_standard_channels_) return {};
  List standard;
  for (const std::string_view name : kStandardChannelNames) {
    const Channel* channel = Find(name);
    const ChannelDriver* driver = channel ? channel->driver().get() : nullptr;
    while (driver != nullptr && driver->below() != nullptr)
      driver = driver->below();
    standard.Append(Optional(driver != nullptr && driver->is_standard()
                                 ? channel->Save()
                                 : Value()));
  }
  return Record(kSavedChannels.kind, standard,
                SaveTable(name_counts_, Value::Int));
}

void ChannelRegistry::Load(Fields& saved) {
  Fields standard = saved.Nested();
  for (const std::string_view name : kStandardChannelNames) {
    const Ref<Channel> channel = Find(name);
    if (const Value settings = standard.Optional()) {
      channel->Load(Fields(settings));
    } else {
      channel->Discard();
    }
  }
  LoadTable(
      saved.Nested(), &name_counts_,
      [](const Value&, const Value& count) { return Fields::AsInt(count); });
}

void ChannelRegistry::Clear() noexcept {
  for (const auto& entry : std::exchange(all_, {})) entry.value->Discard();
}

void FlushStandardChannels(Interp& in) {
  const auto* registry = in.runtime().extensions.Find<ChannelRegistry>();
  if (registry == nullptr) return;
  for (const std::string_view name : kStandardChannelNames) {
    registry->FlushQuietly(name);
    if (Channel* channel = registry->Find(name)) channel->Shrink();
  }
}

void FlushAllChannels(Interp& in) {
  const auto* registry = in.runtime().extensions.Find<ChannelRegistry>();
  if (registry == nullptr) return;
  const Table<Ref<Channel>> channels = registry->all();
  for (const auto& entry : channels) static_cast<void>(entry.value->Flush());
}

namespace {

void LoadChannels(Loader& /*loader*/, Interp& in, Fields& saved) {
  ChannelRegistry& registry = ChannelRegistry::Of(in);
  registry.EnsureStandardChannels(in.runtime().host());
  registry.Load(saved);
}

}  // namespace

const SavedType kSavedChannels = {.kind = SavedKind{52},
                                  .load_session_extension = LoadChannels};

}  // namespace tcl
