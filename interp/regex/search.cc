#include "interp/regex/search.h"

#include <algorithm>
#include <string_view>

#include "interp/regex/regex.h"
#include "interp/runtime/extension.h"
#include "interp/value/chars.h"
#include "interp/value/text.h"
#include "interp/vm/interp.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

using regex::Regex;

struct ErrorText {
  std::string_view code;
  std::string_view message;
};

// In the order of regex::Error.
constexpr ErrorText kErrorTexts[] = {
    {"REG_OKAY", "no errors detected"},
    {"REG_BADPAT", "invalid regexp (reg version 0.8)"},
    {"REG_ECOLLATE", "invalid collating element"},
    {"REG_ECTYPE", "invalid character class"},
    {"REG_EESCAPE", "invalid escape \\ sequence"},
    {"REG_ESUBREG", "invalid backreference number"},
    {"REG_EBRACK", "brackets [] not balanced"},
    {"REG_EPAREN", "parentheses () not balanced"},
    {"REG_EBRACE", "braces {} not balanced"},
    {"REG_BADBR", "invalid repetition count(s)"},
    {"REG_ERANGE", "invalid character range"},
    {"REG_ESPACE", "out of memory"},
    {"REG_BADRPT", "quantifier operand invalid"},
    {"REG_BADOPT", "invalid embedded option"},
    {"REG_ECOLORS", "too many colors"},
};

// An LRU cache of compiled patterns, keyed by text and options. It serves
// patterns that are rebuilt for each use, and those whose Value has lost its
// compiled form by being used as another type.
class RecentPatterns final : public Transient {
 public:
  Regex* Find(const Value& pattern, regex::Options options) {
    const uint32_t hash = pattern.hash();
    const auto found =
        std::find_if(entries_.begin(), entries_.end(), [&](const Entry& entry) {
          return entry.hash == hash && entry.compiled->options() == options &&
                 entry.text == pattern.str();
        });
    if (found == entries_.end()) return nullptr;
    found->last_use = ++use_count_;
    return found->compiled.get();
  }

  void Add(const Value& pattern, const Ref<Regex>& compiled) {
    Entry entry = {pattern.hash(), ++use_count_, String(pattern.str()),
                   compiled};
    if (entries_.size() < kCapacity) {
      entries_.push_back(std::move(entry));
      return;
    }
    *std::min_element(entries_.begin(), entries_.end(),
                      [](const Entry& a, const Entry& b) {
                        return a.last_use < b.last_use;
                      }) = std::move(entry);
  }

 private:
  static constexpr size_t kCapacity = 32;

  struct Entry {
    uint32_t hash;
    uint64_t last_use;
    String text;
    Ref<Regex> compiled;
  };

  Vector<Entry> entries_;
  uint64_t use_count_ = 0;
};

}  // namespace

Code GetRegex(Interp& in, const Value& pattern, regex::Options options,
              Ref<Regex>* compiled) {
  *compiled = pattern.cached<Regex>();
  if (*compiled && (*compiled)->options() == options) return kOk;

  RecentPatterns& recent = in.runtime().State<RecentPatterns>();
  *compiled = recent.Find(pattern, options);
  if (!*compiled) {
    regex::Error error = regex::Error::kNone;
    *compiled = Regex::Compile(Chars(pattern), options, &error);
    if (!*compiled) {
      const auto [code, message] = kErrorTexts[static_cast<int>(error)];
      return in.Error(
          Cat("couldn't compile regular expression pattern: ", message),
          {"REGEXP", code, message});
    }
    recent.Add(pattern, *compiled);
  }
  pattern.Cache(compiled->get());
  return kOk;
}

Code RegexSearch(Interp& in, const Value& pattern, const Value& text,
                 bool ignore_case, bool* found, Vector<MatchRange>* groups) {
  Ref<Regex> compiled;
  TCL_TRY(GetRegex(in, pattern, {.ignores_case = ignore_case}, &compiled));
  std::span<MatchRange> ranges;
  if (groups != nullptr) {
    groups->resize(compiled->group_count() + 1);
    ranges = *groups;
  }
  *found = compiled->Search(Chars(text), 0, /*begins_line=*/true, ranges);
  return kOk;
}

}  // namespace tcl
