#include "interp/library/package_version.h"

#include <algorithm>
#include <compare>

#include "interp/value/text.h"
#include "interp/value/utf8.h"
#include "interp/vm/interp.h"

namespace tcl {
namespace {

constexpr size_t kNowhere = std::string_view::npos;

// One component of a version: a number of any size, or "a" or "b", which
// compare as -2 and -1.
struct Field {
  auto operator<=>(const Field&) const = default;

  int64_t rank;  // -2 for "a", -1 for "b", or else the count of digits.
  std::string_view digits;
};

// Removes and returns the first field of `version`. Returns the field 0 once
// `version` is empty.
Field TakeField(std::string_view& version) {
  if (version.starts_with('a') || version.starts_with('b')) {
    const int64_t rank = version[0] == 'a' ? -2 : -1;
    version.remove_prefix(1);
    return {rank, {}};
  }
  if (version.starts_with('.')) version.remove_prefix(1);
  while (version.starts_with('0')) version.remove_prefix(1);
  const std::string_view digits =
      version.substr(0, version.find_first_of(".ab"));
  version.remove_prefix(digits.size());
  return {static_cast<int64_t>(digits.size()), digits};
}

// Returns whether `version` is at least `bound`. The alphas and betas of
// `bound` itself count as reaching it.
bool Reaches(std::string_view version, std::string_view bound) {
  return CompareVersions(version, Cat(bound, "a0")) >= 0;
}

bool SatisfiesOne(std::string_view version, std::string_view requirement) {
  const size_t dash = requirement.find('-');
  std::string_view min = requirement.substr(0, dash);
  if (dash == kNowhere) {
    return Reaches(version, min) && TakeField(version) == TakeField(min);
  }
  const std::string_view max = requirement.substr(dash + 1);
  if (max.empty()) return Reaches(version, min);
  if (CompareVersions(min, max) == 0) return CompareVersions(version, min) == 0;
  return Reaches(version, min) && !Reaches(version, max);
}

}  // namespace

bool IsVersion(std::string_view text) {
  PollIfLong(text.size());
  bool follows_digit = false;
  bool has_letter = false;
  for (const char c : text) {
    if (!IsDigit(c)) {
      const bool is_letter = c == 'a' || c == 'b';
      if (!follows_digit || (is_letter ? has_letter : c != '.')) return false;
      has_letter |= is_letter;
    }
    follows_digit = IsDigit(c);
  }
  return follows_digit;
}

Code CheckVersion(Interp& in, std::string_view text) {
  if (IsVersion(text)) return kOk;
  return in.Error(Cat("expected version number but got \"", text, "\""),
                  {"TCL", "VALUE", "VERSION"});
}

Code CheckRequirements(Interp& in, Args requirements) {
  for (const Value& requirement : requirements) {
    const std::string_view text = requirement.str();
    const size_t dash = text.find('-');
    if (dash != text.rfind('-')) {
      return in.Error(
          Cat("expected versionMin-versionMax but got \"", text, "\""),
          {"TCL", "VALUE", "VERSIONRANGE"});
    }
    TCL_TRY(CheckVersion(in, text.substr(0, dash)));
    if (dash != kNowhere && dash + 1 < text.size()) {
      TCL_TRY(CheckVersion(in, text.substr(dash + 1)));
    }
  }
  return kOk;
}

int CompareVersions(std::string_view a, std::string_view b) {
  while (!a.empty() || !b.empty()) {
    Poll();
    const auto order = TakeField(a) <=> TakeField(b);
    if (std::is_neq(order)) return std::is_lt(order) ? -1 : 1;
  }
  return 0;
}

bool Satisfies(std::string_view version, Args requirements) {
  return requirements.empty() ||
         std::any_of(requirements.begin(), requirements.end(),
                     [version](const Value& requirement) {
                       return SatisfiesOne(version, requirement.str());
                     });
}

String DescribeRequirements(Args requirements) {
  String description;
  for (const Value& requirement : requirements) {
    const std::string_view text = requirement.str();
    const size_t dash = text.find('-');
    if (dash != kNowhere && text.substr(0, dash) == text.substr(dash + 1)) {
      Append(&description, " exactly ", text.substr(0, dash));
    } else {
      Append(&description, ' ', text);
    }
  }
  return description;
}

}  // namespace tcl
