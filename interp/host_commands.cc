#include "interp/host_commands.h"

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "interp/io/channels/channel_registry.h"
#include "interp/value/text.h"
#include "interp/value/utf8.h"
#include "interp/vm/archive.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/interp.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

// A command that calls Host::Invoke. It holds on to the command that previously
// had its name (the displaced command), so that Remove can restore that one.
class HostCommand final : public Command {
 public:
  HostCommand(CommandSetId of_set, std::string_view given_name, Namespace& ns,
              std::string_view tail)
      : set(of_set), given_name_(given_name), home_(&ns), first_name_(tail) {}

  Code Invoke(Interp& in, Args words) override {
    const std::optional<CommandResult> answer = CallHost(in, words);
    // If a nested evaluation was stopped, stop the calling evaluation too.
    in.runtime().ThrowIfStopped();
    if (answer) return SetResult(in, *answer);
    if (Command* earlier = displaced())
      return StartCommand(in, words, nullptr, earlier);
    return in.Error(Cat('"', words[0],
                        "\" is an attached client's command, and only that "
                        "client's steps can call it"),
                    {"TCLEVAL", "CLIENT", "ABSENT"});
  }

  void OnDelete(Interp& in) override {
    if (Command* earlier = displaced()) DeleteCommand(in, *earlier);
  }

  void Clear() noexcept override {
    if (Command* earlier = displaced()) DiscardCommand(*earlier);
    home_ = nullptr;
  }

  // A host command is never saved. The displaced command is saved in its place,
  // so the snapshot shows the session as it will be once the client has gone.
  Value Save(Saver& saver) const override {
    if (Command* earlier = displaced())
      saver.IncludeDisplaced(*earlier, *home_, first_name_);
    return {};
  }

  void Displace(Interp& in, Command& earlier) {
    MoveCommand(in, earlier, *home_, displaced_, first_name_.str());
  }

  // Deletes this command, and restores the displaced one if its name is free.
  void Remove(Interp& in) {
    if (is_deleted()) return;
    // Another host command may have displaced this one. The command to restore
    // then takes this one's place in the other's table, not in the namespace.
    const bool is_in_place = ns == home_.get() && name == first_name_ &&
                             table != &in.hidden_commands;
    CommandTable& place = is_in_place ? *table : home_->commands;
    const Ref<Namespace> home = home_;
    CommandTable rescued;
    const Ref<Command> earlier = displaced();
    if (earlier) MoveCommand(in, *earlier, *home, rescued, first_name_.str());
    InvalidateCommand(in, *this);
    DiscardCommand(*this);
    if (!earlier || earlier->is_deleted()) return;
    if (home->is_live() && place.Find(first_name_) == nullptr) {
      MoveCommand(in, *earlier, *home, place, first_name_.str());
    } else {
      DiscardCommand(*earlier);
    }
  }

  const CommandSetId set;

 private:
  Command* displaced() const {
    return displaced_.empty() ? nullptr : displaced_.begin()->value.get();
  }

  std::optional<CommandResult> CallHost(Interp& in, Args words) const {
    FlushStandardChannels(in);
    // The host's copy of the words can be far larger than the originals, which
    // may all share one value. It is charged for as long as the host has it.
    size_t size = 0;
    for (const Value& word : words) {
      Poll();
      size += sizeof(std::string) + Text(word).view().size();
    }
    ScopedCharge charge;
    charge.Add(size);
    std::vector<std::string> texts;
    texts.reserve(words.size());
    texts.push_back(ExportText(given_name_.str()));
    for (const Value& word : words.subspan(1))
      texts.push_back(ExportText(Text(word)));
    const YieldBarrier barrier(in);
    return in.runtime().host().Invoke(set, std::move(texts));
  }

  static Code SetResult(Interp& in, const CommandResult& answer) {
    if (answer.code != kError) {
      in.Ok(ImportValue(answer.result));
      return static_cast<Code>(answer.code);
    }
    List code;
    for (const std::string& word : answer.error_code)
      code.Append(ImportValue(word));
    return in.Error(ImportValue(answer.result),
                    code.empty() ? Value("NONE") : std::move(code).ToValue());
  }

  const Value given_name_;
  Ref<Namespace> home_;
  const Value first_name_;
  CommandTable displaced_;  // Holds the displaced command, if any.
};

// Tracks an interpreter's host commands, wherever they are renamed to.
struct HostCommands final : Transient {
  void Clear() noexcept override { all.clear(); }

  Vector<Ref<HostCommand>> all;
};

}  // namespace

Code DefineHostCommand(Interp& in, CommandSetId set, std::string_view name) {
  const QualifiedName where =
      ResolveName(in, name, in.global_namespace(), /*create=*/true);
  if (where.ns == nullptr || where.tail.empty()) {
    return in.Error(Cat("bad command name \"", name, '"'),
                    {"TCL", "VALUE", "COMMAND"});
  }
  const auto command = New<HostCommand>(set, name, *where.ns, where.tail);
  in.State<HostCommands>().all.push_back(command);
  const Runtime::Shield shield(in.runtime());
  if (Command* earlier = where.ns->FindCommand(where.tail)) {
    command->Displace(in, *earlier);
  }
  DefineCommand(in, *where.ns, where.tail, command);
  return kOk;
}

void RemoveHostCommands(Interp& in, CommandSetId set) {
  auto* commands = in.extensions.Find<HostCommands>();
  if (commands == nullptr) return;
  const Runtime::Shield shield(in.runtime());
  const auto is_in_set = [&](const Ref<HostCommand>& command) {
    return command->set == set;
  };
  for (const Ref<HostCommand>& command : commands->all) {
    if (is_in_set(command)) command->Remove(in);
  }
  std::erase_if(commands->all, is_in_set);
  commands->all.shrink_to_fit();
}

}  // namespace tcl
