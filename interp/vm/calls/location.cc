#include "interp/vm/calls/location.h"

#include <algorithm>
#include <optional>

#include "interp/parse/parser.h"
#include "interp/vm/calls/activation.h"
#include "interp/vm/interp.h"

namespace tcl {
namespace {

// Returns where the source of `activation` starts. For a script, this is
// computed on first use, by finding its text in the calling command.
const Location& OriginOf(Activation& activation);

int CountJoins(const Location& origin, size_t offset) {
  return static_cast<int>(
      std::upper_bound(origin.joins.begin(), origin.joins.end(), offset) -
      origin.joins.begin());
}

int CountLines(std::string_view text) {
  return static_cast<int>(std::count(text.begin(), text.end(), '\n'));
}

// Returns the location of the `size` bytes at `offset` in a script that starts
// at `origin`. `lines_before` counts the script's newlines before `offset`.
Location Narrow(const Location& origin, int lines_before, size_t offset,
                size_t size) {
  const int joined = CountJoins(origin, offset);
  Location part{origin.file, origin.line + lines_before + joined};
  for (int i = joined; i < CountJoins(origin, offset + size); ++i) {
    part.joins.push_back(origin.joins[i] - offset);
  }
  return part;
}

// Returns the location of `wanted`, if it is the whole of the literal `word` or
// a braced part of it. `start` is the location of the word's own text.
std::optional<Location> FindInWord(const Token& word, Location start,
                                   std::string_view wanted) {
  if (word.descendants == 1 && (&word)[1].kind == Token::kText &&
      (&word)[1].text == wanted)
    return start;
  String text;
  for (const Token& part : word.children()) {
    AppendLiteralPart(part, &text);
    if (part.text.starts_with("\\\n")) start.joins.push_back(text.size());
  }
  std::sort(start.joins.begin(), start.joins.end());
  if (text == wanted) return start;
  for (size_t at = 0; (at = text.find(wanted, at + 1)) != text.npos;) {
    Poll();
    if (text[at - 1] == '{' && text[at + wanted.size()] == '}') {
      return Narrow(start, CountLines({text.data(), at}), at, wanted.size());
    }
  }
  return std::nullopt;
}

Location LocateIn(Activation* activation, std::string_view wanted) {
  CheckStack();
  const CommandSpan* command =
      activation == nullptr ? nullptr
                            : activation->code->CommandAt(activation->pc);
  if (command == nullptr || command->size < wanted.size()) return {};
  const Location& origin = OriginOf(*activation);
  // If tclsh inlines a body, it numbers the body's lines as part of the
  // enclosing script.
  if (!origin.file && !activation->HidesBodies()) return {};
  const std::string_view source = activation->source();
  const std::string_view text = command->TextIn(source);
  Tokens tokens;
  if (!Parser(text, &tokens).ParseCommand()) return {};
  for (const Token& word : tokens[0].children()) {
    if (!IsLiteral(word) || word.text.size() < wanted.size()) continue;
    const std::string_view inside = (&word)[1].text;
    const size_t offset = inside.data() - source.data();
    const int lines =
        command->line - 1 + CountLines({text.data(), inside.data()});
    if (std::optional<Location> found = FindInWord(
            word, Narrow(origin, lines, offset, word.text.size()), wanted)) {
      return std::move(*found);
    }
  }
  return {};
}

const Location& OriginOf(Activation& activation) {
  if (activation.proc) return activation.proc->location;
  Script& script = activation.script();
  if (!script.is_located) {
    script.location = LocateIn(activation.Previous(), script.text.str());
    script.is_located = true;
  }
  return script.location;
}

}  // namespace

Location LocateWord(Interp& in, const Value& word) {
  return LocateIn(InnermostActivation(in), word.str());
}

Dict DescribeLocation(Activation& activation) {
  const Location& origin = OriginOf(activation);
  const CommandSpan* found = activation.code->CommandAt(activation.pc);
  const CommandSpan command = found != nullptr ? *found : CommandSpan{};
  Dict info;
  info.Put("type", Value(origin.file       ? "source"
                         : activation.proc ? "proc"
                                           : "eval"));
  info.Put("line", Value::Int(origin.line + command.line - 1 +
                              CountJoins(origin, command.offset)));
  if (origin.file) info.Put("file", origin.file);
  info.Put("cmd", Value(command.TextIn(activation.source())));
  return info;
}

}  // namespace tcl
