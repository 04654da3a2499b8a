#include "interp/vm/callback.h"

#include <algorithm>
#include <string_view>
#include <utility>

#include "interp/value/list.h"
#include "interp/value/memory.h"
#include "interp/value/precision.h"
#include "interp/value/text.h"

namespace tcl {
namespace {

// The words of a callback script, cached in the script's value.
struct CallbackWords final : RefCounted {
  explicit CallbackWords(std::string_view script) {
    String canonical;
    for (ListScanner scanner(script); scanner.Next();) {
      Poll();
      words.Append(scanner.element());
      AppendElement(Text(words.back()), &canonical);
    }
    if (canonical != script) words = {};
  }

  List words;  // Empty unless the script is a list in canonical form.
};

List WordsOf(const Value& script) {
  if (IsCanonicalList(script)) {
    return List::Of(script);
  }
  if (const auto* known = script.cached<CallbackWords>()) return known->words;
  const Ref<CallbackWords> parsed = New<CallbackWords>(script.str());
  script.Cache(parsed.get());
  return parsed->words;
}

// Whether `c` means itself anywhere in a script and in a list.
bool IsPlain(char c) {
  return c > ' ' &&
         std::string_view("\"#$;[\\]{}").find(c) == std::string_view::npos;
}

// Appends the words of `piece` to `words`, and returns true, if they are the
// same in a script as in a list, and as the list would print them.
bool AddPlainWords(const Value& piece, List* words) {
  if (IsCanonicalList(piece)) {
    const List& list = List::Of(piece);
    // A leading "#" is quoted only at the start of a list.
    if (!list.empty() && !IsBareContainer(list[0]) &&
        Text(list[0]).view().starts_with('#'))
      return false;
    words->AppendAll(list.elements());
    return true;
  }
  if (piece.is_small_int() ||
      (piece.is_small_double() && !Precision::Current().has_been_set)) {
    words->Append(piece);
    return true;
  }
  if (!piece.has_string() || piece.str().size() > kLongText) return false;
  const std::string_view text = piece.str();
  if (std::all_of(text.begin(), text.end(), IsPlain)) {
    if (!text.empty()) words->Append(piece);
    return true;
  }
  for (size_t start = 0; start <= text.size();) {
    const std::string_view word =
        text.substr(start, text.find(' ', start) - start);
    if (word.empty() || !std::all_of(word.begin(), word.end(), IsPlain))
      return false;
    words->Append(word);
    start += word.size() + 1;
  }
  return true;
}

// Whether scripts can tell if the command `name` was compiled, from errorInfo
// or from the recursion limit.
bool HasBodies(std::string_view name) {
  constexpr std::string_view kNames[] = {
      "catch", "dict", "expr", "for", "if", "subst", "switch", "try", "while"};
  if (name.starts_with("::")) name.remove_prefix(2);
  return std::count(std::begin(kNames), std::end(kNames), name) > 0;
}

}  // namespace

Value ExtendScript(const Value& script, Args arguments) {
  List words = WordsOf(script);
  if (words.empty()) {
    String text(script.str());
    for (const Value& argument : arguments)
      AppendElement(Text(argument), &text);
    return Value(text);
  }
  words.Reserve(words.size() + arguments.size());
  words.AppendAll(arguments);
  return std::move(words).ToValue();
}

Value JoinScript(Args words) {
  // A lone word that is not a temporary is worth compiling, and keeping.
  if (words.size() == 1 &&
      (!words[0].is_sole_owner() || words[0].form() != Form::kNone)) {
    return words[0];
  }
  List command;
  const bool is_plain =
      std::all_of(words.begin(), words.end(), [&](const Value& word) {
        Poll();
        return AddPlainWords(word, &command);
      });
  if (!is_plain || command.empty() || IsBareContainer(command[0]) ||
      HasBodies(Text(command[0])))
    return ScriptOf(words);
  return std::move(command).ToValue();
}

}  // namespace tcl
