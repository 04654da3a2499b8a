#include "interp/io/encodings/encoding.h"

#include <algorithm>
#include <bit>

#include "interp/io/encodings/table_encodings.h"
#include "interp/value/text.h"
#include "interp/value/utf8.h"
#include "interp/vm/archive.h"
#include "interp/vm/interp.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

constexpr size_t kLongestCharacter = 4;

// Moves the leading ASCII bytes of `*from` to `out`.
void CopyAscii(std::string_view* from, String* out) {
  size_t size = 0;
  while (size < from->size() && ((*from)[size] & 0x80) == 0) ++size;
  out->append(from->substr(0, size));
  from->remove_prefix(size);
}

// UTF-8. A byte that is not part of a valid sequence decodes as the character
// with that number.
class Utf8 final : public Encoding {
 public:
  // `widens_nul` is for the `identity` encoding, which exposes tclsh's modified
  // UTF-8, where NUL takes two bytes.
  constexpr Utf8(std::string_view name, bool widens_nul)
      : Encoding(name, !widens_nul) {}

  Decoded DecodeChar(std::string_view bytes, bool at_end,
                     State* /*state*/) const override {
    if (const size_t size = ValidCharSize(bytes); size != 0) {
      const char* cursor = bytes.data();
      const char32_t c = NextChar(cursor);
      const std::string_view rest = bytes.substr(size);
      if (IsHighSurrogate(c) && !rest.empty() && ValidCharSize(rest) == 3) {
        const char32_t low = NextChar(cursor);
        if (IsLowSurrogate(low)) return {2 * size, JoinSurrogates(c, low)};
      }
      return {size, c};
    }
    if (bytes.starts_with(kWideNul)) return {kWideNul.size(), 0};
    if (!at_end && IsCutShort(bytes)) return {};
    return {1, static_cast<uint8_t>(bytes[0])};
  }

  void EncodeChar(char32_t c, State* /*state*/, String* out) const override {
    if (c == 0 && !keeps_ascii()) {
      out->append(kWideNul);
    } else {
      AppendChar(c, out);
    }
  }

 private:
  static constexpr std::string_view kWideNul = "\xC0\x80";

  static bool IsCutShort(std::string_view bytes) {
    const size_t size = std::countl_one(static_cast<uint8_t>(bytes[0]));
    return size <= kLongestCharacter && bytes.size() < size &&
           std::all_of(bytes.begin() + 1, bytes.end(), IsContinuationByte);
  }
};

class Utf16 final : public Encoding {
 public:
  explicit constexpr Utf16(bool is_big_endian)
      : Encoding("unicode", false), high_(is_big_endian ? 0 : 1) {}

  Decoded DecodeChar(std::string_view bytes, bool at_end,
                     State* /*state*/) const override {
    if (bytes.size() < 2) return {at_end ? bytes.size() : 0};
    const char32_t first = UnitAt(bytes, 0);
    if (!IsHighSurrogate(first)) return {2, first};
    if (bytes.size() < 4) return at_end ? Decoded{2, first} : Decoded{};
    const char32_t second = UnitAt(bytes, 2);
    if (!IsLowSurrogate(second)) return {2, first};
    return {4, JoinSurrogates(first, second)};
  }

  void EncodeChar(char32_t c, State* /*state*/, String* out) const override {
    if (c > 0xFFFF) {
      AppendUnit(0xD800 | (c - 0x10000) >> 10, out);
      c = 0xDC00 | (c & 0x3FF);
    }
    AppendUnit(c, out);
  }

 private:
  char32_t UnitAt(std::string_view bytes, size_t at) const {
    return static_cast<uint8_t>(bytes[at + high_]) << 8 |
           static_cast<uint8_t>(bytes[at + 1 - high_]);
  }
  void AppendUnit(char32_t unit, String* out) const {
    char bytes[2];
    bytes[high_] = static_cast<char>(unit >> 8);
    bytes[1 - high_] = static_cast<char>(unit);
    out->append(bytes, sizeof bytes);
  }

  size_t high_;  // Which byte of a unit is the high one.
};

// An encoding in which each byte decodes as the character with that number.
class Latin1 final : public Encoding {
 public:
  constexpr Latin1(std::string_view name, char32_t last)
      : Encoding(name, true), last_(last) {}

  Decoded DecodeChar(std::string_view bytes, bool /*at_end*/,
                     State* /*state*/) const override {
    return {1, static_cast<uint8_t>(bytes[0])};
  }
  void EncodeChar(char32_t c, State* /*state*/, String* out) const override {
    out->push_back(c <= last_ ? static_cast<char>(c) : '?');
  }

 private:
  char32_t last_;  // Characters above this are encoded as "?".
};

constexpr Utf8 kUtf8("utf-8", false);
constexpr Utf8 kIdentity("identity", true);
constexpr Utf16 kUtf16Little(false);
constexpr Utf16 kUtf16Big(true);
constexpr Latin1 kAscii("ascii", 0x7F);
constexpr Latin1 kLatin1("iso8859-1", 0xFF);
constexpr Latin1 kBinary("binary", kMaxCharacter);

constexpr const Encoding* kNative[] = {
    &kUtf8, &kLatin1, &kAscii, &kIdentity,
    std::endian::native == std::endian::big ? &kUtf16Big : &kUtf16Little};

}  // namespace

String Encoding::Decode(std::string_view bytes) const {
  String text;
  text.reserve(bytes.size());
  State state = 0;
  while (true) {
    if (keeps_ascii_) CopyAscii(&bytes, &text);
    if (bytes.empty()) return text;
    Poll();
    const Decoded decoded = DecodeChar(bytes, /*at_end=*/true, &state);
    if (decoded.c != kNoCharacter) AppendChar(decoded.c, &text);
    bytes.remove_prefix(decoded.size);
  }
}

void Encoding::Encode(std::string_view text, State* state, String* out) const {
  constexpr char kSurrogateLead = '\xED';
  if (this == &kUtf8 && text.find(kSurrogateLead) == text.npos) {
    out->append(text);
    return;
  }
  while (true) {
    if (keeps_ascii_) CopyAscii(&text, out);
    if (text.empty()) return;
    Poll();
    // Decoding joins a pair of surrogates.
    const Decoded next = kUtf8.DecodeChar(text, /*at_end=*/true, nullptr);
    EncodeChar(next.c, state, out);
    text.remove_prefix(next.size);
  }
}

const Encoding& Utf8Encoding() { return kUtf8; }
const Encoding& BinaryEncoding() { return kBinary; }
const Encoding& Utf16Encoding(bool is_big_endian) {
  return is_big_endian ? kUtf16Big : kUtf16Little;
}

const Encoding* FindEncoding(std::string_view name) {
  for (const Encoding* encoding : kNative) {
    if (encoding->name() == name) return encoding;
  }
  return FindTableEncoding(name);
}

Code GetEncoding(Interp& in, const Value& name, const Encoding** encoding) {
  *encoding = name.empty() ? &SystemEncoding(in) : FindEncoding(name.str());
  if (*encoding != nullptr) return kOk;
  return in.Error(Cat("unknown encoding \"", name, "\""),
                  {"TCL", "LOOKUP", "ENCODING", name.str()});
}

List EncodingNames() {
  List names;
  for (const Encoding* encoding : kNative) names.Append(encoding->name());
  AppendTableEncodingNames(&names);
  return names;
}

const Encoding& LoadEncoding(const Value& name) {
  const Encoding* encoding = name == BinaryEncoding().name()
                                 ? &BinaryEncoding()
                                 : FindEncoding(name.str());
  Require(encoding != nullptr, "an encoding is unknown");
  return *encoding;
}

Value EncodingSettings::Save(Saver& /*saver*/, Interp& /*in*/) const {
  return Record(kSavedEncodings.kind, system->name(), folders);
}

const Encoding& SystemEncoding(Interp& in) {
  const auto* settings = in.runtime().extensions.Find<EncodingSettings>();
  return settings == nullptr ? kUtf8 : *settings->system;
}

namespace {

void LoadEncodings(Loader& /*loader*/, Interp& in, Fields& saved) {
  auto& settings = in.runtime().State<EncodingSettings>();
  settings.system = &LoadEncoding(saved.Next());
  settings.folders = saved.Next();
}

}  // namespace

const SavedType kSavedEncodings = {.kind = SavedKind{54},
                                   .load_session_extension = LoadEncodings};

}  // namespace tcl
