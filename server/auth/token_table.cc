#include "server/auth/token_table.h"

#include <openssl/crypto.h>
#include <openssl/sha.h>

#include <algorithm>
#include <map>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"

namespace tcleval {
namespace {

constexpr size_t kLongestName = 128;
constexpr size_t kShortestToken = 16;
constexpr size_t kLongestToken = 4096;  // gRPC accepts 8 KiB of headers.
constexpr char kTokenPunctuation[] = "-._~+/=";  // As in RFC 6750.

bool IsTokenCharacter(char c) {
  return absl::ascii_isalnum(c) ||
         std::string_view(kTokenPunctuation).find(c) != std::string_view::npos;
}

// Returns what is wrong with a line that consists of `words`, or "" if it is
// valid.
std::string FaultOf(const std::vector<std::string>& words) {
  if (words.size() != 2) {
    return "expected a name and a token, with spaces between them";
  }
  if (words[0].size() > kLongestName) {
    return absl::StrCat("a name has at most ", kLongestName, " bytes");
  }
  const std::string& token = words[1];
  if (!std::all_of(token.begin(), token.end(), IsTokenCharacter)) {
    return absl::StrCat("a token has only ASCII letters, digits and any of ",
                        kTokenPunctuation);
  }
  if (token.size() < kShortestToken || token.size() > kLongestToken) {
    return absl::StrCat("a token has ", kShortestToken, " to ", kLongestToken,
                        " characters, and comes after the name");
  }
  return "";
}

}  // namespace

absl::Status TokenTable::Parse(std::string_view text) {
  // An empty file is more likely half saved than meant to lock everybody out.
  if (text.find_first_not_of(" \t\n") == std::string_view::npos) {
    return absl::InvalidArgumentError(
        "it is empty; to admit nobody, leave a # comment in it");
  }
  const std::vector<std::string> lines =
      absl::StrSplit(std::string(text), '\n');
  std::map<Digest, size_t> first_lines;
  for (size_t number = 1; number <= lines.size(); ++number) {
    std::vector<std::string> words = absl::StrSplit(
        lines[number - 1], absl::ByAnyChar(" \t"), absl::SkipEmpty());
    words.erase(std::find_if(words.begin(), words.end(),
                             [](auto& word) { return word[0] == '#'; }),
                words.end());
    if (words.empty()) continue;
    if (const std::string fault = FaultOf(words); !fault.empty()) {
      return absl::InvalidArgumentError(
          absl::StrCat("line ", number, ": ", fault));
    }
    const auto [first, is_new] =
        first_lines.emplace(DigestOf(words[1]), number);
    if (!is_new) {
      return absl::InvalidArgumentError(absl::StrCat(
          "line ", number, ": the token is also on line ", first->second));
    }
    entries_.push_back({first->first, words[0]});
  }
  return absl::OkStatus();
}

std::optional<std::string> TokenTable::Find(std::string_view token) const {
  const Digest digest = DigestOf(token);
  const Entry* found = nullptr;
  for (const Entry& entry : entries_) {
    if (CRYPTO_memcmp(entry.digest.data(), digest.data(), digest.size()) == 0) {
      found = &entry;
    }
  }
  if (found == nullptr) return std::nullopt;
  return found->caller;
}

TokenTable::Digest TokenTable::DigestOf(std::string_view token) {
  Digest digest = {};
  SHA256(reinterpret_cast<const unsigned char*>(token.data()), token.size(),
         digest.data());
  return digest;
}

}  // namespace tcleval
