// Character encodings. An Encoding is immutable and is never destroyed, so any
// thread may use it. Nothing here runs Tcl code.
#ifndef INTERP_IO_ENCODINGS_ENCODING_H_
#define INTERP_IO_ENCODINGS_ENCODING_H_

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "interp/runtime/extension.h"
#include "interp/value/list.h"
#include "interp/value/memory.h"
#include "interp/vm/archive.h"
#include "interp/vm/code.h"

namespace tcl {

class Encoding {
 public:
  // The shift state: which character set an escape sequence has selected. A
  // stream starts at 0.
  using State = uint8_t;

  // The result of decoding bytes that yield no character, such as an escape
  // sequence.
  static constexpr char32_t kNoCharacter = UINT32_MAX;

  struct Decoded {
    size_t size = 0;  // The bytes consumed, or 0 if more are needed.
    char32_t c = kNoCharacter;
  };

  constexpr Encoding(std::string_view name, bool keeps_ascii)
      : name_(name), keeps_ascii_(keeps_ascii) {}

  std::string_view name() const { return name_; }
  // Whether every ASCII character encodes as its own single byte, and every
  // ASCII byte at a character boundary decodes as itself.
  bool keeps_ascii() const { return keeps_ascii_; }

  // Decodes the first character of `bytes`, which must not be empty. `at_end`
  // means that no more bytes will come, and then at least one byte is consumed.
  virtual Decoded DecodeChar(std::string_view bytes, bool at_end,
                             State* state) const = 0;
  // Appends the bytes for `c`, or for a replacement character if the encoding
  // cannot represent `c`.
  virtual void EncodeChar(char32_t c, State* state, String* out) const = 0;
  // Appends any bytes needed to end a stream, such as a return to the initial
  // shift state.
  virtual void Finish(State* /*state*/, String* /*out*/) const {}

  String Decode(std::string_view bytes) const;
  void Encode(std::string_view text, State* state, String* out) const;

 protected:
  ~Encoding() = default;

 private:
  std::string_view name_;
  bool keeps_ascii_;
};

const Encoding& Utf8Encoding();
// Returns the encoding for a channel's `-encoding binary`, which keeps each
// character's low byte. FindEncoding does not find it.
const Encoding& BinaryEncoding();
const Encoding& Utf16Encoding(bool is_big_endian);

// Returns null if no encoding has that name.
const Encoding* FindEncoding(std::string_view name);
// Like FindEncoding, but an unknown name raises Tcl's error, and an empty name
// means the system encoding.
Code GetEncoding(Interp& in, const Value& name, const Encoding** encoding);
List EncodingNames();

// A session's settings from the `encoding` command.
struct EncodingSettings final : Extension {
  Value Save(Saver& saver, Interp& in) const override;
  const Encoding* system = &Utf8Encoding();
  // The value of `encoding dirs`, which is stored but never searched.
  Value folders = Value::Empty();
};

const Encoding& SystemEncoding(Interp& in);

// Finds an encoding named in saved state, including BinaryEncoding. An unknown
// name fails the load.
const Encoding& LoadEncoding(const Value& name);

// Describes how EncodingSettings is saved and loaded; see vm/archive.h.
extern const SavedType kSavedEncodings;

}  // namespace tcl

#endif  // INTERP_IO_ENCODINGS_ENCODING_H_
