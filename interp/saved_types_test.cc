#include "interp/saved_types.h"

#include <gtest/gtest.h>

#include <vector>

namespace tcl {
namespace {

using Kinds = std::vector<int>;

template <typename Function>
Kinds KindsWith(Function SavedType::*role) {
  Kinds kinds;
  for (int kind = 0; kind <= UINT8_MAX; ++kind) {
    if (AllSavedTypes().Find(static_cast<SavedKind>(kind)).*role != nullptr)
      kinds.push_back(kind);
  }
  return kinds;
}

// The numbers are those in docs/snapshots.md. Stored sessions depend on them.
TEST(SavedTypes, EachKindOfTheFormatHasALoaderForItsPlaceOnly) {
  EXPECT_EQ(KindsWith(&SavedType::load_command),
            Kinds({10, 11, 12, 13, 14, 15, 16, 17, 18, 19}));
  EXPECT_EQ(KindsWith(&SavedType::load_interp_extension),
            Kinds({30, 31, 32, 33, 34, 35, 36, 37, 38, 39}));
  EXPECT_EQ(KindsWith(&SavedType::load_session_extension),
            Kinds({50, 51, 52, 53, 54}));
  EXPECT_EQ(KindsWith(&SavedType::load_trace), Kinds({70, 71}));
}

TEST(SavedTypesDeathTest, TwoTypesCannotShareAKind) {
  static constexpr SavedType kClash = {.kind = SavedKind{11}};
  const SavedType* const types[] = {&kClash};
  SavedTypeTable table = AllSavedTypes();
  EXPECT_DEATH(table.Add(types), "");
}

}  // namespace
}  // namespace tcl
