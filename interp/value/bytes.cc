#include "interp/value/bytes.h"

#include <sys/auxv.h>
#include <unistd.h>

#include <bit>

namespace tcl {

HashSeeds::HashSeeds() : words() {
  if (getentropy(words, sizeof words) == 0) return;
  // The kernel gives each process 16 random bytes, with no system call.
  std::memcpy(words, std::bit_cast<const void*>(getauxval(AT_RANDOM)), 16);
  words[2] = MixWords(words[0], words[1]);
}

// The priority puts this before any other static object that might hash.
[[gnu::init_priority(101)]] const HashSeeds kHashSeeds;

// Abseil's hash is not used, since its only seed is an address, which is the
// same on every run of a program that is not position-independent.
uint32_t HashLongText(std::string_view text) {
  uint64_t state = kHashSeeds.words[2] + text.size();
  const auto add = [&](const char* block) {
    state = MixWords(LoadBytes<uint64_t>(block) ^ kHashSeeds.words[1],
                     LoadBytes<uint64_t>(block + 8) ^ state);
  };
  for (size_t at = 0; at + kShortText < text.size(); at += kShortText)
    add(text.data() + at);
  add(text.data() + text.size() - kShortText);
  return MixWords(state, kGoldenRatio);
}

}  // namespace tcl
