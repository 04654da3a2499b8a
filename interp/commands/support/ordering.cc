#include "interp/commands/support/ordering.h"

#include <algorithm>
#include <bit>
#include <cmath>

#include "interp/commands/support/raw_text.h"
#include "interp/commands/support/slices.h"
#include "interp/value/text.h"
#include "interp/value/unicode.h"
#include "interp/value/utf8.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"

namespace tcl {
namespace {

Code GetSublistIndex(Interp& in, const Value& word, SublistIndex* index) {
  // Resolve the index against two lengths: it is relative to the end if the
  // results differ.
  int64_t moved = 0;
  TCL_TRY(GetIndex(in, word, 0, &index->offset));
  TCL_TRY(GetIndex(in, word, 1, &moved));
  index->from_end = moved != index->offset;
  if (!IsWithin(index->from_end ? -index->offset : index->offset, INT32_MAX)) {
    return in.Error(
        Cat("index \"", word, "\" cannot select an element from any list"),
        {"TCL", "VALUE", "INDEXOUTOFRANGE"});
  }
  return kOk;
}

// Appends an encoding of `count` whose byte order is its numeric order.
void AppendCount(size_t count, String* out) {
  out->push_back(static_cast<char>(std::min<size_t>(count, 0xFF)));
  if (count < 0xFF) return;
  for (int shift = 24; shift >= 0; shift -= 8) {
    out->push_back(static_cast<char>(count >> shift));
  }
}

// Appends the sort key for `-dictionary`, which has two parts with a zero byte
// between them.
//
// The first part has each character in lower case, plus one so that it sorts
// after the separator. A run of digits is written as its length and then its
// digits, without leading zeros, so that numbers compare by value.
//
// The second part breaks ties. It has the count of each number's leading zeros,
// and each letter's case.
void AppendDictionaryKey(std::string_view text, String* out) {
  Budget& budget = Budget::Current();
  String ties;
  const char* const end = text.data() + text.size();
  for (const char* cursor = text.data(); cursor != end;) {
    budget.Poll();
    if (IsDigit(*cursor)) {
      const char* const stop = std::find_if_not(cursor, end, IsDigit);
      const char* const start =
          std::find_if(cursor, stop, [](char c) { return c != '0'; });
      out->push_back('0' + 1);
      AppendCount(stop - start, out);
      out->append(start, stop - start);
      AppendCount(start - cursor, &ties);
      cursor = stop;
      continue;
    }
    const char32_t c = NextChar(cursor);
    const char32_t lower = ToLower(c);
    if (lower < 0x7F) {
      out->push_back(static_cast<char>(lower + 1));
    } else {
      AppendChar(lower + 1, out);
    }
    ties.push_back(static_cast<char>(c == lower));
  }
  out->push_back('\0');
  out->append(ties);
}

// Removes the digits from the start of `*text`, and returns them without their
// leading zeros. Sets `*zeros` to the count of those.
inline std::string_view TakeNumber(std::string_view* text, size_t* zeros) {
  size_t end = 0;
  while (end < text->size() && (*text)[end] == '0') ++end;
  *zeros = end;
  while (end < text->size() && IsDigit((*text)[end])) ++end;
  const std::string_view digits(text->data() + *zeros, end - *zeros);
  text->remove_prefix(end);
  return digits;
}

// Removes the first character of `*text`, and returns it.
char32_t TakeChar(std::string_view* text) {
  const char* cursor = text->data();
  const char32_t c = NextChar(cursor);
  text->remove_prefix(cursor - text->data());
  return c;
}

template <typename T>
int Order(T a, T b) {
  return a < b ? -1 : static_cast<int>(a > b);
}

int CompareAsDictionary(std::string_view a, std::string_view b) {
  Budget& budget = Budget::Current();
  int tie = 0;
  while (!a.empty() && !b.empty()) {
    budget.Poll();
    if (IsDigit(a[0]) && IsDigit(b[0])) {
      size_t a_zeros = 0;
      size_t b_zeros = 0;
      const std::string_view x = TakeNumber(&a, &a_zeros);
      const std::string_view y = TakeNumber(&b, &b_zeros);
      if (x.size() != y.size()) return Order(x.size(), y.size());
      const auto [at_x, at_y] = std::mismatch(x.begin(), x.end(), y.begin());
      if (at_x != x.end()) return Order(*at_x, *at_y);
      if (tie == 0) tie = Order(a_zeros, b_zeros);
      continue;
    }
    const char32_t x = TakeChar(&a);
    const char32_t y = TakeChar(&b);
    if (x == y) continue;
    const char32_t x_lower = ToLower(x);
    const char32_t y_lower = ToLower(y);
    if (x_lower != y_lower) return Order(x_lower, y_lower);
    if (tie == 0) tie = Order(x == x_lower, y == y_lower);
  }
  return a.empty() && b.empty() ? tie : Order(a.size(), b.size());
}

// In the ASCII ordering, and nowhere else, tclsh puts U+0000 between U+007F and
// U+0080. This byte sorts there.
constexpr char kCollatedNull = '\xC0';

int CompareAsAscii(std::string_view a, std::string_view b) {
  const size_t common = std::min(a.size(), b.size());
  size_t i = 0;
  while (i + 8 <= common &&
         LoadBytes<uint64_t>(&a[i]) == LoadBytes<uint64_t>(&b[i]))
    i += 8;
  while (i < common && a[i] == b[i]) ++i;
  PollIfLong(i);
  if (i == common) return Order(a.size(), b.size());
  return Order<uint8_t>(a[i] == '\0' ? kCollatedNull : a[i],
                        b[i] == '\0' ? kCollatedNull : b[i]);
}

}  // namespace

int CompareTexts(std::string_view a, std::string_view b, Ordering ordering) {
  if (ordering == Ordering::kDictionary) return CompareAsDictionary(a, b);
  return ordering == Ordering::kNoCase ? CompareIgnoringCase(a, b)
                                       : CompareAsAscii(a, b);
}

uint64_t RankOfPrefix(std::string_view text, Ordering ordering) {
  if (ordering == Ordering::kAscii && text.size() >= sizeof(uint64_t)) {
    // Bytes from 1 to 0x7F stand for themselves.
    constexpr uint64_t kOnes = 0x0101010101010101;
    const auto bytes = LoadBytes<uint64_t>(text.data());
    static_assert(std::endian::native == std::endian::little);
    if (((bytes | (bytes - kOnes)) & kOnes << 7) == 0)
      return __builtin_bswap64(bytes);
  }
  // The rank has a byte for each character. It ends early with a character that
  // is not ASCII or, in a dictionary, with a digit. The last byte then stands
  // for all characters of that kind.
  constexpr char32_t kNotAscii = 0x81;
  uint64_t rank = 0;
  for (int shift = 56; shift >= 0 && !text.empty(); shift -= 8) {
    const bool is_number =
        ordering == Ordering::kDictionary && IsDigit(text[0]);
    char32_t c = TakeChar(&text);
    if (ordering != Ordering::kAscii) c = is_number ? '0' : ToLower(c);
    if (c >= 0x80) c = kNotAscii;
    if (c == 0 && ordering == Ordering::kAscii) c = kNotAscii - 1;
    rank |= uint64_t{c} << shift;
    if (is_number || c == kNotAscii) break;
  }
  return rank;
}

Code TakeOptionValue(Interp& in, Args* options, std::string_view complaint,
                     Value* value) {
  if (options->empty()) {
    return in.Error(complaint, {"TCL", "ARGUMENT", "MISSING"});
  }
  *value = options->front();
  *options = options->subspan(1);
  return kOk;
}

Code TakeIndexOption(Interp& in, Args* options, Vector<SublistIndex>* path) {
  Value value;
  List words;
  TCL_TRY(TakeOptionValue(
      in, options, "\"-index\" option must be followed by list index", &value));
  TCL_TRY(GetList(in, value, &words));
  path->resize(words.size());
  for (size_t i = 0; i < words.size(); ++i) {
    Poll();
    if (GetSublistIndex(in, words[i], &(*path)[i]) != kOk) {
      in.AddErrorInfo(Cat("\n    (-index option item number ", i, ")"));
      return kError;
    }
  }
  return kOk;
}

Code SelectKey(Interp& in, const Value& element,
               std::span<const SublistIndex> path, Value* key) {
  // Convert the element itself to a list, not a copy of it, so that it keeps
  // the parsed form.
  const Value* current = &element;
  for (const SublistIndex& step : path) {
    Poll();
    List sublist;
    TCL_TRY(GetList(in, *current, &sublist));
    const int64_t index = step.In(sublist.size());
    if (!IsWithin(index, sublist.size())) {
      return in.Error(
          Cat("element ", index, " missing from sublist \"", *current, "\""),
          {"TCL", "OPERATION", "LSORT", "INDEXFAILED"});
    }
    *key = sublist[index];
    current = key;
  }
  if (path.empty()) *key = element;
  return kOk;
}

Code GetRankSlow(Interp& in, const Value& key, Ordering ordering,
                 uint64_t* rank) {
  constexpr uint64_t kSign = uint64_t{1} << 63;
  if (ordering == Ordering::kInteger) {
    int64_t n = 0;
    TCL_TRY(GetWide(in, key, &n));
    *rank = RankOfInteger(n);
    return kOk;
  }
  double d = 0;
  if (key.is_small_double() && !std::isnan(key.small_double())) {
    d = key.small_double();
  } else {
    TCL_TRY(GetDouble(in, key, &d));
  }
  const auto bits = std::bit_cast<uint64_t>(d);
  *rank = d < 0 ? ~bits : bits | kSign;
  return kOk;
}

void AppendCollated(std::string_view text, Ordering ordering, String* out) {
  if (ordering == Ordering::kDictionary) return AppendDictionaryKey(text, out);
  if (ordering == Ordering::kNoCase) return AppendLowerCase(text, out);
  for (size_t at = 0; (at = text.find('\0')) != std::string_view::npos;) {
    Poll();
    out->append(text.substr(0, at)).push_back(kCollatedNull);
    text.remove_prefix(at + 1);
  }
  out->append(text);
}

}  // namespace tcl
