#include "common/text.h"

#include "gtest/gtest.h"

namespace tcleval {
namespace {

TEST(QuoteTest, EscapesWhatCouldEndAStringOrALine) {
  EXPECT_EQ(Quote("a\"b\\c\nd\r\x1b"), R"("a\"b\\c\nd\u000d\u001b")");
  EXPECT_EQ(Quote("\u0085\u2028"), R"("\u0085\u2028")");
  EXPECT_EQ(Quote({"\0", 1}), R"("\u0000")");
}

TEST(QuoteTest, KeepsTextAndReplacesStrayBytes) {
  EXPECT_EQ(Quote("é😀"), "\"é😀\"");
  EXPECT_EQ(Quote("a\xff\xc3"), R"("a\ufffd\ufffd")");
}

TEST(AbridgeTest, KeepsBothEndsAndWholeCharacters) {
  EXPECT_EQ(Abridge("abcdef", 6), "abcdef");
  EXPECT_EQ(Abridge("abcdefg", 6), "abc...efg");
  EXPECT_EQ(Abridge("ééééé", 6), "é...é");
}

TEST(SizeTextTest, UsesTheLargestExactUnit) {
  EXPECT_EQ(SizeText(0), "0B");
  EXPECT_EQ(SizeText(1025), "1025B");
  EXPECT_EQ(SizeText(1536 << 10), "1536KiB");
  EXPECT_EQ(SizeText(size_t{4} << 30), "4GiB");
}

}  // namespace
}  // namespace tcleval
