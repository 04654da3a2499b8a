// `zlib`: compression and checksums.
#include "interp/commands/system/families.h"
#include "interp/commands/system/zlib_stream_command.h"
#include "interp/io/channel_table.h"
#include "interp/io/channels/zlib_stream.h"
#include "interp/io/channels/zlib_transform.h"
#include "interp/value/chars.h"
#include "interp/value/text.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

constexpr int kLeastBufferSize = 16;
constexpr std::string_view kGzipUsage = "data ?-level level? ?-header header?";
constexpr std::string_view kGunzipUsage = "data ?-headerVar varName?";
constexpr std::string_view kStreamUsage = "mode ?-option value...?";

struct Settings {
  int level = Z_DEFAULT_COMPRESSION;
  int read_ahead = 4096;
  Value header;
  Value header_variable;
  Value dictionary;
};

Code GetLevel(Interp& in, const Value& value, int* level) {
  TCL_TRY(GetInt(in, value, level));
  if (*level >= Z_NO_COMPRESSION && *level <= Z_BEST_COMPRESSION) return kOk;
  return in.Error("level must be 0 to 9", {"TCL", "VALUE", "COMPRESSIONLEVEL"});
}

Code ApplySetting(Interp& in, std::string_view name, const Value& value,
                  Settings* settings) {
  if (name == "-level") return GetLevel(in, value, &settings->level);
  if (name == "-limit") {
    return GetZlibBufferSize(in, value, "read ahead limit", 1,
                             &settings->read_ahead);
  }
  if (int unused = 0; name == "-buffersize") {
    return GetZlibBufferSize(in, value, "buffer size", kLeastBufferSize,
                             &unused);
  }
  (name == "-header"      ? settings->header
   : name == "-headerVar" ? settings->header_variable
                          : settings->dictionary) = value;
  return kOk;
}

// Reads pairs of an option, which is one of `names`, and its value.
Code GetSettings(Interp& in, Args words, Names names, Settings* settings) {
  for (size_t i = 0; i < words.size(); i += 2) {
    int index = 0;
    TCL_TRY(GetOption(in, words[i], names, &index));
    if (i + 1 == words.size()) {
      return in.Error(Cat("value missing for ", names[index], " option"),
                      {"TCL", "ZIP", "NOVAL"});
    }
    if (ApplySetting(in, names[index], words[i + 1], settings) != kOk) {
      in.AddErrorInfo(Cat("\n    (in ", names[index], " option)"));
      return kError;
    }
  }
  return kOk;
}

Code MakeStream(Interp& in, ZlibMode mode, const Settings& settings,
                Ref<ZlibStream>* stream) {
  *stream = New<ZlibStream>(mode, settings.level);
  if (settings.header) TCL_TRY((*stream)->SetHeader(in, settings.header));
  if (!settings.dictionary) return kOk;
  const IoStatus status = (*stream)->SetDictionary(settings.dictionary);
  return status.ok() ? kOk : status.Raise(in, "");
}

// Passes the whole of `data` through a new stream.
Code Convert(Interp& in, ZlibMode mode, const Settings& settings,
             const Value& data) {
  Ref<ZlibStream> stream;
  TCL_TRY(MakeStream(in, mode, settings, &stream));
  const Chars input = BytesOf(data);
  std::string_view rest = input.narrow();
  String output;
  IoStatus status =
      stream->Process(&rest, Z_FINISH, ZlibStream::kNoLimit, &output);
  if (status.ok() && !stream->has_ended()) {
    status = stream->Failure(Z_STREAM_ERROR);
  }
  if (!status.ok()) return status.Raise(in, "");
  if (settings.header_variable) {
    Dict header = stream->Header();
    header.Put("size", Value::Int(static_cast<int64_t>(output.size())));
    TCL_TRY(SetVar(in, settings.header_variable, header.ToValue()));
  }
  return in.Ok(BinaryValue(output));
}

// In each subcommand, `args` is the whole command, starting at "zlib".

template <uLong (*kSum)(uLong, const Bytef*, z_size_t)>
Code Checksum(Interp& in, Args args) {
  auto start = static_cast<int>(kSum(0, nullptr, 0));
  if (args.size() == 4) TCL_TRY(GetInt(in, args[3], &start));
  const Chars bytes = BytesOf(args[2]);
  return in.Ok(kSum(static_cast<uint32_t>(start),
                    reinterpret_cast<const Bytef*>(bytes.narrow().data()),
                    bytes.size()));
}

template <ZlibFormat kFormat, bool kCompresses>
Code ConvertPlain(Interp& in, Args args) {
  Settings settings;
  if (args.size() == 4) {
    TCL_TRY(ApplySetting(in, kCompresses ? "-level" : "-buffersize", args[3],
                         &settings));
  }
  return Convert(in, {kFormat, kCompresses}, settings, args[2]);
}

template <bool kCompresses>
Code ConvertGzip(Interp& in, Args args) {
  static constexpr std::string_view kOptions[][2] = {
      {"-buffersize", "-headerVar"}, {"-header", "-level"}};
  if (args.size() % 2 == 0) {
    return in.WrongArgs(args.first(2), kCompresses ? kGzipUsage : kGunzipUsage);
  }
  Settings settings;
  TCL_TRY(GetSettings(in, args.subspan(3), kOptions[kCompresses], &settings));
  return Convert(in, {ZlibFormat::kGzip, kCompresses}, settings, args[2]);
}

Code GetMode(Interp& in, const Value& name, ZlibMode* mode) {
  static constexpr std::string_view kNames[] = {
      "compress", "decompress", "deflate", "gunzip", "gzip", "inflate"};
  constexpr ZlibMode kModes[] = {
      {ZlibFormat::kZlib, true}, {ZlibFormat::kZlib, false},
      {ZlibFormat::kRaw, true},  {ZlibFormat::kGzip, false},
      {ZlibFormat::kGzip, true}, {ZlibFormat::kRaw, false}};
  int index = 0;
  TCL_TRY(GetOption(in, name, kNames, &index, "mode"));
  *mode = kModes[index];
  return kOk;
}

Code Stream(Interp& in, Args args) {
  static constexpr std::string_view kGzipOptions[] = {"-header", "-level"};
  static constexpr std::string_view kOptions[] = {"-dictionary", "-level"};
  if (args.size() % 2 == 0) return in.WrongArgs(args.first(2), kStreamUsage);
  ZlibMode mode = {};
  TCL_TRY(GetMode(in, args[2], &mode));
  const bool is_gzip = mode.format == ZlibFormat::kGzip;
  Names names = is_gzip ? kGzipOptions : kOptions;
  if (!mode.compresses) names = names.first(is_gzip ? 0 : 1);
  Settings settings;
  Ref<ZlibStream> stream;
  TCL_TRY(GetSettings(in, args.subspan(3), names, &settings));
  TCL_TRY(MakeStream(in, mode, settings, &stream));
  return DefineZlibStreamCommand(in, stream);
}

Code Push(Interp& in, Args args) {
  static constexpr std::string_view kOptions[] = {"-dictionary", "-header",
                                                  "-level", "-limit"};
  ZlibMode mode = {};
  Ref<Channel> channel;
  TCL_TRY(GetMode(in, args[2], &mode));
  TCL_TRY(GetChannel(in, args[3], 0, &channel));
  if (mode.compresses && (channel->directions() & kWritable) == 0) {
    return in.Error("compression may only be applied to writable channels",
                    {"TCL", "ZIP", "UNWRITABLE"});
  }
  if (!mode.compresses && (channel->directions() & kReadable) == 0) {
    return in.Error("decompression may only be applied to readable channels",
                    {"TCL", "ZIP", "UNREADABLE"});
  }
  Settings settings;
  TCL_TRY(GetSettings(in, args.subspan(4),
                      Names(kOptions).first(mode.compresses ? 3 : 4),
                      &settings));
  if (settings.dictionary && mode.format == ZlibFormat::kGzip) {
    return in.Error(
        "a compression dictionary may not be set in the gzip format",
        {"TCL", "ZIP", "BADOPT"});
  }
  Ref<ZlibStream> stream;
  TCL_TRY(MakeStream(in, mode, settings, &stream));
  const IoStatus status =
      channel->Push(NewZlibTransform(stream, settings.read_ahead), kBothWays);
  if (status.ok()) return in.Ok(channel->name());
  return ChannelError(in, "could not flush channel", *channel, status);
}

constexpr Builtin kSubcommands[] = {
    {"adler32", 1, 2, "data ?startValue?", Checksum<adler32_z>},
    {"compress", 1, 2, "data ?level?", ConvertPlain<ZlibFormat::kZlib, true>},
    {"crc32", 1, 2, "data ?startValue?", Checksum<crc32_z>},
    {"decompress", 1, 2, "data ?bufferSize?",
     ConvertPlain<ZlibFormat::kZlib, false>},
    {"deflate", 1, 2, "data ?level?", ConvertPlain<ZlibFormat::kRaw, true>},
    {"gunzip", 1, 3, kGunzipUsage, ConvertGzip<false>},
    {"gzip", 1, 5, kGzipUsage, ConvertGzip<true>},
    {"inflate", 1, 2, "data ?bufferSize?",
     ConvertPlain<ZlibFormat::kRaw, false>},
    {"push", 2, kMany, "mode channel ?options...?", Push},
    {"stream", 1, kMany, kStreamUsage, Stream},
};

Code ZlibCommand(Interp& in, Args args) {
  std::string_view names[std::size(kSubcommands)];
  for (size_t i = 0; i < std::size(names); ++i) names[i] = kSubcommands[i].name;
  int index = 0;
  TCL_TRY(GetOption(in, args[1], names, &index, "command"));
  const Builtin& row = kSubcommands[index];
  const auto count = static_cast<int>(args.size()) - 2;
  if (count < row.min_args || count > row.max_args) {
    return in.WrongArgs(args.first(2), row.usage);
  }
  return row.function(in, args);
}

Code PkgconfigCommand(Interp& in, Args args) {
  static constexpr std::string_view kNames[] = {"get", "list"};
  constexpr std::string_view kKey = "zlibVersion";
  int index = 0;
  TCL_TRY(GetOption(in, args[1], kNames, &index, "subcommand"));
  if (index == 1) {
    return args.size() == 2 ? in.Ok(kKey) : in.WrongArgs(args.first(2), "");
  }
  if (args.size() != 3) return in.WrongArgs(args.first(2), "key");
  if (args[2] == kKey) return in.Ok(zlibVersion());
  return in.Error("key not known", {"TCL", "LOOKUP", "CONFIG", args[2].str()});
}

constexpr Builtin kCommands[] = {
    {"zlib", 1, kMany, "command arg ?...?", ZlibCommand},
    {"zlib::pkgconfig", 1, 2, "subcommand ?arg?", PkgconfigCommand},
};

}  // namespace

Family ZlibFamily() { return {.commands = kCommands}; }

}  // namespace tcl
