// Character encodings. An Encoding never changes and never dies, so any thread
// may use it. Nothing here runs Tcl code.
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
  // Which character set an escape sequence has chosen. A stream starts at 0.
  using State = uint8_t;

  // Stands for bytes that make no character, such as an escape sequence.
  static constexpr char32_t kNoCharacter = UINT32_MAX;

  struct Decoded {
    size_t size = 0;  // Of the bytes used; 0 if more are needed.
    char32_t c = kNoCharacter;
  };

  constexpr Encoding(std::string_view name, bool keeps_ascii)
      : name_(name), keeps_ascii_(keeps_ascii) {}

  std::string_view name() const { return name_; }
  // Whether an ASCII character is always the same single byte, and the reverse
  // holds wherever a character starts.
  bool keeps_ascii() const { return keeps_ascii_; }

  // Reads the first character of `bytes`, which is not empty. If `at_end`, no
  // more bytes will come, and it uses at least one.
  virtual Decoded DecodeChar(std::string_view bytes, bool at_end,
                             State* state) const = 0;
  // Appends a character's bytes, or a stand-in if the encoding has none.
  virtual void EncodeChar(char32_t c, State* state, String* out) const = 0;
  // Appends what must end a stream.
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
// A channel's `-encoding binary`: each character's low byte. It has no name
// that FindEncoding knows.
const Encoding& BinaryEncoding();
const Encoding& Utf16Encoding(bool is_big_endian);

// Null if there is none of that name.
const Encoding* FindEncoding(std::string_view name);
// The same, or Tcl's error. An empty name means the system encoding.
Code GetEncoding(Interp& in, const Value& name, const Encoding** encoding);
List EncodingNames();

// What a session has chosen with the `encoding` command.
struct EncodingSettings final : Extension {
  Value Save(Saver& saver, Interp& in) const override;
  const Encoding* system = &Utf8Encoding();
  Value folders = Value::Empty();  // `encoding dirs`, which is only remembered.
};

const Encoding& SystemEncoding(Interp& in);

// For loading: the one of that name, BinaryEncoding included.
const Encoding& LoadEncoding(const Value& name);

// How this state is saved and loaded; see archive.h.
extern const SavedType kSavedEncodings;

}  // namespace tcl

#endif  // INTERP_IO_ENCODINGS_ENCODING_H_
