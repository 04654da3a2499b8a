// The subcommands of `string` that compare and search.
#include <algorithm>
#include <array>
#include <bit>
#include <bitset>
#include <cstring>
#include <utility>

#include "interp/commands/support/raw_text.h"
#include "interp/commands/support/slices.h"
#include "interp/commands/text/families.h"
#include "interp/value/chars.h"
#include "interp/value/glob.h"
#include "interp/value/text.h"
#include "interp/value/text_builder.h"
#include "interp/value/unicode.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"

namespace tcl {
namespace {

constexpr size_t kNowhere = std::string_view::npos;

bool Abbreviates(const Value& word, std::string_view option) {
  const std::string_view text = word.str();
  return text.size() > 1 && SameBytes(text, option.substr(0, text.size()));
}

Code BadOption(Interp& in, const Value& word, std::string_view choices) {
  return in.Error(Cat("bad option \"", word, "\": must be ", choices),
                  {"TCL", "LOOKUP", "INDEX", "option", word.str()});
}

// Parses the options of a command whose usage is "?-nocase? word word".
Code GetNoCase(Interp& in, Args args, bool* ignore_case) {
  *ignore_case = args.size() == 4;
  if (!*ignore_case || Abbreviates(args[1], "-nocase")) return kOk;
  return BadOption(in, args[1], "-nocase");
}

// ---- compare, equal and match

constexpr std::string_view kCompareUsage =
    "?-nocase? ?-length int? string1 string2";

// Compares the first `length` characters, or the whole strings if it is
// negative.
int CompareUpTo(const Value& a, const Value& b, bool ignore_case, int length) {
  if (!ignore_case && length < 0) return CompareStrings(a, b);
  auto limit = static_cast<size_t>(length);
  // The order is decided within one character of the shorter string's end.
  if (a.has_string() && IsBareChars(b))
    limit = std::min(limit, a.str().size() + 1);
  if (b.has_string() && IsBareChars(a))
    limit = std::min(limit, b.str().size() + 1);
  const Value cut_a = CutForReading(a, limit);
  const Value cut_b = CutForReading(b, limit);
  if (!ignore_case && IsBareChars(cut_a) && IsBareChars(cut_b))
    return CompareStrings(cut_a, cut_b);
  const Text text_a(cut_a);
  const Text text_b(cut_b);
  const auto first_chars = [limit](std::string_view text) {
    return limit >= text.size() ? text : FirstChars(text, limit);
  };
  const std::string_view left = first_chars(text_a);
  const std::string_view right = first_chars(text_b);
  return ignore_case ? CompareIgnoringCase(left, right) : left.compare(right);
}

Code CompareWords(Interp& in, Args args, int* order) {
  bool ignore_case = false;
  int length = -1;
  const size_t first = args.size() - 2;
  for (size_t i = 1; i < first; ++i) {
    if (Abbreviates(args[i], "-nocase")) {
      ignore_case = true;
    } else if (!Abbreviates(args[i], "-length")) {
      return BadOption(in, args[i], "-nocase or -length");
    } else if (++i == first) {
      return in.WrongArgs(args.first(1), kCompareUsage);
    } else {
      TCL_TRY(GetInt(in, args[i], &length));
    }
  }
  *order = CompareUpTo(args[first], args.back(), ignore_case, length);
  return kOk;
}

Code CompareCommand(Interp& in, Args args) {
  int order = 0;
  TCL_TRY(CompareWords(in, args, &order));
  return in.Ok(std::clamp(order, -1, 1));
}

Code EqualCommand(Interp& in, Args args) {
  if (args.size() == 3) return in.Ok(args[1] == args[2]);
  int order = 0;
  TCL_TRY(CompareWords(in, args, &order));
  return in.Ok(order == 0);
}

Code MatchCommand(Interp& in, Args args) {
  bool ignore_case = false;
  TCL_TRY(GetNoCase(in, args, &ignore_case));
  return in.Ok(
      GlobMatchValue(Text(args[args.size() - 2]), args.back(), ignore_case));
}

// ---- first and last

// Searches for a needle in a text. Both are viewed as arrays of characters of
// the same width, so that a byte search can be used.
class Haystack {
 public:
  Haystack(const Value& needle, const Value& text)
      : needle_chars_(needle),
        text_chars_(text),
        width_(text_chars_.is_wide() ? sizeof(char32_t) : 1),
        needle_(BytesBehind(needle_chars_)),
        text_(BytesBehind(text_chars_)) {
    if (needle_chars_.is_wide() != text_chars_.is_wide()) ConvertNeedle();
  }

  size_t size() const { return text_chars_.size(); }

  // Returns the index of the first match at or after the character `from`, or
  // -1.
  int64_t First(size_t from) const {
    if (needle_.empty()) return -1;
    for (size_t at = from * width_;
         (at = FindBytes(text_, needle_, at)) != kNowhere; ++at) {
      if (at % width_ == 0) return static_cast<int64_t>(at / width_);
      Poll();
    }
    return -1;
  }

  // Returns the index of the last match that lies within the first `count`
  // characters, or -1.
  int64_t Last(size_t count) const {
    if (needle_.empty() || needle_.size() > count * width_) return -1;
    size_t places = count * width_ - needle_.size() + 1;
    while (const void* found = memrchr(text_.data(), needle_[0], places)) {
      places = static_cast<const char*>(found) - text_.data();
      if (places % width_ == 0 && text_.substr(places).starts_with(needle_)) {
        return static_cast<int64_t>(places / width_);
      }
      Poll();
    }
    return -1;
  }

 private:
  static std::string_view BytesBehind(const Chars& chars) {
    if (!chars.is_wide()) return chars.narrow();
    return {reinterpret_cast<const char*>(chars.wide().data()),
            chars.size() * sizeof(char32_t)};
  }

  // Converts the needle to the text's width. Leaves it empty if it has a
  // character too wide to occur in the text.
  void ConvertNeedle() {
    needle_ = {};
    for (size_t i = 0; i < needle_chars_.size(); ++i) {
      Poll();
      const char32_t c = needle_chars_[i];
      if (text_chars_.is_wide()) {
        converted_.append(reinterpret_cast<const char*>(&c), sizeof c);
      } else if (c <= 0xFF) {
        converted_.push_back(static_cast<char>(c));
      } else {
        return;
      }
    }
    needle_ = converted_;
  }

  const Chars needle_chars_;
  const Chars text_chars_;
  const size_t width_;
  std::string_view needle_;
  const std::string_view text_;
  String converted_;
};

Code FirstCommand(Interp& in, Args args) {
  const Haystack haystack(args[1], args[2]);
  int64_t start = 0;
  if (args.size() == 4) {
    TCL_TRY(GetIndex(in, args[3], LastIndex(haystack.size()), &start));
  }
  return in.Ok(haystack.First(ClampIndex(start, haystack.size())));
}

Code LastCommand(Interp& in, Args args) {
  const Haystack haystack(args[1], args[2]);
  int64_t last = LastIndex(haystack.size());
  if (args.size() == 4) TCL_TRY(GetIndex(in, args[3], last, &last));
  return in.Ok(haystack.Last(Slice::Between(0, last, haystack.size()).count));
}

// ---- map

// Replaces keys by values in one pass over some bytes. It holds views of the
// keys and values, which must outlive it.
class Mapper {
 public:
  // At most `count` rules may be added.
  explicit Mapper(size_t count) : capacity_(count) {}
  Mapper(const Mapper&) = delete;
  Mapper& operator=(const Mapper&) = delete;

  // A later rule takes priority over earlier ones.
  void Add(std::string_view key, std::string_view value) {
    if (key.empty()) return;
    if (rule_count_ == kFewRules) {
      many_rules_.resize(capacity_);
      rules_ = many_rules_.data();
      std::copy_n(few_rules_, kFewRules, rules_);
    }
    const auto lead = static_cast<uint8_t>(key[0]);
    rules_[rule_count_++] = {HeadOf(key),
                             key.data(),
                             value.data(),
                             static_cast<uint32_t>(key.size()),
                             static_cast<uint32_t>(value.size()),
                             is_lead_[lead] ? first_rule_[lead] : 0};
    is_lead_[lead] = true;
    first_rule_[lead] = rule_count_;
    shortest_key_ = std::min(shortest_key_, key.size());
  }

  // Searches `folded`, which is `text` or its lower-case form, for keys, and
  // copies the parts between them from `text`. `same_places` says that each
  // character has the same byte offset in both. Returns false, with nothing
  // written, if there is no match.
  bool Apply(std::string_view folded, std::string_view text, bool same_places,
             TextBuilder* out) {
    if (rule_count_ > kFewRules && shortest_key_ > 1 &&
        text.size() > rule_count_)
      ChainByPrefix();
    size_t done = 0;
    const Rule* rule = nullptr;
    for (size_t at = 0; (at = Find(folded, done, &rule)) != kNowhere;) {
      if (done == 0) out->MakeRoom(text.size() + rule->value().size());
      const std::string_view skipped = folded.substr(done, at - done);
      const size_t kept = same_places
                              ? skipped.size()
                              : FirstChars(text, CountChars(skipped)).size();
      *out += text.substr(0, kept);
      *out += rule->value();
      text.remove_prefix(kept);
      text.remove_prefix(
          same_places ? rule->key().size()
                      : FirstChars(text, CountChars(rule->key())).size());
      done = at + rule->key().size();
    }
    if (done != 0) *out += text;
    return done != 0;
  }

 private:
  static constexpr size_t kFewRules = 16;

  // It has no constructor, so that an array of rules costs nothing to create.
  struct Rule {
    std::string_view key() const { return {key_data, key_size}; }
    std::string_view value() const { return {value_data, value_size}; }

    uint64_t key_head;  // See HeadOf.
    const char* key_data;
    const char* value_data;
    uint32_t key_size;
    uint32_t value_size;
    uint32_t next;  // The next rule in the same chain.
  };

  static constexpr size_t kHeadSize = sizeof(uint64_t);

  // Returns up to kHeadSize bytes from the start of `text`, the first lowest.
  static uint64_t HeadOf(std::string_view text) {
    static_assert(std::endian::native == std::endian::little);
    if (text.size() >= kHeadSize) return LoadBytes<uint64_t>(text.data());
    uint64_t head = 0;
    for (size_t i = text.size(); i-- > 0;)
      head = head << 8 | static_cast<uint8_t>(text[i]);
    return head;
  }

  size_t ChainOf(uint64_t head) const {
    return (head & prefix_mask_) * kGoldenRatio >> 56;
  }

  // Chains the rules by a hash of as many bytes as every key has, since the
  // keys of a large table often begin alike.
  void ChainByPrefix() {
    prefix_mask_ = UINT64_MAX >> 8 * (kHeadSize - shortest_key_);
    first_rule_.fill(0);
    for (uint32_t i = 0; i < rule_count_; ++i)
      rules_[i].next =
          std::exchange(first_rule_[ChainOf(rules_[i].key_head)], i + 1);
  }

  // Returns the first rule whose key `text` starts with, or null. Some key must
  // have the same first byte as `text`.
  const Rule* RuleFor(std::string_view text) const {
    const uint32_t first =
        first_rule_[prefix_mask_ == 0 ? static_cast<uint8_t>(text[0])
                                      : ChainOf(HeadOf(text))];
    if (first == 0) return nullptr;
    const Rule* rule = &rules_[first - 1];
    if (rule->key_size == 1) return rule;
    for (const uint64_t head = HeadOf(text);; rule = &rules_[rule->next - 1]) {
      const size_t unused_bits =
          8 * (kHeadSize - std::min<size_t>(rule->key_size, kHeadSize));
      if ((head ^ rule->key_head) << unused_bits == 0) {
        budget_.Poll();
        if (SameBytes(text.substr(0, rule->key_size), rule->key())) return rule;
      }
      if (rule->next == 0) return nullptr;
    }
  }

  size_t Find(std::string_view text, size_t from, const Rule** found) const {
    if (rule_count_ == 1 && text.size() - from > kLongText) {
      budget_.Poll();
      *found = rules_;
      return FindBytes(text, rules_[0].key(), from);
    }
    for (size_t at = from; at < text.size(); ++at) {
      if (!is_lead_[static_cast<uint8_t>(text[at])]) continue;
      budget_.Poll();
      *found = RuleFor(text.substr(at));
      if (*found != nullptr) return at;
    }
    return kNowhere;
  }

  Budget& budget_ = Budget::Current();
  Rule few_rules_[kFewRules];
  Vector<Rule> many_rules_;
  const size_t capacity_;
  Rule* rules_ = few_rules_;
  uint32_t rule_count_ = 0;
  size_t shortest_key_ = kHeadSize;  // Or kHeadSize, if that is less.
  uint64_t prefix_mask_ = 0;         // 0 until ChainByPrefix is called.
  // Whether each byte is the first of some key.
  std::bitset<256> is_lead_;
  // The head of a chain of rules, for each first byte of a key, or else for
  // each result of ChainOf. Rules are numbered from 1, and 0 ends a chain.
  std::array<uint32_t, 256> first_rule_;
};

Value MapText(const List& pairs, const Value& subject) {
  const Text text(subject);
  // With a large table and a short text, setting up the rules is most of the
  // work. A key is then left out if its first byte is nowhere in the text.
  const bool filters = text.view().size() < pairs.size();
  std::bitset<256> occurs;
  if (filters) {
    for (const uint8_t byte : text.view()) occurs[byte] = true;
  }
  Mapper mapper(pairs.size() / 2);
  Budget& budget = Budget::Current();
  for (const Value* pair = pairs.end(); pair != pairs.begin();) {
    pair -= 2;
    if (filters && pair->is_char() && pair->char_code() < 0x80 &&
        !occurs[pair->char_code()]) {
      continue;
    }
    budget.Poll();
    const std::string_view key = pair->str();
    if (!key.empty() && (!filters || occurs[static_cast<uint8_t>(key[0])]))
      mapper.Add(key, pair[1].str());
  }
  TextBuilder out;
  return mapper.Apply(text, text, /*same_places=*/true, &out)
             ? Value(out.view())
             : subject;
}

Value MapIgnoringCase(const List& pairs, const Value& subject) {
  Mapper mapper(pairs.size() / 2);
  Vector<String> keys(pairs.size() / 2);
  for (size_t i = keys.size(); i-- > 0;) {
    Poll();
    AppendLowerCase(Text(pairs[2 * i]), &keys[i]);
    mapper.Add(keys[i], pairs[2 * i + 1].str());
  }
  const Text text(subject);
  String folded;
  TextBuilder out;
  AppendLowerCase(text, &folded);
  return mapper.Apply(folded, text, IsAscii(text), &out) ? Value(out.view())
                                                         : subject;
}

// Maps binary data. Returns no value if a key or value has a character that
// does not fit in a byte.
Value MapBinary(const List& pairs, const Value& subject) {
  Vector<Chars> words;
  words.reserve(pairs.size());
  for (const Value& word : pairs) {
    Poll();
    if (words.emplace_back(word).is_wide()) return {};
  }
  Mapper mapper(words.size() / 2);
  for (size_t i = words.size(); i > 0; i -= 2) {
    mapper.Add(words[i - 2].narrow(), words[i - 1].narrow());
  }
  const Chars bytes(subject);
  TextBuilder out;
  return mapper.Apply(bytes.narrow(), bytes.narrow(), /*same_places=*/true,
                      &out)
             ? BinaryValue(out.view())
             : subject;
}

Code MapCommand(Interp& in, Args args) {
  bool ignore_case = false;
  TCL_TRY(GetNoCase(in, args, &ignore_case));
  const Value& mapping = args[args.size() - 2];
  const Value& subject = args.back();
  List pairs;
  if (mapping.form() == Form::kDict && !mapping.has_string()) {
    // GetList would discard the value's dict form.
    pairs = Dict::Of(mapping).ToList();
  } else {
    TCL_TRY(GetList(in, mapping, &pairs));
  }
  if (pairs.size() % 2 != 0) {
    return in.Error("char map list unbalanced",
                    {"TCL", "OPERATION", "MAP", "UNBALANCED"});
  }
  if (pairs.empty()) return in.Ok(subject);
  if (ignore_case) return in.Ok(MapIgnoringCase(pairs, subject));
  if (PureBinary(subject) != nullptr) {
    if (Value mapped = MapBinary(pairs, subject)) return in.Ok(mapped);
  }
  return in.Ok(MapText(pairs, subject));
}

constexpr std::string_view kFindUsage =
    "needleString haystackString ?startIndex?";

constexpr Builtin kCommands[] = {
    {"tcl::string::compare", 2, 5, kCompareUsage, CompareCommand},
    {"tcl::string::equal", 2, 5, kCompareUsage, EqualCommand},
    {"tcl::string::first", 2, 3, kFindUsage, FirstCommand},
    {"tcl::string::last", 2, 3, kFindUsage, LastCommand},
    {"tcl::string::map", 2, 3, "?-nocase? charMap string", MapCommand},
    {"tcl::string::match", 2, 3, "?-nocase? pattern string", MatchCommand},
};

}  // namespace

Family StringSearchFamily() { return {.commands = kCommands}; }

}  // namespace tcl
