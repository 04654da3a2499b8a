#include "interp/io/channel_table.h"

#include <algorithm>

#include "interp/io/channels/channel_registry.h"
#include "interp/io/events/background_errors.h"
#include "interp/value/text.h"
#include "interp/vm/archive.h"
#include "interp/vm/interp.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

// A script that `fileevent` has set.
class ScriptListener final : public ChannelListener {
 public:
  ScriptListener(Interp& in, Directions event)
      : ChannelListener(event), interp(&in) {}

  void OnReady(Channel& channel) override {
    // A script that fails is removed, or it would fail again on every event.
    if (RunHandler(*interp, Value(script)) != kOk) {
      channel.RemoveListener(*this);
    }
  }

  const Ref<Interp> interp;
  Value script;
};

ScriptListener* FindScript(const Interp& in, const Channel& channel,
                           Directions event) {
  for (const Ref<ChannelListener>& listener : channel.listeners()) {
    auto* found = dynamic_cast<ScriptListener*>(listener.get());
    if (found != nullptr && found->interp == &in && found->events == event) {
      return found;
    }
  }
  return nullptr;
}

// An interpreter's channels, by name. Each entry counts once in its channel's
// `user_count`.
class ChannelTable final : public Extension {
 public:
  explicit ChannelTable(Interp& in) {
    // The root interpreter takes its references to the standard channels first,
    // so that a child is never their last user and cannot close them.
    Interp* root = &in;
    while (root->parent != nullptr) root = root->parent;
    if (root != &in) root->State<ChannelTable>();

    ChannelRegistry& registry = ChannelRegistry::Of(in);
    registry.EnsureStandardChannels(in.runtime().host());
    if (in.is_safe) return;
    for (const std::string_view name : kStandardChannelNames) {
      if (Channel* channel = registry.Find(name)) Add(channel);
    }
  }

  void Add(const Ref<Channel>& channel) {
    Ref<Channel>& entry = channels[channel->name()];
    if (entry == channel.get()) return;
    entry = channel;
    ++channel->user_count;
  }

  IoStatus Remove(Interp& in, const Ref<Channel>& channel) {
    if (!channels.Erase(channel->name())) return {};
    const bool is_last = --channel->user_count == 0;
    for (const Directions event : {kReadable, kWritable}) {
      SetChannelScript(in, *channel, event, Value::Empty());
    }
    return is_last ? channel->Close() : IoStatus();
  }

  void OnInterpDelete(Interp& in) override {
    while (!channels.empty()) {
      const Ref<Channel> channel = channels.entries().back().value;
      static_cast<void>(Remove(in, channel));
    }
  }

  void Clear() noexcept override {
    for (const auto& entry : std::exchange(channels, {})) {
      if (--entry.value->user_count == 0) entry.value->Discard();
    }
  }

  Value Save(Saver& saver, Interp& in) const override {
    List standard;
    for (const auto& [name, channel, hash, generation, next] : channels) {
      Poll();
      if (!channel->driver()->is_standard() || channel->busy != 0)
        saver.Refuse(in, "channel", name);
      if (std::ranges::count(kStandardChannelNames, name.str()) == 0) continue;
      AddFields(&standard, name, ChannelScript(in, *channel, kReadable),
                ChannelScript(in, *channel, kWritable));
    }
    return Record(kSavedChannelTable.kind, standard);
  }

  Table<Ref<Channel>> channels;
};

}  // namespace

Channel* FindChannel(Interp& in, const Value& name) {
  const Ref<Channel>* found = in.State<ChannelTable>().channels.Find(name);
  return found == nullptr ? nullptr : found->get();
}

Code GetChannel(Interp& in, const Value& name, Directions needed,
                Ref<Channel>* channel) {
  *channel = FindChannel(in, name);
  if (!*channel) {
    return in.Error(Cat("can not find channel named \"", name, "\""),
                    {"TCL", "LOOKUP", "CHANNEL", name.str()});
  }
  if ((needed & ~(*channel)->directions()) == 0) return kOk;
  return in.Error(Cat("channel \"", name, "\" wasn't opened for ",
                      needed == kReadable ? "reading" : "writing"));
}

List ChannelNames(Interp& in) {
  List names;
  for (const auto& entry : in.State<ChannelTable>().channels) {
    names.Append(entry.key);
  }
  return names;
}

Ref<Channel> OpenChannel(Interp& in, Ref<ChannelDriver> driver,
                         Directions directions, Value name) {
  ChannelTable& table = in.State<ChannelTable>();
  Ref<Channel> channel = ChannelRegistry::Of(in).Open(
      std::move(driver), directions, SystemEncoding(in), std::move(name));
  const Finally drop_if_unused([&] {
    if (channel && channel->user_count == 0) channel->Discard();
  });
  table.Add(channel);
  return channel;
}

Code CloseChannel(Interp& in, const Ref<Channel>& channel) {
  const Ref<ChannelTable> table = &in.State<ChannelTable>();
  const IoStatus status = table->Remove(in, channel);
  return status.ok() ? in.Ok() : status.Raise(in, "");
}

Code ShareChannel(Interp& from, const Value& name, Interp& to) {
  Ref<Channel> channel;
  TCL_TRY(GetChannel(from, name, 0, &channel));
  to.State<ChannelTable>().Add(channel);
  return kOk;
}

Code TransferChannel(Interp& from, const Value& name, Interp& to) {
  TCL_TRY(ShareChannel(from, name, to));
  return CloseChannel(from, FindChannel(from, name));
}

Value ChannelScript(Interp& in, const Channel& channel, Directions event) {
  const ScriptListener* listener = FindScript(in, channel, event);
  return listener == nullptr ? Value::Empty() : listener->script;
}

void SetChannelScript(Interp& in, Channel& channel, Directions event,
                      const Value& script) {
  Ref<ScriptListener> listener = FindScript(in, channel, event);
  if (script.empty()) {
    if (listener) channel.RemoveListener(*listener);
  } else if (listener) {
    listener->script = script;
  } else {
    listener = New<ScriptListener>(in, event);
    listener->script = script;
    channel.AddListener(listener);
  }
}

Code ChannelError(Interp& in, std::string_view doing, const Channel& channel,
                  const IoStatus& status) {
  return status.Raise(in, Cat(doing, " \"", channel.name(), "\""));
}

namespace {

void LoadChannelTable(Loader& /*loader*/, Interp& in, Fields& saved) {
  auto& table = in.State<ChannelTable>();
  for (const auto& entry : std::exchange(table.channels, {}))
    --entry.value->user_count;
  for (Fields standard = saved.Nested(); standard.has_more();) {
    Channel* channel = ChannelRegistry::Of(in).Find(standard.Next().str());
    if (channel != nullptr) table.Add(channel);
    for (const Directions event : {kReadable, kWritable}) {
      const Value script = standard.Next();
      if (channel != nullptr) SetChannelScript(in, *channel, event, script);
    }
  }
}

}  // namespace

const SavedType kSavedChannelTable = {
    .kind = SavedKind{37}, .load_interp_extension = LoadChannelTable};

}  // namespace tcl
