#include "interp/vm/callback.h"

#include <string_view>
#include <utility>

#include "interp/value/list.h"
#include "interp/value/memory.h"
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

}  // namespace tcl
