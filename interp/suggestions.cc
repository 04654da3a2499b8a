#include "interp/suggestions.h"

#include <algorithm>
#include <cctype>
#include <set>
#include <string>

#include "interp/io/files/file_tree.h"
#include "interp/oo/object.h"
#include "interp/parse/parser.h"
#include "interp/value/text.h"
#include "interp/value/utf8.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/ensemble.h"
#include "interp/vm/variables/var_access.h"

namespace tcl {
namespace {

constexpr size_t kMaxCandidates = 1000;
constexpr size_t kMaxCandidateSize = 1000;

// The innermost unfinished command at the end of the text. An unclosed brace is
// assumed to start a script, since it usually does.
struct OpenCommand {
  Vector<std::string_view> words;  // The finished words.
  size_t word_start = 0;  // Where the last word starts. It may be empty.
  bool is_quoted = false;
};

OpenCommand FindOpenCommand(std::string_view text) {
  Vector<OpenCommand> nest(1);
  for (size_t i = 0; i < text.size(); ++i) {
    Poll();
    OpenCommand& command = nest.back();
    const char c = text[i];
    if (c == '\\') {
      if (++i < text.size() && text[i] == '\n') command.word_start = i + 1;
    } else if (c == '"') {
      command.is_quoted = !command.is_quoted;
      if (command.is_quoted) command.word_start = i + 1;
    } else if (c == '[' || (c == '{' && !command.is_quoted)) {
      nest.push_back({.word_start = i + 1});
    } else if (command.is_quoted) {
      continue;
    } else if ((c == ']' || c == '}') && nest.size() > 1) {
      nest.pop_back();
    } else if (c == ';' || c == '\n') {
      command = {.word_start = i + 1};
    } else if (IsSpace(c)) {
      if (i > command.word_start) {
        command.words.push_back(
            text.substr(command.word_start, i - command.word_start));
      }
      command.word_start = i + 1;
    }
  }
  return std::move(nest.back());
}

// Returns the offset of the variable's name if `text` ends in "$name", "${name"
// or "$name(key". Otherwise returns npos.
size_t FindOpenVariable(std::string_view text) {
  const size_t dollar = text.rfind('$');
  if (dollar == text.npos || (dollar > 0 && text[dollar - 1] == '\\')) {
    return text.npos;
  }
  std::string_view name = text.substr(dollar + 1);
  if (name.starts_with('{'))
    return name.find('}') == name.npos ? dollar + 2 : text.npos;
  if (name.find_first_of(") \n") != name.npos) return text.npos;
  name = name.substr(0, name.find('('));
  const bool is_name =
      std::all_of(name.begin(), name.end(), [](unsigned char c) {
        return std::isalnum(c) != 0 || c == '_' || c == ':';
      });
  return is_name ? dollar + 1 : text.npos;
}

// Returns whether the word that follows `words` is the name of a variable.
bool ComesBeforeVariable(const Vector<std::string_view>& words) {
  constexpr std::string_view kFirst[] = {"append", "incr", "lappend",  "lset",
                                         "parray", "set",  "variable", "vwait"};
  constexpr std::string_view kDictFirst[] = {
      "append", "incr", "lappend", "set", "unset", "update", "with"};
  const auto is_among = [](std::string_view word, const auto& names) {
    return std::find(std::begin(names), std::end(names), word) !=
           std::end(names);
  };
  if (words[0] == "unset" || words[0] == "global") return true;
  if (words.size() == 1) return is_among(words[0], kFirst);
  return words.size() == 2 &&
         (words[0] == "array" || (words[0] == "info" && words[1] == "exists") ||
          (words[0] == "dict" && is_among(words[1], kDictFirst)));
}

// Collects the names that start with the typed prefix.
class Collector {
 public:
  Collector(Interp& in, std::string_view typed, bool escapes)
      : in_(in), escapes_(escapes) {
    AppendUnescaped(typed, &typed_);
  }

  void AddCommands() {
    ForEachNamespace([&](Namespace& ns, std::string_view head) {
      for (const auto& entry : ns.commands) Offer(head, entry.key.str());
    });
  }

  void AddVariables() {
    if (const size_t open = typed_.find('('); open != String::npos) {
      return AddElements(std::string_view(typed_).substr(0, open));
    }
    ForEachNamespace([&](Namespace& ns, std::string_view head) {
      for (auto& entry : ns.variables) {
        if (entry.value.is_defined()) Offer(head, Text(entry.key));
      }
    });
  }

  // Returns false if the word after `words` is not a subcommand or method name.
  bool AddSubcommands(const Vector<std::string_view>& words) {
    Command* command = FindCommand(in_, Value(words[0]));
    for (size_t i = 1; command != nullptr && i < words.size(); ++i) {
      command = Subcommand(*command, Value(words[i]));
    }
    if (command == nullptr) return false;
    List names;
    if (Ensemble* ensemble = Ensemble::Of(*command)) {
      names = ensemble->Names(in_);
    } else if (auto* object = dynamic_cast<oo::Object*>(&command->Origin())) {
      names = oo::MethodNames(object->own.get(), object->of_class.get(),
                              /*only_public=*/true);
    } else {
      names = OptionsOf(*command);
    }
    for (const Value& name : names) Offer("", Text(name));
    return !names.empty();
  }

  void AddFiles() {
    const String head = typed_.substr(0, typed_.rfind('/') + 1);
    FileTree& tree = FileTree::Of(in_);
    Vector<String> names;
    tree.ListFolder(Cat(head, '.'), &names);
    for (const String& name : names) {
      const String path = Cat(head, name);
      const bool is_hidden =
          name.starts_with('.') && typed_.size() == head.size();
      if (is_hidden || !path.starts_with(typed_)) continue;
      Offer(path, tree.IsFolder(path) ? "/" : "");
    }
  }

  std::vector<std::string> candidates() const {
    return {found_.begin(), found_.end()};
  }

 private:
  // Calls `visit` on each namespace that the typed qualifiers can refer to, and
  // adds the names of its child namespaces as candidates.
  template <typename Visit>
  void ForEachNamespace(const Visit& visit) {
    const QualifiedName where =
        ResolveName(in_, typed_, in_.current_namespace());
    const std::string_view head =
        std::string_view(typed_).substr(0, typed_.size() - where.tail.size());
    for (Namespace* ns : {where.ns, where.fallback}) {
      if (ns == nullptr) continue;
      ns->LoadBuiltins();
      visit(*ns, head);
      for (const auto& child : ns->children) Offer(head, Cat(child.key, "::"));
    }
  }

  void AddElements(std::string_view array) {
    Slot* slot = FindSlot(in_, in_.frame(), Value(array), VarScope::kFrame);
    if (slot == nullptr || !slot->has_var()) return;
    const Var& var =
        slot->var()->link != nullptr ? *slot->var()->link : *slot->var();
    if (!var.array) return;
    for (const auto& entry : var.array->elements) {
      if (entry.value.is_defined()) Offer(array, Cat('(', entry.key, ')'));
    }
  }

  Command* Subcommand(Command& command, const Value& name) {
    Ensemble* ensemble = Ensemble::Of(command);
    if (ensemble == nullptr) return nullptr;
    const List names = ensemble->Names(in_);
    if (std::find(names.begin(), names.end(), name) == names.end())
      return nullptr;
    const List words = ensemble->Implementation(in_, name);
    return words.size() == 1 ? FindCommand(in_, words[0], &ensemble->home(in_))
                             : nullptr;
  }

  // Returns the subcommands of the few built-ins that have some but are not
  // ensembles. It calls the command with an unknown subcommand, which has no
  // side effects, and reads the list from the error message.
  List OptionsOf(Command& command) {
    constexpr std::string_view kNames[] = {"interp", "package", "trace",
                                           "zlib"};
    if (command.kind != Command::Kind::kBuiltin) return {};
    const std::string_view name =
        static_cast<BuiltinCommand&>(command).row.name;
    if (std::find(std::begin(kNames), std::end(kNames), name) ==
        std::end(kNames)) {
      return {};
    }
    const SavedCompletion saved(in_);
    const Value words[] = {Value(name), Value("?")};
    command.Invoke(in_, words);
    constexpr std::string_view kLead = "must be ";
    const std::string_view message = in_.result().str();
    const size_t start = message.find(kLead);
    if (start == message.npos) return {};
    List options;
    for (ListScanner scanner(message.substr(start + kLead.size()));
         scanner.Next();) {
      const std::string_view word = scanner.raw();
      if (word != "or") options.Append(word.substr(0, word.find(',')));
    }
    return options;
  }

  void Offer(std::string_view head, std::string_view tail) {
    Poll();
    if (head.size() + tail.size() > kMaxCandidateSize) return;
    const String name = Cat(head, tail);
    if (!name.starts_with(typed_)) return;
    String text;
    for (const char c : name) {
      // Skip a name with a control character: nobody could type it, and a
      // terminal that displayed it would act on it.
      if (std::iscntrl(static_cast<unsigned char>(c)) != 0) return;
      if (escapes_ && std::string_view(" \"$;[\\]{}").find(c) != String::npos) {
        text += '\\';
      }
      text += c;
    }
    found_.insert(ExportText(text));
    if (found_.size() > kMaxCandidates) found_.erase(std::prev(found_.end()));
  }

  Interp& in_;
  const bool escapes_;
  String typed_;
  std::set<std::string> found_;
};

}  // namespace

Suggestions Suggest(Interp& in, std::string_view text) {
  const OpenCommand command = FindOpenCommand(text);
  const size_t variable = FindOpenVariable(text);
  const bool is_variable = variable != text.npos;
  const size_t start = is_variable ? variable : command.word_start;
  Collector collector(in, text.substr(start), /*escapes=*/!is_variable);
  if (!is_variable && command.words.empty()) {
    collector.AddCommands();
  } else if (is_variable || ComesBeforeVariable(command.words)) {
    collector.AddVariables();
  } else if (!collector.AddSubcommands(command.words)) {
    collector.AddFiles();
  }
  return {.candidates = collector.candidates(),
          .replace_from = CountChars(text.substr(0, start)),
          .script_is_complete = IsComplete(text)};
}

}  // namespace tcl
