#include "interp/commands/support/raw_text.h"

#include <algorithm>
#include <cstring>

#include "interp/value/unicode.h"

namespace tcl {
namespace {

// Has a better worst case than scanning for the needle's first byte, but costs
// more to start. Searches a window at a time, so that it can poll.
size_t FindWithMemmem(std::string_view text, std::string_view needle,
                      size_t from) {
  const size_t step = std::max(size_t{1} << 18, needle.size());
  for (; from < text.size(); from += step) {
    Poll();
    const std::string_view window = text.substr(from, step + needle.size());
    if (const void* found = memmem(window.data(), window.size(), needle.data(),
                                   needle.size())) {
      return static_cast<const char*>(found) - text.data();
    }
  }
  return std::string_view::npos;
}

}  // namespace

CharList::CharList(std::string_view members) {
  const char* const end = members.data() + members.size();
  for (const char* cursor = members.data(); cursor != end;) {
    Poll();
    const char32_t c = NextChar(cursor);
    if (c < narrow_.size()) {
      narrow_[c] = true;
    } else if (!ContainsWide(c)) {
      wide_.insert(std::lower_bound(wide_.begin(), wide_.end(), c), c);
    }
  }
}

bool CharList::ContainsWide(char32_t c) const {
  return std::binary_search(wide_.begin(), wide_.end(), c);
}

size_t FindBytes(std::string_view text, std::string_view needle, size_t from) {
  // Scan for the needle's first byte, and charge each false match its
  // worst-case cost. Switch to memmem once the charges outgrow the distance
  // covered, which keeps the search linear.
  const size_t penalty = std::max<size_t>(needle.size(), 32);
  size_t debt = 0;
  for (size_t at = from; debt < at - from + 256; ++at, debt += penalty) {
    at = text.find(needle[0], at);
    if (needle.size() == 1 || at == std::string_view::npos ||
        text.substr(at, needle.size()) == needle) {
      return at;
    }
    Poll();
  }
  return FindWithMemmem(text, needle, from);
}

}  // namespace tcl
