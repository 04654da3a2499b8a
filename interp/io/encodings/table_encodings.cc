#include "interp/io/encodings/table_encodings.h"

#include <iconv.h>

#include <array>
#include <atomic>
#include <bit>
#include <cerrno>
#include <memory>
#include <mutex>
#include <span>

#include "interp/value/utf8.h"

namespace tcl {
namespace {

enum class Shape {
  kMixed,  // A character takes one byte, or a lead byte and one more.
  kPairs,  // A character takes two bytes: its EUC code without the top bits.
};

// Describes how to build the table for one of Tcl's encodings.
struct Source {
  std::string_view name;
  const char* iconv_name;  // Null for cp1252, which needs no iconv.
  Shape shape = Shape::kMixed;
  // For kPairs: the EUC bytes that select the character set.
  std::string_view euc_prefix;
};

constexpr Source kSources[] = {
    {"big5", "BIG5"},
    {"cns11643", "EUC-TW", Shape::kPairs, "\x8E\xA3"},
    {"cp1250", "CP1250"},
    {"cp1251", "CP1251"},
    {"cp1252", nullptr},
    {"cp1253", "CP1253"},
    {"cp1254", "CP1254"},
    {"cp1255", "CP1255"},
    {"cp1256", "CP1256"},
    {"cp1257", "CP1257"},
    {"cp1258", "CP1258"},
    {"cp437", "CP437"},
    {"cp737", "CP737"},
    {"cp775", "CP775"},
    {"cp850", "CP850"},
    {"cp852", "CP852"},
    {"cp855", "CP855"},
    {"cp857", "CP857"},
    {"cp860", "CP860"},
    {"cp861", "CP861"},
    {"cp862", "CP862"},
    {"cp863", "CP863"},
    {"cp864", "CP864"},
    {"cp865", "CP865"},
    {"cp866", "CP866"},
    {"cp869", "CP869"},
    {"cp874", "CP874"},
    {"cp932", "CP932"},
    {"cp936", "CP936"},
    {"cp949", "CP949"},
    {"cp950", "CP950"},
    {"ebcdic", "IBM1047"},
    {"euc-cn", "EUC-CN"},
    {"euc-jp", "EUC-JP"},
    {"euc-kr", "EUC-KR"},
    {"gb1988", "GB_1988-80"},
    {"gb2312", "EUC-CN"},
    {"gb2312-raw", "EUC-CN", Shape::kPairs},
    {"iso8859-10", "ISO-8859-10"},
    {"iso8859-11", "ISO-8859-11"},
    {"iso8859-13", "ISO-8859-13"},
    {"iso8859-14", "ISO-8859-14"},
    {"iso8859-15", "ISO-8859-15"},
    {"iso8859-16", "ISO-8859-16"},
    {"iso8859-2", "ISO-8859-2"},
    {"iso8859-3", "ISO-8859-3"},
    {"iso8859-4", "ISO-8859-4"},
    {"iso8859-5", "ISO-8859-5"},
    {"iso8859-6", "ISO-8859-6"},
    {"iso8859-7", "ISO-8859-7"},
    {"iso8859-8", "ISO-8859-8"},
    {"iso8859-9", "ISO-8859-9"},
    {"jis0201", "SHIFT_JIS"},
    {"jis0208", "EUC-JP", Shape::kPairs},
    {"jis0212", "EUC-JP", Shape::kPairs, "\x8F"},
    {"koi8-r", "KOI8-R"},
    {"koi8-u", "KOI8-U"},
    {"ksc5601", "EUC-KR", Shape::kPairs},
    {"macCentEuro", "MAC-CENTRALEUROPE"},
    {"macCyrillic", "MAC-CYRILLIC"},
    {"macIceland", "MAC-IS"},
    {"macRoman", "MACINTOSH"},
    {"macUkraine", "MAC-UK"},
    {"shiftjis", "SHIFT_JIS"},
    {"tis-620", "TIS-620"},
};

// Asks iconv which character a byte sequence decodes to.
class Probe {
 public:
  static constexpr int kInvalid = -1;
  static constexpr int kIncomplete = -2;

  explicit Probe(const char* iconv_name)
      : converter_(iconv_open("WCHAR_T", iconv_name)) {}
  ~Probe() {
    if (works()) iconv_close(converter_);
  }
  Probe(const Probe&) = delete;
  Probe& operator=(const Probe&) = delete;

  bool works() const { return std::bit_cast<intptr_t>(converter_) != -1; }

  int Read(std::string bytes) {
    wchar_t characters[4];
    char* from = bytes.data();
    size_t from_left = bytes.size();
    char* to = reinterpret_cast<char*>(characters);
    size_t to_left = sizeof characters;
    const bool failed =
        iconv(converter_, &from, &from_left, &to, &to_left) == SIZE_MAX;
    const int failure = errno == EINVAL ? kIncomplete : kInvalid;
    // Some converters hold a letter back, in case an accent follows.
    iconv(converter_, nullptr, nullptr, &to, &to_left);
    if (failed) return failure;
    const bool is_one = sizeof characters - to_left == sizeof(wchar_t);
    return is_one && characters[0] <= UINT16_MAX ? characters[0] : kInvalid;
  }

 private:
  iconv_t converter_;
};

// A two-level table from 16-bit keys to 16-bit values. The value 0 means
// absent.
class SparseMap {
 public:
  uint16_t Find(uint32_t key) const {
    if (key > UINT16_MAX || !pages_[key >> 8]) return 0;
    return (*pages_[key >> 8])[key & 0xFF];
  }
  // Does nothing if `key` already has a value.
  void Add(uint16_t key, uint16_t value) {
    std::unique_ptr<Page>& page = pages_[key >> 8];
    if (!page) page = std::make_unique<Page>();
    if ((*page)[key & 0xFF] == 0) (*page)[key & 0xFF] = value;
  }
  bool HasPage(uint8_t high) const { return pages_[high] != nullptr; }

 private:
  using Page = std::array<uint16_t, 256>;
  std::unique_ptr<Page> pages_[256];
};

// A single-byte or double-byte encoding, with a lookup table for each
// direction.
class TableEncoding final : public Encoding {
 public:
  // Builds the tables, or returns null if iconv lacks the encoding. The result
  // is never freed.
  static const TableEncoding* Make(const Source& source);

  Decoded DecodeChar(std::string_view bytes, bool at_end,
                     State* /*state*/) const override {
    const auto lead = static_cast<uint8_t>(bytes[0]);
    if (has_only_pairs_ || (lead != 0 && characters_.HasPage(lead))) {
      if (bytes.size() < 2) return at_end ? Decoded{1, lead} : Decoded{};
      const auto trail = static_cast<uint8_t>(bytes[1]);
      const char32_t c = characters_.Find(lead << 8 | trail);
      return c == 0 ? Decoded{1, lead} : Decoded{2, c};
    }
    const char32_t c = characters_.Find(lead);
    return {1, c == 0 ? lead : c};
  }

  void EncodeChar(char32_t c, State* /*state*/, String* out) const override {
    uint16_t code = codes_.Find(c);
    if (code == 0 && c != 0) code = codes_.Find('?');
    if (code == 0 && c != 0) code = codes_.Find(U'\uFF1F');  // A wide "?".
    if (has_only_pairs_ || code > 0xFF) {
      out->push_back(static_cast<char>(code >> 8));
    }
    out->push_back(static_cast<char>(code));
  }

  bool Has(char32_t c) const { return codes_.Find(c) != 0; }

 private:
  TableEncoding(const Source& source, bool keeps_ascii)
      : Encoding(source.name, keeps_ascii),
        has_only_pairs_(source.shape == Shape::kPairs) {}

  void Add(int code, int c) {
    if (c <= 0) return;
    characters_.Add(code, c);
    codes_.Add(c, code);
  }
  void AddWindows1252();
  void AddJapaneseVariants();
  void AddMixed(Probe& probe, bool allows_pairs);
  void AddPairs(Probe& probe, std::string_view prefix);

  const bool has_only_pairs_;
  SparseMap characters_;  // By code.
  SparseMap codes_;       // By character.
};

void TableEncoding::AddWindows1252() {
  for (int code = 1; code <= 0xFF; ++code) {
    const String text = ImportText(std::string(1, static_cast<char>(code)));
    const char* cursor = text.data();
    Add(code, static_cast<int>(NextChar(cursor)));
  }
}

// Windows and the JIS standard map six codes to different Unicode characters.
// This lets either character of each pair be encoded.
void TableEncoding::AddJapaneseVariants() {
  constexpr std::pair<char16_t, char16_t> kVariants[] = {
      {0xFF5E, 0x301C}, {0x2225, 0x2016}, {0xFF0D, 0x2212},
      {0xFFE0, 0x00A2}, {0xFFE1, 0x00A3}, {0xFFE2, 0x00AC}};
  for (const auto& [windows, standard] : kVariants) {
    codes_.Add(windows, codes_.Find(standard));
    codes_.Add(standard, codes_.Find(windows));
  }
}

void TableEncoding::AddMixed(Probe& probe, bool allows_pairs) {
  for (int lead = 1; lead <= 0xFF; ++lead) {
    const auto first = static_cast<char>(lead);
    const int c = lead < 0x80 && keeps_ascii() ? lead : probe.Read({first});
    // As in Tcl, control characters fill what a code page leaves free.
    Add(lead, c == Probe::kInvalid && lead < 0xA0 ? lead : c);
    if (c != Probe::kIncomplete || !allows_pairs) continue;
    for (int trail = 1; trail <= 0xFF; ++trail) {
      Add(lead << 8 | trail, probe.Read({first, static_cast<char>(trail)}));
    }
  }
}

void TableEncoding::AddPairs(Probe& probe, std::string_view prefix) {
  for (int row = '!'; row <= '~'; ++row) {
    for (int cell = '!'; cell <= '~'; ++cell) {
      Add(row << 8 | cell,
          probe.Read(std::string(prefix) + static_cast<char>(row | 0x80) +
                     static_cast<char>(cell | 0x80)));
    }
  }
}

const TableEncoding* TableEncoding::Make(const Source& source) {
  if (source.iconv_name == nullptr) {
    auto* encoding = new TableEncoding(source, true);
    encoding->AddWindows1252();
    return encoding;
  }
  Probe probe(source.iconv_name);
  if (!probe.works()) return nullptr;
  bool keeps_ascii = source.shape == Shape::kMixed;
  // Tcl's Shift JIS keeps ASCII's backslash and tilde, which the standard
  // replaces, so it is exempt from this test.
  for (char c = 1; c < 0x7F && source.name != "shiftjis"; ++c) {
    keeps_ascii = keeps_ascii && probe.Read({c}) == c;
  }
  auto* encoding = new TableEncoding(source, keeps_ascii);

  if (source.shape == Shape::kPairs) {
    encoding->AddPairs(probe, source.euc_prefix);
  } else {
    encoding->AddMixed(probe, /*allows_pairs=*/source.name != "jis0201");
  }
  for (const std::string_view name :
       {"cp932", "euc-jp", "jis0208", "shiftjis"}) {
    if (source.name == name) encoding->AddJapaneseVariants();
  }
  return encoding;
}

const TableEncoding* FindTable(std::string_view name) {
  static std::mutex making;
  static std::atomic<const TableEncoding*> tables[std::size(kSources)];
  for (size_t i = 0; i < std::size(kSources); ++i) {
    if (kSources[i].name != name) continue;
    if (const TableEncoding* table = tables[i]) return table;
    // A failure is not remembered. iconv loads a library for each encoding, so
    // it also fails while the process is out of file descriptors.
    const std::lock_guard lock(making);
    if (tables[i] == nullptr) tables[i] = TableEncoding::Make(kSources[i]);
    return tables[i];
  }
  return nullptr;
}

// An escape sequence that selects a character set. An empty `table` means
// ASCII.
struct Escape {
  std::string_view sequence;
  std::string_view table;
};

// An ISO 2022 encoding. The State is the index of the Escape in effect.
class EscapeEncoding final : public Encoding {
 public:
  // `header` starts each stream. When the encoder must switch sets, it picks
  // the first of `escapes` that has the character.
  constexpr EscapeEncoding(std::string_view name,
                           std::span<const Escape> escapes,
                           std::string_view header = "")
      : Encoding(name, false), escapes_(escapes), header_(header) {}

  Decoded DecodeChar(std::string_view bytes, bool at_end,
                     State* state) const override {
    if (static_cast<uint8_t>(bytes[0]) < ' ') {
      bool may_grow = header_.starts_with(bytes);
      if (!header_.empty() && bytes.starts_with(header_)) {
        return {header_.size()};
      }
      for (size_t i = 0; i < escapes_.size(); ++i) {
        const std::string_view sequence = escapes_[i].sequence;
        if (bytes.starts_with(sequence)) {
          *state = i;
          return {sequence.size()};
        }
        may_grow = may_grow || sequence.starts_with(bytes);
      }
      if (may_grow && !at_end) return {};
    } else if (const Encoding* set = SetAt(*state)) {
      return set->DecodeChar(bytes, at_end, nullptr);
    }
    return {1, static_cast<uint8_t>(bytes[0])};
  }

  void EncodeChar(char32_t c, State* state, String* out) const override {
    if ((*state & kStarted) == 0) out->append(header_);
    size_t wanted = *state & ~kStarted;
    if (!SetHas(wanted, c)) {
      for (wanted = 0; wanted < escapes_.size() && !SetHas(wanted, c);) {
        ++wanted;
      }
    }
    if (wanted == escapes_.size()) {
      wanted = 0;
      c = '?';
    }
    SwitchTo(wanted, state, out);
    if (const Encoding* set = SetAt(wanted)) {
      set->EncodeChar(c, nullptr, out);
    } else {
      out->push_back(static_cast<char>(c));
    }
  }

  void Finish(State* state, String* out) const override {
    SwitchTo(0, state, out);
    *state = 0;
  }

 private:
  // A flag in an output stream's State, set once the header has been written.
  static constexpr State kStarted = 0x80;

  const TableEncoding* SetAt(size_t place) const {
    const std::string_view table = escapes_[place].table;
    return table.empty() ? nullptr : FindTable(table);
  }
  bool SetHas(size_t place, char32_t c) const {
    const TableEncoding* set = SetAt(place);
    return set == nullptr ? c < 0x80 : set->Has(c);
  }
  void SwitchTo(size_t place, State* state, String* out) const {
    if ((*state & ~kStarted) != static_cast<int>(place)) {
      out->append(escapes_[place].sequence);
    }
    *state = place | kStarted;
  }

  std::span<const Escape> escapes_;
  std::string_view header_;
};

constexpr Escape kJapaneseEscapes[] = {
    {"\033(B", ""},         {"\033$B", "jis0208"},  {"\033$@", "jis0208"},
    {"\033(J", "jis0201"},  {"\033$(D", "jis0212"}, {"\033$A", "gb2312-raw"},
    {"\033$(C", "ksc5601"},
};
constexpr Escape kKoreanEscapes[] = {{"\017", ""}, {"\016", "ksc5601"}};

constexpr EscapeEncoding kEscapeEncodings[] = {
    {"iso2022", kJapaneseEscapes},
    {"iso2022-jp", kJapaneseEscapes},
    {"iso2022-kr", kKoreanEscapes, "\033$)C"},
};

}  // namespace

const Encoding* FindTableEncoding(std::string_view name) {
  for (const Encoding& encoding : kEscapeEncodings) {
    if (encoding.name() == name) return &encoding;
  }
  return FindTable(name);
}

void AppendTableEncodingNames(List* names) {
  for (const Source& source : kSources) names->Append(source.name);
  for (const Encoding& encoding : kEscapeEncodings) {
    names->Append(encoding.name());
  }
}

}  // namespace tcl
