// What `lsort` and `lsearch` share: selecting the key of an element, and
// ordering such keys. Nothing here runs Tcl code.
#ifndef INTERP_COMMANDS_SUPPORT_ORDERING_H_
#define INTERP_COMMANDS_SUPPORT_ORDERING_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "interp/value/memory.h"
#include "interp/value/value.h"
#include "interp/vm/code.h"

namespace tcl {

// Removes the first word of `*options`, as the value of the preceding option.
// `complaint` is the error message if there is none.
Code TakeOptionValue(Interp& in, Args* options, std::string_view complaint,
                     Value* value);

// One index of an `-index` option.
struct SublistIndex {
  int64_t In(size_t size) const {
    return from_end ? static_cast<int64_t>(size) - 1 + offset : offset;
  }

  int64_t offset;
  bool from_end;
};

// Takes the value of `-index` from `*options`, and parses it.
Code TakeIndexOption(Interp& in, Args* options, Vector<SublistIndex>* path);

// Sets `*key` to the part of `element` that the indices in `path` select.
Code SelectKey(Interp& in, const Value& element,
               std::span<const SublistIndex> path, Value* key);

enum class Ordering { kAscii, kNoCase, kDictionary, kInteger, kReal };

inline bool IsNumeric(Ordering ordering) {
  return ordering == Ordering::kInteger || ordering == Ordering::kReal;
}

// For a numeric ordering: maps `key` to an unsigned integer that sorts the same
// way.
Code GetRankSlow(Interp& in, const Value& key, Ordering ordering,
                 uint64_t* rank);
inline uint64_t RankOfInteger(int64_t n) {
  return static_cast<uint64_t>(n) ^ uint64_t { 1 } << 63;
}
inline Code GetRank(Interp& in, const Value& key, Ordering ordering,
                    uint64_t* rank) {
  if (ordering != Ordering::kInteger || !key.is_small_int())
    return GetRankSlow(in, key, ordering, rank);
  *rank = RankOfInteger(key.small_int());
  return kOk;
}

// For a string ordering: appends a sort key, whose byte order is the order of
// `text`.
void AppendCollated(std::string_view text, Ordering ordering, String* out);
// Compares two texts as their sort keys would compare, but reads no further
// than their first difference. Returns a negative number, 0 or a positive
// number.
int CompareTexts(std::string_view a, std::string_view b, Ordering ordering);
// Returns a number that summarises the start of `text`. If two texts' numbers
// differ, the texts sort as the numbers do.
uint64_t RankOfPrefix(std::string_view text, Ordering ordering);
// Whether `text` is its own sort key, so that AppendCollated is not needed.
inline bool IsCollated(std::string_view text, Ordering ordering) {
  if (ordering != Ordering::kAscii) return false;
  if (text.size() > kShortText)
    return text.find('\0') == std::string_view::npos;
  return std::find(text.begin(), text.end(), '\0') == text.end();
}

}  // namespace tcl

#endif  // INTERP_COMMANDS_SUPPORT_ORDERING_H_
