// Copying, comparing and hashing that are optimised for short strings, such as
// most names and keys. A string of up to 16 bytes is read with two loads, which
// may overlap, and needs no function call.
#ifndef INTERP_VALUE_BYTES_H_
#define INTERP_VALUE_BYTES_H_

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <string_view>

namespace tcl {

inline constexpr size_t kShortText = 16;

template <typename Word>
[[gnu::always_inline]] inline Word LoadBytes(const char* bytes) {
  Word word;
  std::memcpy(&word, bytes, sizeof word);
  return word;
}

// The first and last bytes of a string of up to kShortText bytes. Two such
// strings of the same size are equal exactly when their ShortTexts are.
struct ShortText {
  bool operator==(const ShortText&) const = default;

  uint64_t head = 0;
  uint64_t tail = 0;
};

[[gnu::always_inline]] inline ShortText LoadShortText(const char* bytes,
                                                      size_t size) {
  if (size >= 8)
    return {LoadBytes<uint64_t>(bytes), LoadBytes<uint64_t>(bytes + size - 8)};
  if (size >= 4)
    return {LoadBytes<uint32_t>(bytes), LoadBytes<uint32_t>(bytes + size - 4)};
  if (size >= 2)
    return {LoadBytes<uint16_t>(bytes), LoadBytes<uint16_t>(bytes + size - 2)};
  return {size == 1 ? LoadBytes<uint8_t>(bytes) : 0U};
}

[[gnu::always_inline]] inline bool SameBytes(std::string_view a,
                                             std::string_view b) {
  if (a.size() != b.size()) return false;
  return a.size() > kShortText ? std::memcmp(a.data(), b.data(), a.size()) == 0
                               : LoadShortText(a.data(), a.size()) ==
                                     LoadShortText(b.data(), a.size());
}

// Copies `text` to `out`, and returns a pointer just past the copy.
[[gnu::always_inline]] inline char* CopyBytes(std::string_view text,
                                              char* out) {
  const size_t size = text.size();
  const auto copy_ends = [&](size_t width) __attribute__((always_inline)) {
    std::memcpy(out, text.data(), width);
    std::memcpy(out + size - width, text.data() + size - width, width);
  };
  if (size > kShortText) {
    std::memcpy(out, text.data(), size);
  } else if (size >= 8) {
    copy_ends(8);
  } else if (size >= 4) {
    copy_ends(4);
  } else if (size >= 2) {
    copy_ends(2);
  } else if (size == 1) {
    *out = text[0];
  }
  return out + size;
}

// Random numbers that are chosen when the process starts. Scripts must not be
// able to learn them, or they could force collisions. No order that a script
// can see depends on them.
struct HashSeeds {
  HashSeeds();

  uint64_t words[3];
};
extern const HashSeeds kHashSeeds;

// Multiplies, and folds the product's halves together.
inline uint64_t MixWords(uint64_t a, uint64_t b) {
  const __uint128_t product = __uint128_t{a} * b;
  return static_cast<uint64_t>(product >> 64) ^ static_cast<uint64_t>(product);
}

inline constexpr uint64_t kGoldenRatio = 0x9E3779B97F4A7C15;

// Consecutive integers get nearby hashes, so that their buckets share cache
// lines. Only the low byte is exempt from mixing, so a script can put no more
// than a few of its values in one bucket on purpose.
inline uint32_t HashInteger(int64_t n) {
  const uint32_t low = n & 0xFF;
  const uint64_t high = MixWords((n >> 8) ^ kHashSeeds.words[0], kGoldenRatio);
  return static_cast<uint32_t>(high >> 32) + low + (low >> 4);
}

inline uint32_t HashShortText(std::string_view text) {
  const ShortText words = LoadShortText(text.data(), text.size());
  return MixWords(MixWords(words.head ^ kHashSeeds.words[1],
                           words.tail ^ kHashSeeds.words[2]),
                  kGoldenRatio + 2 * text.size());
}

// `text` must be longer than kShortText.
uint32_t HashLongText(std::string_view text);

}  // namespace tcl

#endif  // INTERP_VALUE_BYTES_H_
