// A Tcl value, represented as one tagged 64-bit word. Its low bits are:
//
//   ...xxx1  a 63-bit integer
//   ...xx10  a double that is zero, not finite, or within about 1e-38 to 1e38.
//            Adding an offset to the exponent makes two of its bits "10" for
//            exactly those doubles, and a rotation moves them to the bottom.
//   ...x100  null, the empty string, or one character below U+0100
//   ...0000  a pointer to an Object, which holds anything else
//   ...1000  never a Value; used by Slot, in vm/variables/var.h
//
// A value that is stored in the word itself is "unboxed", so counting,
// arithmetic and iterating over a string's characters allocate nothing. An
// Object has a string, a parsed form, or both, and creates whichever is missing
// on demand. A value is immutable unless it has a sole owner, who may modify it
// in place. `const` protects a Value's meaning, not its representation.
//
// Nothing in value/ runs Tcl code. Anything that allocates may throw Stopped.
#ifndef INTERP_VALUE_VALUE_H_
#define INTERP_VALUE_VALUE_H_

#include <bit>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>
#include <typeinfo>
#include <utility>

#include "interp/value/bytes.h"
#include "interp/value/memory.h"

namespace tcl {

// The parsed form that an Object holds beside its string.
enum class Form : uint8_t {
  kNone,
  kInt,     // int64_t
  kDouble,  // double
  kBig,     // BigInt, in big_int.h; never an integer that fits int64_t
  kList,    // List, in list.h
  kDict,    // Dict, in dict.h
  kChars,   // CharArray, in chars.h
  kCached,  // Any RefCounted that was derived from the string
};

// The reference-counted heap representation of a boxed Value.
struct Object {
  enum Ascii : uint8_t { kUnknown, kYes, kNo };

  uint32_t refs;
  Form form;
  Ascii ascii;
  // Whether the string was generated from the elements of the list or dict.
  bool is_canonical;
  uint8_t inline_capacity;  // Bytes of string that fit after this struct.
  uint32_t size;            // Of the string, in bytes.
  uint32_t hash;            // Of the string; 0 until it is needed.
  char* bytes;              // The string, or null.
  union {
    int64_t integer;
    double real;
    RefCounted* shared;  // For kBig, kChars and kCached.
    void* handle;        // Storage for the List or Dict, constructed in place.
  };
};

class Value {
 public:
  using Word = uint64_t;

  // The maximum size of a string in bytes. Exceeding it causes a memory stop.
  static constexpr size_t kMaxSize = INT32_MAX;

  // Creates a null Value ("no value"), which is distinct from the empty string
  // and converts to false. Scripts never see one.
  Value() = default;
  // `text` must be valid (see utf8.h).
  explicit Value(std::string_view text);
  static Value Empty() { return FromWord(kEmptyWord); }
  static Value Char(char32_t c);
  static Value Bool(bool b) { return SmallInt(b ? 1 : 0); }
  static Value Int(int64_t n) { return FitsSmall(n) ? SmallInt(n) : BoxInt(n); }
  static Value Double(double d) {
    const Word word = PackDouble(d);
    return IsDoubleWord(word) ? FromWord(word) : BoxDouble(d);
  }
  // Creates a string of `size` bytes, which the caller must write at `*bytes`.
  static Value Uninitialized(size_t size, char** bytes);

  Value(const Value& other) : word_(other.word_) {
    if (is_object()) ++object()->refs;
  }
  Value(Value&& other) noexcept : word_(other.ReleaseWord()) {}
  Value& operator=(const Value& other) {  // NOLINT(*-self-assignment)
    if (other.is_object()) ++other.object()->refs;
    Drop(std::exchange(word_, other.word_));
    return *this;
  }
  Value& operator=(Value&& other) noexcept {
    Drop(std::exchange(word_, other.ReleaseWord()));
    return *this;
  }
  [[gnu::always_inline]] ~Value() { Drop(word_); }

  explicit operator bool() const { return word_ != kNullWord; }

  // Returns the string. The view is valid until this particular Value object is
  // destroyed, assigned to or modified in place. A Value that this one is later
  // moved or copied to also keeps the view valid, on the same terms. Calling
  // this on an unboxed number may box it; Text, in text.h, avoids that.
  std::string_view str() const {
    if (is_object() && object()->bytes != nullptr) [[likely]] {
      return {object()->bytes, object()->size};
    }
    return MakeString();
  }
  // Returns whether the string is empty, without generating it if possible.
  bool empty() const { return word_ == kEmptyWord || IsEmptySlow(); }
  // Returns whether the string already exists, so that str() is free. False for
  // a list that has never been printed, for example.
  bool has_string() const {
    return is_object() ? object()->bytes != nullptr : (word_ & 3) == 0;
  }

  // Equality and hashing are defined on the values' strings.
  friend bool operator==(const Value& a, const Value& b) {
    // Among unboxed values, only doubles can have different words and the same
    // string.
    return a.word_ == b.word_ ||
           (!(a.is_exact_word() && b.is_exact_word()) && EqualSlow(a, b));
  }
  friend bool operator==(const Value& a, std::string_view b) {
    if (a.is_object() && a.object()->bytes != nullptr) [[likely]] {
      return a.object()->size == b.size() &&
             SameBytes({a.object()->bytes, b.size()}, b);
    }
    return EqualSlow(a, b);
  }
  uint32_t hash() const {
    if (is_small_int()) return HashInt(small_int());
    if (is_object() && object()->hash != 0) return object()->hash;
    if (is_char() && char_code() < 0x80) return HashAsciiChar(char_code());
    return HashSlow();
  }
  static uint32_t Hash(std::string_view text);

  // Appends to the string, in place if this Value is the sole owner. `text`
  // must not point into this value.
  void Append(std::string_view text);
  // Like the overload above, but binary data stays in binary form, and `tail`
  // may be this value.
  void Append(const Value& tail);

  // Returns the object that Cache last attached, or null if it is gone or is
  // not a T. Any other use of the value may discard the object, so hold a Ref
  // while working with it.
  template <typename T>
  T* cached() const {
    if (form() != Form::kCached) return nullptr;
    RefCounted& derived = *object()->shared;
    return &typeid(derived) == &typeid(T) ? static_cast<T*>(&derived) : nullptr;
  }
  // Attaches an object derived from the string, such as bytecode, in place of
  // the current parsed form. The object must not refer back to this value, as
  // that would form a reference cycle.
  void Cache(RefCounted* derived) const;

  // Returns the word of an unboxed number equal to this value, if the value is
  // already in numeric form and the number can be unboxed. Otherwise returns a
  // word whose tag is not a number's.
  Word NumberWord() const {
    if (form() == Form::kInt && FitsSmall(object()->integer)) {
      return SmallInt(object()->integer).word_;
    }
    if (form() != Form::kDouble) return word_;
    const Word packed = PackDouble(object()->real);
    return IsDoubleWord(packed) ? packed : word_;
  }

  // The methods below expose the representation, for value/ and the VM.

  static constexpr Word kNullWord = 0x04;
  static constexpr Word kEmptyWord = 0x0C;

  Word word() const { return word_; }
  static Value FromWord(Word word) {
    Value value;
    value.word_ = word;
    return value;
  }
  Word ReleaseWord() { return std::exchange(word_, kNullWord); }

  static constexpr bool FitsSmall(int64_t n) {
    return static_cast<int64_t>(static_cast<Word>(n) << 1) >> 1 == n;
  }
  static Value SmallInt(int64_t n) {
    return FromWord(static_cast<Word>(n) << 1 | 1);
  }
  bool is_small_int() const { return (word_ & 1) != 0; }
  int64_t small_int() const { return static_cast<int64_t>(word_) >> 1; }

  static Word PackDouble(double d) {
    return std::rotl(std::bit_cast<Word>(d) + kExponentOffset, 4);
  }
  static double UnpackDouble(Word word) {
    return std::bit_cast<double>(std::rotr(word, 4) - kExponentOffset);
  }
  static bool IsDoubleWord(Word word) { return (word & 3) == 2; }
  bool is_small_double() const { return IsDoubleWord(word_); }
  double small_double() const { return UnpackDouble(word_); }

  bool is_char() const { return (word_ & 0xFF) == kCharTag; }
  char32_t char_code() const { return static_cast<char32_t>(word_ >> 8); }

  bool is_object() const { return (word_ & 15) == 0; }
  Object* object() const { return std::bit_cast<Object*>(word_); }
  Form form() const { return is_object() ? object()->form : Form::kNone; }
  bool is_sole_owner() const { return is_object() && object()->refs == 1; }

  // Creates an Object with no string. The caller must fill in the parsed form
  // immediately.
  static Value NewObject(Form form);
  // Ensures that the value is an Object with a string, and discards its parsed
  // form so that the caller can set a new one.
  Object* ResetForm() const;
  // Invalidates the string. The sole owner calls this when it modifies the
  // parsed form.
  void DropString() {
    if (object()->bytes != nullptr) FreeString(object());
  }

 private:
  friend class ObjectDeleter;

  static constexpr Word kCharTag = 0x14;
  static constexpr Word kExponentOffset = Word{0x280} << 52;

  [[gnu::always_inline]] static void Drop(Word word) {
    if ((word & 15) == 0 && --std::bit_cast<Object*>(word)->refs == 0) {
      Destroy(std::bit_cast<Object*>(word));
    }
  }
  static uint32_t HashInt(int64_t n) { return HashInteger(n) | 0x80000000; }
  static uint32_t HashAsciiChar(char32_t c) { return HashInt(-int64_t{c}); }
  // Whether the value is unboxed and no other unboxed word has the same string.
  bool is_exact_word() const { return (word_ & 5) != 0 && !is_small_double(); }
  static void Destroy(Object* object) noexcept;
  static void FreeString(Object* object) noexcept;
  static Value BoxInt(int64_t n);
  static Value BoxDouble(double d);
  static bool EqualSlow(const Value& a, const Value& b);
  static bool EqualSlow(const Value& a, std::string_view b);
  std::string_view MakeString() const;
  bool IsEmptySlow() const;
  uint32_t HashSlow() const;

  mutable Word word_ = kNullWord;
};

// Returns whether `value` is a list or dict with no string, so that only its
// elements define it.
inline bool IsBareContainer(const Value& value) {
  return (value.form() == Form::kList || value.form() == Form::kDict) &&
         !value.has_string();
}

// The words of a command, or any other contiguous sequence of values.
using Args = std::span<const Value>;

}  // namespace tcl

#endif  // INTERP_VALUE_VALUE_H_
