// Reads bracket expressions, such as [^a-z[:digit:]].
#include <algorithm>
#include <iterator>
#include <string_view>

#include "interp/regex/lexer.h"
#include "interp/value/utf8.h"

namespace tcl::regex {
namespace {

// In the order of NamedClass.
constexpr std::string_view kClassNames[] = {
    "alnum", "alpha", "ascii", "blank", "cntrl", "digit", "graph",
    "lower", "print", "punct", "space", "upper", "xdigit"};

// POSIX's names for characters. Each row names consecutive characters, starting
// at `first`. A slash separates two names for the same character.
struct NameRun {
  char32_t first;
  std::string_view names;
};
constexpr NameRun kCharacterNames[] = {
    {0,
     "NUL SOH STX ETX EOT ENQ ACK BEL/alert BS/backspace HT/tab LF/newline "
     "VT/vertical-tab FF/form-feed CR/carriage-return SO SI DLE DC1 DC2 DC3 "
     "DC4 NAK SYN ETB CAN EM SUB ESC IS4/FS IS3/GS IS2/RS IS1/US"},
    {' ',
     "space exclamation-mark quotation-mark number-sign dollar-sign "
     "percent-sign ampersand apostrophe left-parenthesis right-parenthesis "
     "asterisk plus-sign comma hyphen/hyphen-minus period/full-stop "
     "slash/solidus zero one two three four five six seven eight nine colon "
     "semicolon less-than-sign equals-sign greater-than-sign question-mark "
     "commercial-at"},
    {'[',
     "left-square-bracket backslash/reverse-solidus right-square-bracket "
     "circumflex/circumflex-accent underscore/low-line grave-accent"},
    {'{',
     "left-brace/left-curly-bracket vertical-line "
     "right-brace/right-curly-bracket tilde DEL"},
};

bool FindCharacter(std::string_view name, char32_t* c) {
  for (const NameRun& run : kCharacterNames) {
    *c = run.first;
    for (size_t start = 0; start < run.names.size();) {
      const size_t end =
          std::min(run.names.find_first_of(" /", start), run.names.size());
      if (run.names.substr(start, end - start) == name) return true;
      if (run.names.substr(end, 1) == " ") ++*c;
      start = end + 1;
    }
  }
  return false;
}

}  // namespace

// Parses a bracket expression, from after its `[` or `[^`, into a CharSet.
class BracketReader {
 public:
  explicit BracketReader(Lexer& lexer) : lexer_(lexer) {}

  CharSet Read() {
    next_ = ReadItem(/*is_first=*/true);
    while (next_.kind != Item::kEnd && lexer_.error() == Error::kNone) {
      if (next_.kind == Item::kDash) Fail(Error::kBadRange);
      AddItem(TakeItem());
    }
    return std::move(set_);
  }

 private:
  struct Item {
    enum Kind {
      kEnd,
      kChar,
      kDash,         // Between the ends of a range.
      kShorthand,    // \d
      kClass,        // [:name:]
      kCollating,    // [.name.]
      kEquivalence,  // [=name=]
    };
    Kind kind = kEnd;
    char32_t c = 0;
    NamedClass named = NamedClass::kWord;
    String name;
  };

  Item Fail(Error error) {
    lexer_.Fail(error);
    return {};
  }

  // Returns the current item and advances. The name in an item such as [:name:]
  // is read only when the item is taken, so that a pattern with several errors
  // reports the same one as in tclsh.
  Item TakeItem() {
    Item item = std::move(next_);
    if (item.kind >= Item::kClass) ReadName(&item);
    next_ = ReadItem(/*is_first=*/false);
    return item;
  }

  Item ReadItem(bool is_first) {
    Poll();
    if (lexer_.at_end()) return Fail(Error::kOpenBracket);
    const char32_t c = lexer_.Take();
    if (c == ']' && !is_first) return {};
    if (c == '-' && !is_first && !lexer_.Sees("]")) return {Item::kDash, c};
    if (c == '\\') return ReadEscape();
    if (c == '[') {
      if (lexer_.at_end()) return Fail(Error::kOpenBracket);
      if (lexer_.Skip(":")) return {Item::kClass};
      if (lexer_.Skip(".")) return {Item::kCollating};
      if (lexer_.Skip("=")) return {Item::kEquivalence};
    }
    return {Item::kChar, c};
  }

  Item ReadEscape() {
    lexer_.AddTrait(Trait::kBackslashInBracket);
    if (lexer_.flavor_ != Lexer::Flavor::kAdvanced) return {Item::kChar, '\\'};
    lexer_.AddTrait(Trait::kNonPosix);
    if (lexer_.at_end()) return Fail(Error::kBadEscape);
    const Token token = lexer_.ReadEscape();
    if (token.kind == Token::kChar) return {Item::kChar, token.value};
    if (token.kind == Token::kClass && !token.is_negated) {
      return {.kind = Item::kShorthand, .named = token.named};
    }
    return Fail(Error::kBadEscape);
  }

  void ReadName(Item* item) {
    constexpr std::string_view kClosers[] = {":]", ".]", "=]"};
    while (!lexer_.Skip(kClosers[item->kind - Item::kClass])) {
      Poll();
      if (lexer_.at_end()) {
        Fail(Error::kOpenBracket);
        return;
      }
      item->c = lexer_.Take();
      AppendChar(item->c, &item->name);
    }
    if (item->kind != Item::kCollating) lexer_.AddTrait(Trait::kLocale);
  }

  char32_t CharacterOf(const Item& item) {
    if (item.kind == Item::kChar || item.kind == Item::kDash ||
        CountChars(item.name) == 1) {
      return item.c;
    }
    lexer_.AddTrait(Trait::kLocale);
    char32_t c = 0;
    if (!FindCharacter(item.name, &c)) Fail(Error::kBadCollatingElement);
    return c;
  }

  void AddItem(const Item& item) {
    if (item.kind == Item::kShorthand) {
      set_.AddClass(item.named);
    } else if (item.kind == Item::kClass) {
      AddClass(item.name);
    } else {
      const char32_t first = CharacterOf(item);
      const bool is_range =
          next_.kind == Item::kDash && item.kind != Item::kEquivalence;
      AddRange(first, is_range ? ReadRangeEnd() : first);
    }
  }

  char32_t ReadRangeEnd() {
    TakeItem();
    if (next_.kind != Item::kChar && next_.kind != Item::kDash &&
        next_.kind != Item::kCollating) {
      Fail(Error::kBadRange);
    }
    return CharacterOf(TakeItem());
  }

  void AddRange(char32_t first, char32_t last) {
    if (first != last) lexer_.AddTrait(Trait::kUnportable);
    if (first > last) {
      Fail(Error::kBadRange);
    } else if (lexer_.options().ignores_case) {
      set_.AddRangeInAnyCase(first, last);
    } else {
      set_.AddRange(first, last);
    }
  }

  void AddClass(std::string_view name) {
    const auto* found =
        std::find(std::begin(kClassNames), std::end(kClassNames), name);
    if (found == std::end(kClassNames)) {
      Fail(Error::kBadClass);
      return;
    }
    const auto named = static_cast<NamedClass>(found - kClassNames);
    const bool is_case =
        named == NamedClass::kLower || named == NamedClass::kUpper;
    // When case is ignored, [:lower:] and [:upper:] also match digits, as in
    // tclsh.
    set_.AddClass(is_case && lexer_.options().ignores_case ? NamedClass::kAlnum
                                                           : named);
  }

  Lexer& lexer_;
  Item next_;
  CharSet set_;
};

CharSet Lexer::ReadBracket() { return BracketReader(*this).Read(); }

}  // namespace tcl::regex
