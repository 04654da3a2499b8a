#include "interp/commands/support/ordering.h"

#include <algorithm>
#include <bit>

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

}  // namespace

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

Code GetRank(Interp& in, const Value& key, Ordering ordering, uint64_t* rank) {
  constexpr uint64_t kSign = uint64_t{1} << 63;
  if (ordering == Ordering::kInteger) {
    int64_t n = key.small_int();
    if (!key.is_small_int()) TCL_TRY(GetWide(in, key, &n));
    *rank = static_cast<uint64_t>(n) ^ kSign;
    return kOk;
  }
  double d = 0;
  TCL_TRY(GetDouble(in, key, &d));
  const auto bits = std::bit_cast<uint64_t>(d);
  *rank = d < 0 ? ~bits : bits | kSign;
  return kOk;
}

void AppendCollated(std::string_view text, Ordering ordering, String* out) {
  if (ordering == Ordering::kDictionary) return AppendDictionaryKey(text, out);
  if (ordering == Ordering::kNoCase) return AppendLowerCase(text, out);
  // In this ordering, and nowhere else, tclsh puts U+0000 between U+007F and
  // U+0080. The byte 0xC0 sorts there.
  for (size_t at = 0; (at = text.find('\0')) != std::string_view::npos;) {
    Poll();
    out->append(text.substr(0, at)).push_back('\xC0');
    text.remove_prefix(at + 1);
  }
  out->append(text);
}

}  // namespace tcl
