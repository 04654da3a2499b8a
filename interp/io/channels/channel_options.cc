#include "interp/io/channels/channel_options.h"

#include <algorithm>

#include "interp/io/files/posix_error.h"
#include "interp/value/text.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"

namespace tcl {
namespace {

constexpr int kMaxBufferSize = 1 << 20;

enum Option {
  kBlocking,
  kBuffering,
  kBufferSize,
  kEncoding,
  kEofChar,
  kTranslation,
};
constexpr std::string_view kOptionNames[] = {"-blocking",   "-buffering",
                                             "-buffersize", "-encoding",
                                             "-eofchar",    "-translation"};
constexpr std::string_view kBufferingNames[] = {"full", "line", "none"};
constexpr std::string_view kLineEndNames[] = {"auto", "lf", "cr", "crlf"};

Value LineEndName(Translation translation) {
  return Value(kLineEndNames[static_cast<int>(translation.line_end)]);
}

Value EofCharText(Translation translation) {
  return translation.eof_char == 0 ? Value::Empty()
                                   : Value::Char(translation.eof_char);
}

// Returns a list with one element for each direction in which the channel is
// open.
List ForEachDirection(const Channel& channel, Value (*describe)(Translation)) {
  List values;
  if (channel.directions() & kReadable) values.Append(describe(channel.input));
  if (channel.directions() & kWritable) values.Append(describe(channel.output));
  return values;
}

// Returns an option's value. If `is_among_all`, the value is for the list of
// all options, where a one-element list is replaced by its element.
Value OptionValue(const Channel& channel, Option option, bool is_among_all) {
  switch (option) {
    case kBlocking:
      return Value::Bool(channel.is_blocking());
    case kBuffering:
      return Value(kBufferingNames[static_cast<int>(channel.buffering)]);
    case kBufferSize:
      return Value::Int(static_cast<int64_t>(channel.buffer_size));
    case kEncoding:
      return Value(channel.encoding().name());
    default:
      const List values = ForEachDirection(
          channel, option == kEofChar ? EofCharText : LineEndName);
      return is_among_all && values.size() == 1 ? values[0] : values.ToValue();
  }
}

Code DriverOptionError(Interp& in, const Channel& channel, const Value& name,
                       const IoStatus& status, bool for_setting) {
  if (status.number != ENOENT || status.message) {
    return status.Raise(in, Cat("error with option \"", name, "\""));
  }
  List names;
  for (const std::string_view option : kOptionNames) names.Append(option);
  names.AppendAll(channel.driver()->OptionNames(for_setting).elements());
  String message = Cat("bad option \"", name, "\": should be one of ");
  for (size_t i = 0; i + 1 < names.size(); ++i) {
    Append(&message, names[i], ", ");
  }
  return in.Error(Cat(message, "or ", names.back()));
}

Code SetBlocking(Interp& in, Channel& channel, const Value& value) {
  bool blocking = false;
  TCL_TRY(GetBool(in, value, &blocking));
  const IoStatus status = channel.SetBlocking(blocking);
  return status.ok() ? kOk : status.Raise(in, "error setting blocking mode");
}

Code SetBuffering(Interp& in, Channel& channel, const Value& value) {
  const int index = FindOption(value.str(), kBufferingNames);
  if (index < 0) {
    return in.Error(
        "bad value for -buffering: must be one of full, line, or none");
  }
  channel.buffering = static_cast<Buffering>(index);
  return kOk;
}

Code SetBufferSize(Interp& in, Channel& channel, const Value& value) {
  int size = 0;
  TCL_TRY(GetInt(in, value, &size));
  channel.buffer_size = std::clamp(size, 1, kMaxBufferSize);
  return kOk;
}

Code SetEncoding(Interp& in, Channel& channel, const Value& value) {
  const Encoding* encoding = &BinaryEncoding();
  if (!value.empty() && value != "binary") {
    TCL_TRY(GetEncoding(in, value, &encoding));
  }
  channel.SetEncoding(*encoding);
  return kOk;
}

Code SetEofChar(Interp& in, Channel& channel, const Value& value) {
  List characters;
  TCL_TRY(GetList(in, value, &characters));
  if (characters.size() > 2) {
    return in.Error(
        "bad value for -eofchar: should be a list of zero, one, or two "
        "elements");
  }
  if (characters.empty()) characters.Append("");
  const std::string_view input = characters[0].str();
  const std::string_view output = characters.back().str();
  for (const std::string_view text : {input, output}) {
    if (!text.empty() && (text[0] == 0 || (text[0] & 0x80) != 0)) {
      return in.Error(
          "bad value for -eofchar: must be non-NUL ASCII character");
    }
  }
  channel.input.eof_char = input.empty() ? '\0' : input[0];
  channel.output.eof_char = output.empty() ? '\0' : output[0];
  channel.ClearEndOfInput();
  return kOk;
}

Code SetLineEnd(Interp& in, Channel& channel, const Value& name,
                Translation* translation) {
  if (name.empty()) return kOk;
  if (name == "binary") {
    *translation = {LineEnd::kLf};
    channel.SetEncoding(BinaryEncoding());
    return kOk;
  }
  const int index = FindOption(name == "platform" ? "lf" : name.str(),
                               kLineEndNames, Match::kExact);
  if (index < 0) {
    return in.Error(
        "bad value for -translation: must be one of auto, binary, cr, lf, "
        "crlf, or platform");
  }
  translation->line_end = static_cast<LineEnd>(index);
  return kOk;
}

Code SetTranslation(Interp& in, Channel& channel, const Value& value) {
  List names;
  TCL_TRY(GetList(in, value, &names));
  if (names.empty() || names.size() > 2) {
    return in.Error(
        "bad value for -translation: must be a one or two element list");
  }
  if (channel.directions() & kReadable) {
    const Translation old = channel.input;
    TCL_TRY(SetLineEnd(in, channel, names[0], &channel.input));
    if (channel.input.eof_char != old.eof_char) channel.ClearEndOfInput();
  }
  if (channel.directions() & kWritable) {
    TCL_TRY(SetLineEnd(in, channel,
                       names.back() == "auto" ? Value("lf") : names.back(),
                       &channel.output));
  }
  return kOk;
}

}  // namespace

Code GetChannelOption(Interp& in, Channel& channel, const Value& name) {
  if (const int index = FindOption(name.str(), kOptionNames); index >= 0) {
    return in.Ok(OptionValue(channel, static_cast<Option>(index), false));
  }
  Value value;
  const IoStatus status = channel.driver()->GetOption(name, &value);
  if (status.ok()) return in.Ok(std::move(value));
  return DriverOptionError(in, channel, name, status, /*for_setting=*/false);
}

Code GetChannelOptions(Interp& in, Channel& channel) {
  List options;
  for (size_t i = 0; i < std::size(kOptionNames); ++i) {
    options.Append(kOptionNames[i]);
    options.Append(OptionValue(channel, static_cast<Option>(i), true));
  }
  const IoStatus status = channel.driver()->AppendOptions(&options);
  if (!status.ok()) return status.Raise(in, "error getting options");
  return in.Ok(std::move(options));
}

Code SetChannelOption(Interp& in, Channel& channel, const Value& name,
                      const Value& value) {
  if (channel.busy != 0) {
    return in.Error(
        "unable to set channel options: background copy in "
        "progress");
  }
  using Setter = Code (*)(Interp&, Channel&, const Value&);
  constexpr Setter kSetters[] = {SetBlocking, SetBuffering, SetBufferSize,
                                 SetEncoding, SetEofChar,   SetTranslation};
  if (const int index = FindOption(name.str(), kOptionNames); index >= 0) {
    return kSetters[index](in, channel, value);
  }
  const IoStatus status = channel.driver()->SetOption(name, value);
  if (status.ok()) return kOk;
  return DriverOptionError(in, channel, name, status, /*for_setting=*/true);
}

}  // namespace tcl
