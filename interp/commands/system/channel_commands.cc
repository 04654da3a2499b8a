// Commands that read, write and set up an open channel.
#include <cstdio>

#include "interp/commands/system/families.h"
#include "interp/io/channel_table.h"
#include "interp/io/channels/basic_drivers.h"
#include "interp/io/channels/channel_options.h"
#include "interp/io/events/channel_copy.h"
#include "interp/io/reflected_channel.h"
#include "interp/value/chars.h"
#include "interp/value/glob.h"
#include "interp/value/text.h"
#include "interp/value/utf8.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

constexpr std::string_view kPutsUsage = "?-nonewline? ?channelId? string";
constexpr std::string_view kCopyUsage =
    "input output ?-size size? ?-command callback?";

// Returns EBUSY if a background copy is using the channel in any of
// `directions`.
IoStatus CheckFree(const Channel& channel, Directions directions) {
  return {(channel.busy & directions) != 0 ? EBUSY : 0};
}

Code Finish(Interp& in, std::string_view doing, const Channel& channel,
            const IoStatus& status) {
  return status.ok() ? in.Ok() : ChannelError(in, doing, channel, status);
}

Code PutsCommand(Interp& in, Args args) {
  Args rest = args.subspan(1);
  bool add_newline = true;
  if (rest.size() > 1 && rest[0] == "-nonewline") {
    add_newline = false;
    rest = rest.subspan(1);
  } else if (rest.size() == 3) {
    // The form from before Tcl 7.
    if (rest[2] != "nonewline") return in.WrongArgs(args.first(1), kPutsUsage);
    add_newline = false;
    rest = rest.first(2);
  }
  Ref<Channel> channel;
  TCL_TRY(GetChannel(in, rest.size() == 2 ? rest[0] : Value("stdout"),
                     kWritable, &channel));
  IoStatus status = CheckFree(*channel, kWritable);
  if (status.ok()) status = channel->Write(rest.back(), add_newline);
  return Finish(in, "error writing", *channel, status);
}

Code FlushCommand(Interp& in, Args args) {
  Ref<Channel> channel;
  TCL_TRY(GetChannel(in, args[1], kWritable, &channel));
  IoStatus status = CheckFree(*channel, kWritable);
  if (status.ok()) status = channel->Flush();
  return Finish(in, "error flushing", *channel, status);
}

Code GetsCommand(Interp& in, Args args) {
  Ref<Channel> channel;
  TCL_TRY(GetChannel(in, args[1], kReadable, &channel));
  Value line;
  IoStatus status = CheckFree(*channel, kReadable);
  if (status.ok()) status = channel->ReadLine(&line);
  if (!status.ok()) return ChannelError(in, "error reading", *channel, status);

  const bool has_line = static_cast<bool>(line);
  if (!has_line) line = Value::Empty();
  if (args.size() == 2) return in.Ok(std::move(line));
  const size_t length =
      channel->is_binary() ? Chars(line).size() : CountChars(line.str());
  TCL_TRY(SetVar(in, args[2], std::move(line)));
  return has_line ? in.Ok(length) : in.Ok(-1);
}

Code WrongReadArgs(Interp& in, Args args) {
  constexpr std::string_view kLead = "wrong # args: should be ";
  in.WrongArgs(args.first(1), "?-nonewline? channelId");
  const Value second = in.TakeResult();
  in.WrongArgs(args.first(1), "channelId ?numChars?");
  return in.Error(Cat(in.result(), " or ", second.str().substr(kLead.size())),
                  {"TCL", "WRONGARGS"});
}

Code ReadCommand(Interp& in, Args args) {
  if (args.size() < 2 || args.size() > 3) return WrongReadArgs(in, args);
  bool drops_newline = args[1] == "-nonewline";
  const Args rest = args.subspan(drops_newline ? 2 : 1);
  if (rest.empty()) return WrongReadArgs(in, args);
  Ref<Channel> channel;
  TCL_TRY(GetChannel(in, rest[0], kReadable, &channel));

  size_t count = Channel::kAll;
  if (rest.size() == 2 && rest[1] == "nonewline") {
    drops_newline = true;  // The form from before Tcl 7.
  } else if (int given = 0; rest.size() == 2) {
    if (GetInt(in, rest[1], &given) != kOk || given < 0) {
      return ExpectedError(in, "non-negative integer", rest[1]);
    }
    count = given;
  }

  Value text;
  IoStatus status = CheckFree(*channel, kReadable);
  if (status.ok()) status = channel->ReadChars(count, &text);
  if (!status.ok()) return ChannelError(in, "error reading", *channel, status);
  if (drops_newline && text.str().ends_with('\n')) {
    return in.Ok(text.str().substr(0, text.str().size() - 1));
  }
  return in.Ok(std::move(text));
}

Code EofCommand(Interp& in, Args args) {
  Ref<Channel> channel;
  TCL_TRY(GetChannel(in, args[1], 0, &channel));
  return in.Ok(channel->at_eof());
}

Code BlockedCommand(Interp& in, Args args) {
  Ref<Channel> channel;
  TCL_TRY(GetChannel(in, args[1], kReadable, &channel));
  return in.Ok(channel->is_blocked());
}

Code SeekCommand(Interp& in, Args args) {
  static constexpr std::string_view kNames[] = {"start", "current", "end"};
  constexpr int kOrigins[] = {SEEK_SET, SEEK_CUR, SEEK_END};
  Ref<Channel> channel;
  int64_t offset = 0;
  int origin = 0;
  TCL_TRY(GetChannel(in, args[1], 0, &channel));
  TCL_TRY(GetWide(in, args[2], &offset));
  if (args.size() == 4) {
    TCL_TRY(GetOption(in, args[3], kNames, &origin, "origin"));
  }
  IoStatus status = CheckFree(*channel, kBothWays);
  if (status.ok()) status = channel->Seek(offset, kOrigins[origin]);
  return Finish(in, "error during seek on", *channel, status);
}

Code TellCommand(Interp& in, Args args) {
  Ref<Channel> channel;
  TCL_TRY(GetChannel(in, args[1], 0, &channel));
  int64_t position = 0;
  const IoStatus status = channel->Tell(&position);
  if (status.message) return status.Raise(in, "");
  return in.Ok(status.ok() ? position : -1);
}

Code TruncateCommand(Interp& in, Args args) {
  Ref<Channel> channel;
  TCL_TRY(GetChannel(in, args[1], 0, &channel));
  int64_t size = 0;
  if (args.size() == 3) {
    TCL_TRY(GetWide(in, args[2], &size));
    if (size < 0) return in.Error("cannot truncate to negative length of file");
  } else if (!channel->Tell(&size).ok() || size < 0) {
    return ChannelError(in, "could not determine current location in", *channel,
                        {EINVAL});
  }
  return Finish(in, "error during truncate on", *channel,
                channel->Truncate(size));
}

Code CloseCommand(Interp& in, Args args) {
  static constexpr std::string_view kSides[] = {"read", "write"};
  Ref<Channel> channel;
  TCL_TRY(GetChannel(in, args[1], 0, &channel));
  if (args.size() == 2) return CloseChannel(in, channel);

  int side = 0;
  TCL_TRY(GetOption(in, args[2], kSides, &side, "direction"));
  if ((channel->directions() & (side == 0 ? kReadable : kWritable)) == 0) {
    return in.Error(
        Cat("Half-close of ", kSides[side],
            "-side not possible, side not opened or already closed"));
  }
  if (channel->directions() != kBothWays) return CloseChannel(in, channel);
  // Only sockets and pipelines can be half-closed, and the sandbox has neither.
  return in.Error(Cat("half-close of channel \"", args[1], "\" not supported"));
}

Code ConfigureCommand(Interp& in, Args args) {
  if (args.size() > 3 && args.size() % 2 == 1) {
    return in.WrongArgs(args.first(1), "channelId ?-option value ...?");
  }
  Ref<Channel> channel;
  TCL_TRY(GetChannel(in, args[1], 0, &channel));
  if (args.size() == 2) return GetChannelOptions(in, *channel);
  if (args.size() == 3) return GetChannelOption(in, *channel, args[2]);
  for (size_t i = 2; i < args.size(); i += 2) {
    TCL_TRY(SetChannelOption(in, *channel, args[i], args[i + 1]));
  }
  return in.Ok();
}

Code EventCommand(Interp& in, Args args) {
  static constexpr std::string_view kEvents[] = {"readable", "writable"};
  int index = 0;
  Ref<Channel> channel;
  TCL_TRY(GetOption(in, args[2], kEvents, &index, "event name"));
  TCL_TRY(GetChannel(in, args[1], 0, &channel));
  const Directions event = index == 0 ? kReadable : kWritable;
  if ((channel->directions() & event) == 0) {
    return in.Error(Cat("channel is not ", kEvents[index]));
  }
  if (args.size() == 3) return in.Ok(ChannelScript(in, *channel, event));
  SetChannelScript(in, *channel, event, args[3]);
  return in.Ok();
}

Code PendingCommand(Interp& in, Args args) {
  static constexpr std::string_view kModes[] = {"input", "output"};
  int mode = 0;
  Ref<Channel> channel;
  TCL_TRY(GetOption(in, args[1], kModes, &mode, "mode"));
  TCL_TRY(GetChannel(in, args[2], 0, &channel));
  if ((channel->directions() & (mode == 0 ? kReadable : kWritable)) == 0) {
    return in.Ok(-1);
  }
  return in.Ok(mode == 0 ? channel->buffered_input()
                         : channel->buffered_output());
}

Code NamesCommand(Interp& in, Args args) {
  List names;
  for (const Value& name : ChannelNames(in)) {
    if (args.size() == 1 || GlobMatch(args[1].str(), name.str())) {
      names.Append(name);
    }
  }
  return in.Ok(std::move(names));
}

Code PipeCommand(Interp& in, Args args) {
  if (args.size() > 1) {
    // For this command alone, tclsh's usage message ends in a space.
    in.WrongArgs(args.first(1), "");
    String message(in.result().str());
    message.insert(message.end() - 1, ' ');
    return in.Error(message, {"TCL", "WRONGARGS"});
  }
  const PipeEnds ends = NewPipe();
  const Ref<Channel> reader = OpenChannel(in, ends.reader, kReadable);
  const Ref<Channel> writer = OpenChannel(in, ends.writer, kWritable);
  return in.Ok(List{reader->name(), writer->name()});
}

Code CopyCommand(Interp& in, Args args) {
  static constexpr std::string_view kOptions[] = {"-size", "-command"};
  if (args.size() % 2 == 0) return in.WrongArgs(args.first(1), kCopyUsage);
  Ref<Channel> from;
  Ref<Channel> to;
  TCL_TRY(GetChannel(in, args[1], kReadable, &from));
  TCL_TRY(GetChannel(in, args[2], kWritable, &to));
  int64_t size = -1;
  Value callback;
  for (size_t i = 3; i < args.size(); i += 2) {
    int option = 0;
    TCL_TRY(GetOption(in, args[i], kOptions, &option));
    if (option == 0) {
      TCL_TRY(GetWide(in, args[i + 1], &size));
    } else {
      callback = args[i + 1];
    }
  }
  return CopyChannel(in, *from, *to, size < 0 ? Channel::kAll : size, callback);
}

Code CreateCommand(Interp& in, Args args) {
  return CreateReflectedChannel(in, args[1], args[2]);
}

Code PostEventCommand(Interp& in, Args args) {
  return PostChannelEvents(in, args[1], args[2]);
}

Code PushCommand(Interp& in, Args args) {
  Ref<Channel> channel;
  TCL_TRY(GetChannel(in, args[1], 0, &channel));
  return PushReflectedTransform(in, *channel, args[2]);
}

Code PopCommand(Interp& in, Args args) {
  Ref<Channel> channel;
  TCL_TRY(GetChannel(in, args[1], 0, &channel));
  if (channel->driver()->below() == nullptr) return CloseChannel(in, channel);
  return Finish(in, "could not flush channel", *channel, channel->Pop());
}

constexpr Builtin kCommands[] = {
    {"close", 1, 2, "channelId ?direction?", CloseCommand},
    {"eof", 1, 1, "channelId", EofCommand},
    {"fblocked", 1, 1, "channelId", BlockedCommand},
    {"fconfigure", 1, kMany, "channelId ?-option value ...?", ConfigureCommand},
    {"fcopy", 2, 6, kCopyUsage, CopyCommand},
    {"fileevent", 2, 3, "channelId event ?script?", EventCommand},
    {"flush", 1, 1, "channelId", FlushCommand},
    {"gets", 1, 2, "channelId ?varName?", GetsCommand},
    {"puts", 1, 3, kPutsUsage, PutsCommand},
    {"read", 0, kMany, "", ReadCommand},
    {"seek", 2, 3, "channelId offset ?origin?", SeekCommand},
    {"tell", 1, 1, "channelId", TellCommand},
    {"tcl::chan::blocked", 1, 1, "channelId", BlockedCommand},
    {"tcl::chan::close", 1, 2, "channelId ?direction?", CloseCommand},
    {"tcl::chan::copy", 2, 6, kCopyUsage, CopyCommand},
    {"tcl::chan::create", 2, 2, "mode cmdprefix", CreateCommand},
    {"tcl::chan::eof", 1, 1, "channelId", EofCommand},
    {"tcl::chan::event", 2, 3, "channelId event ?script?", EventCommand},
    {"tcl::chan::flush", 1, 1, "channelId", FlushCommand},
    {"tcl::chan::gets", 1, 2, "channelId ?varName?", GetsCommand},
    {"tcl::chan::names", 0, 1, "?pattern?", NamesCommand},
    {"tcl::chan::pending", 2, 2, "mode channelId", PendingCommand},
    {"tcl::chan::pipe", 0, kMany, "", PipeCommand},
    {"tcl::chan::pop", 1, 1, "channel", PopCommand},
    {"tcl::chan::postevent", 2, 2, "channel eventspec", PostEventCommand},
    {"tcl::chan::push", 2, 2, "channel cmdprefix", PushCommand},
    {"tcl::chan::puts", 1, 3, kPutsUsage, PutsCommand},
    {"tcl::chan::read", 0, kMany, "", ReadCommand},
    {"tcl::chan::seek", 2, 3, "channelId offset ?origin?", SeekCommand},
    {"tcl::chan::tell", 1, 1, "channelId", TellCommand},
    {"tcl::chan::truncate", 1, 2, "channelId ?length?", TruncateCommand},
    {"tcl::file::channels", 0, 1, "?pattern?", NamesCommand},
};

constexpr BuiltinEnsemble::Extra kExtras[] = {{"configure", "::fconfigure"}};
constexpr BuiltinEnsemble kEnsembles[] = {
    {.name = "chan", .ns = "tcl::chan", .extras = kExtras}};

}  // namespace

Family ChannelFamily() {
  return {.commands = kCommands, .ensembles = kEnsembles};
}

}  // namespace tcl
