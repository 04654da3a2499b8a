// Tcl lists, and their syntax.
#ifndef INTERP_VALUE_LIST_H_
#define INTERP_VALUE_LIST_H_

#include <cstddef>
#include <cstdint>
#include <initializer_list>
#include <new>
#include <string_view>
#include <utility>

#include "interp/value/memory.h"
#include "interp/value/value.h"

namespace tcl {

class TextBuilder;

// A copy-on-write sequence of values. A copy is cheap, and its elements stay
// unchanged whatever Tcl code runs while it is held.
class List {
 public:
  static constexpr size_t kMaxSize = INT32_MAX / 4 - 2;

  List() = default;
  explicit List(Args elements);
  List(std::initializer_list<Value> elements)
      : List(Args(elements.begin(), elements.size())) {}
  // Returns the elements of all the `parts`, in order.
  static List Joined(std::initializer_list<Args> parts);
  List(const List& other) : rep_(other.rep_) {
    if (rep_ != nullptr) ++rep_->refs;
  }
  List(List&& other) noexcept : rep_(std::exchange(other.rep_, nullptr)) {}
  List& operator=(List other) noexcept {
    std::swap(rep_, other.rep_);
    return *this;
  }
  ~List() {
    if (rep_ != nullptr && --rep_->refs == 0) Destroy(rep_);
  }

  size_t size() const { return rep_ == nullptr ? 0 : rep_->size; }
  bool empty() const { return size() == 0; }
  const Value* begin() const {
    return rep_ == nullptr ? nullptr : rep_->elements();
  }
  const Value* end() const { return begin() + size(); }
  const Value& operator[](size_t i) const { return rep_->elements()[i]; }
  const Value& back() const { return (*this)[size() - 1]; }
  Args elements() const { return {begin(), size()}; }
  bool is_shared() const { return rep_ != nullptr && rep_->refs > 1; }

  // Call this before a pass that reads every element as a Text. From the second
  // pass on, it stores the strings of doubles, which are slow to print.
  void PrepareToReadAsText() const;

  // Each of the mutators below first copies the elements if they are shared.
  void Reserve(size_t capacity);
  void Append(Value element) {
    if (rep_ == nullptr || rep_->refs > 1 || rep_->size == rep_->capacity) {
      MakeRoom(size() + 1);
    }
    new (rep_->elements() + rep_->size++) Value(std::move(element));
  }
  void Append(std::string_view text) { Append(Value(text)); }
  void AppendAll(Args more) { Replace(size(), 0, more); }
  // Replaces `count` elements from index `first`. `with` must not be a view of
  // this List object, but may be a view of a copy of it.
  void Replace(size_t first, size_t count, Args with);
  std::span<Value> MutableElements() {
    if (rep_ == nullptr) return {};
    if (rep_->refs > 1) Reserve(size());
    return {rep_->elements(), rep_->size};
  }

  Value ToValue() const& { return List(*this).ToValue(); }
  Value ToValue() &&;

  // Returns the List inside `value`, whose form must be kList.
  static List& Of(const Value& value) {
    return *std::launder(reinterpret_cast<List*>(&value.object()->handle));
  }

 private:
  struct alignas(Value) Rep {
    Value* elements() { return reinterpret_cast<Value*>(this + 1); }

    uint32_t refs;
    uint32_t size;
    uint32_t capacity;
    bool was_read_as_text = false;
  };

  static size_t Bytes(size_t capacity) {
    return sizeof(Rep) + capacity * sizeof(Value);
  }
  // The caller must construct the `size` elements immediately.
  static Rep* NewRep(size_t size, size_t capacity);
  static void Destroy(Rep* rep) noexcept;
  // Like Reserve, but grows geometrically.
  void MakeRoom(size_t needed);

  Rep* rep_ = nullptr;
};

inline Value ListValue(std::initializer_list<Value> elements) {
  return List(elements).ToValue();
}

// Returns whether `value`, a list or a dict, has no string or has the one that
// its elements print as. The elements can then stand in for the string.
bool IsDefinedByElements(const Value& value);

// Returns whether `value` is in list form, and its string is absent or was
// generated from its elements. Evaluating such a list needs no parsing.
inline bool IsCanonicalList(const Value& value) {
  return value.form() == Form::kList &&
         (!value.has_string() || IsDefinedByElements(value));
}

// Why a string is not a list.
struct ListError {
  enum Kind { kOpenBrace, kOpenQuote, kJunkAfterBrace, kJunkAfterQuote };
  Kind kind = kOpenBrace;
  size_t offset = 0;  // The byte offset of the malformed element.
  String junk;        // The start of the text after the closing brace or quote.
};

// Reads `value` as a list, and caches that parsed form in the value. Returns
// false if it is not a valid list. `error` may be null.
bool ToList(const Value& value, List* list, ListError* error = nullptr);

// Converts `*value` to an unshared list with no string, and returns the List
// for modifying in place. Returns null if the value is not a valid list.
List* ToMutableList(Value* value, ListError* error = nullptr);

// Iterates over the elements in a list's string, without creating Values.
class ListScanner {
 public:
  explicit ListScanner(std::string_view text) : text_(text) {}

  // Moves to the next element. Returns false at the end or on a syntax error.
  bool Next();
  // The element without its braces or quotes, as a view into the scanned text.
  std::string_view raw() const { return raw_; }
  // False if `raw` has backslash sequences that are still to be replaced.
  bool is_verbatim() const { return is_verbatim_; }
  Value element() const;

  // The text that has not been scanned yet, without leading white space.
  std::string_view rest() const;

  bool failed() const { return failed_; }
  const ListError& error() const { return error_; }

 private:
  bool Fail(ListError::Kind kind, size_t start);
  bool ScanBraced(size_t start);
  bool ScanUnbraced(size_t start);

  std::string_view text_;
  size_t position_ = 0;
  std::string_view raw_;
  bool is_verbatim_ = true;
  bool failed_ = false;
  ListError error_;
};

// Appends `element`, quoted so that it parses as a single list element. A
// leading "#" needs quoting only in a list's first element.
void AppendQuoted(std::string_view element, bool is_first, String* out);
// Appends `element` to the list in `out`, with a space if it is not the first.
void AppendElement(std::string_view element, String* out);
void AppendElement(std::string_view element, TextBuilder* out);

// Implements `concat`. If the values are all canonical lists, the
// result is normally such a list too.
Value Concat(Args values);
// Joins `words` into a script, as `eval` and similar commands do. A single word
// is returned unchanged, so that it keeps its cached bytecode.
inline Value ScriptOf(Args words) {
  return words.size() == 1 ? words[0] : Concat(words);
}

}  // namespace tcl

#endif  // INTERP_VALUE_LIST_H_
