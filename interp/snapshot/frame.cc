#include "interp/snapshot/frame.h"

#include <libdeflate.h>

#include <algorithm>
#include <bit>
#include <cstring>
#include <utility>

#include "interp/value/chars.h"
#include "interp/value/dict.h"
#include "interp/value/list.h"
#include "interp/value/utf8.h"
#include "interp/vm/archive.h"

namespace tcl {
namespace {

static_assert(std::endian::native == std::endian::little);

// As in PNG, the magic number reveals corruption by a text-mode transfer.
constexpr std::string_view kMagic = "\x89TCLS\r\n\x1a";
constexpr size_t kVersionAt = kMagic.size();
constexpr size_t kSizeAt = kVersionAt + sizeof(uint32_t);
constexpr size_t kWholeAt = kSizeAt + sizeof(uint64_t);
constexpr size_t kHeaderSize = kWholeAt + 1;

constexpr size_t kUsualDepth = 6;

enum Tag : uint8_t {
  kInt,
  kDouble,
  kText,
  kBinary,
  kSpelledDouble,  // A double and its string, which may be less precise.
  kList,
  kDict,
  kShared,  // Prefix: the next value gets the next shared index.
  // A back-reference to a shared value, by its index.
  kEarlier,
};

template <typename T>
T ReadAt(std::string_view bytes, size_t offset) {
  T n;
  std::memcpy(&n, bytes.data() + offset, sizeof n);
  return n;
}

template <typename T>
std::string_view BytesIn(const T& n) {
  return {reinterpret_cast<const char*>(&n), sizeof n};
}

uint32_t Checksum(std::string_view bytes) {
  constexpr size_t kStep = size_t{1} << 20;
  uint32_t sum = 0;
  for (size_t at = 0; at < bytes.size(); at += kStep) {
    Poll();
    sum = libdeflate_crc32(sum, bytes.data() + at,
                           std::min(kStep, bytes.size() - at));
  }
  return sum;
}

// Returns an address that identifies the contents of `value`, if another value
// may share them. Otherwise returns null.
const void* SharedAddress(const Value& value) {
  if (!value.is_object()) return nullptr;
  const bool is_shared = !value.is_sole_owner();
  if (value.has_string()) return is_shared ? value.object() : nullptr;
  switch (value.form()) {
    case Form::kList:
      return is_shared || List::Of(value).is_shared() ? List::Of(value).begin()
                                                      : nullptr;
    case Form::kDict:
      return is_shared || Dict::Of(value).is_shared() ? &Dict::Of(value).table()
                                                      : nullptr;
    default:
      return is_shared ? value.object() : nullptr;
  }
}

// Whether `value` is a short string with two references. In a record, those are
// normally its owner and the record itself, so it is not worth tracking as
// shared. At worst, it is written twice.
bool IsShortTextHeldTwice(const Value& value) {
  constexpr size_t kShort = 4096;
  return value.has_string() && value.object()->refs == 2 &&
         value.object()->size < kShort;
}

// A list or dict whose elements are still being read.
struct Unfinished {
  bool is_dict;
  size_t missing;
  int64_t shared_index;
  List elements;

  Value Finish() {
    if (!is_dict) return std::move(elements).ToValue();
    Dict dict;
    for (size_t i = 0; i < elements.size(); i += 2) {
      Poll();
      dict.Put(elements[i], elements[i + 1]);
    }
    return std::move(dict).ToValue();
  }
};

}  // namespace

FrameWriter::FrameWriter(bool is_whole) {
  PutBytes(kMagic);
  PutBytes(BytesIn(kFormatVersion));
  PutBytes(BytesIn(uint64_t{0}));
  PutNumber(is_whole ? 1 : 0);
}

FrameWriter::~FrameWriter() { Deallocate(bytes_, capacity_); }

bool FrameWriter::has_content() const { return size_ > kHeaderSize; }

void FrameWriter::Grow(size_t count) {
  constexpr size_t kDoubleBelow = size_t{1} << 20;
  const size_t capacity =
      capacity_ + count +
      (capacity_ < kDoubleBelow ? capacity_ : capacity_ / 8);
  bytes_ = static_cast<char*>(Reallocate(bytes_, capacity_, capacity));
  capacity_ = capacity;
}

void FrameWriter::PutBytes(std::string_view bytes) {
  size_ = CopyBytes(bytes, Room(bytes.size())) - bytes_;
}

void FrameWriter::PutDouble(double d) { PutBytes(BytesIn(d)); }

bool FrameWriter::PutReference(const Value& value) {
  const void* address = SharedAddress(value);
  if (address == nullptr) return false;
  Shared& shared = shared_[Value::SmallInt(std::bit_cast<int64_t>(address))];
  if (shared.keeps_address) {
    PutTag(kEarlier);
    PutNumber(shared.index);
    return true;
  }
  shared = {value, shared_.size() - 1};
  PutTag(kShared);
  return false;
}

void FrameWriter::PutScalar(const Value& value) {
  if (value.is_small_int() ||
      (value.form() == Form::kInt && !value.has_string())) {
    const int64_t n =
        value.is_object() ? value.object()->integer : value.small_int();
    PutTag(kInt);
    return PutNumber(static_cast<uint64_t>(n) << 1 ^
                     static_cast<uint64_t>(n >> 63));
  }
  const String* binary = PureBinary(value);
  if (value.is_small_double() || value.form() == Form::kDouble) {
    PutTag(value.has_string() ? kSpelledDouble : kDouble);
    PutDouble(value.is_object() ? value.object()->real : value.small_double());
    if (!value.has_string()) return;
  } else {
    PutTag(binary != nullptr ? kBinary : kText);
  }
  const std::string_view bytes = binary != nullptr ? *binary : value.str();
  PutNumber(bytes.size());
  PutBytes(bytes);
}

void FrameWriter::PutValue(const Value& value, bool is_record) {
  if (!IsBareContainer(value)) {
    if (!PutReference(value)) PutScalar(value);
    return;
  }
  Budget& budget = Budget::Current();
  // The traversal keeps plain pointers into `value`. They stay valid because no
  // Tcl code runs meanwhile.
  struct Open {
    const Value* container;
    size_t next;  // In a dict, even for a key and odd for a value.
  };
  Vector<Open> path;
  path.reserve(kUsualDepth);
  const auto following = [&]() -> const Value* {
    for (; !path.empty(); path.pop_back()) {
      auto& [container, next] = path.back();
      if (container->form() == Form::kList) {
        if (next < List::Of(*container).size())
          return &List::Of(*container)[next++];
        continue;
      }
      const auto entries = Dict::Of(*container).table().entries();
      while (next / 2 < entries.size() && !entries[next / 2].key) next += 2;
      if (next / 2 == entries.size()) continue;
      const auto& entry = entries[next / 2];
      return next++ % 2 == 0 ? &entry.key : &entry.value;
    }
    return nullptr;
  };
  for (const Value* at = &value; at != nullptr; at = following()) {
    budget.Poll();
    if (at->is_object() && !(is_record && IsShortTextHeldTwice(*at)) &&
        PutReference(*at))
      continue;
    if (!IsBareContainer(*at)) {
      PutScalar(*at);
      continue;
    }
    const bool is_list = at->form() == Form::kList;
    PutTag(is_list ? kList : kDict);
    PutNumber(is_list ? List::Of(*at).size() : Dict::Of(*at).size());
    path.push_back({at, 0});
  }
}

void FrameWriter::PutRecordWithBytes(const Value& record, size_t index,
                                     std::string_view bytes) {
  const List& fields = List::Of(record);
  PutTag(kList);
  PutNumber(fields.size());
  for (size_t i = 0; i < fields.size(); ++i) {
    if (i != index || bytes.empty()) {
      PutValue(fields[i], /*is_record=*/true);
      continue;
    }
    PutTag(kBinary);
    PutNumber(bytes.size());
    PutBytes(bytes);
  }
}

std::string FrameWriter::Finish() {
  const uint64_t size = size_ + sizeof(uint32_t);
  std::memcpy(bytes_ + kSizeAt, &size, sizeof size);
  PutBytes(BytesIn(Checksum({bytes_, size_})));
  CheckRoom(size_);
  return {bytes_, size_};
}

FrameReader::FrameReader(std::string_view frame) {
  Require(!frame.empty(), "it is empty");
  Require(frame.substr(0, kMagic.size()) == kMagic.substr(0, frame.size()),
          "it is not a snapshot of a session");
  Require(frame.size() >= kHeaderSize + sizeof(uint32_t), "it is cut short");
  const auto version = ReadAt<uint32_t>(frame, kVersionAt);
  Require(version <= kFormatVersion,
          "its format version is newer than this release can read");
  const auto size = ReadAt<uint64_t>(frame, kSizeAt);
  Require(size <= frame.size(), "it is cut short");
  Require(size == frame.size(), "it has bytes after its end");
  rest_ = frame.substr(0, size - sizeof(uint32_t));
  Require(
      version > 0 && Checksum(rest_) == ReadAt<uint32_t>(frame, rest_.size()),
      "it is damaged: its checksum is wrong");
  is_whole_ = frame[kWholeAt] != 0;
  rest_.remove_prefix(kHeaderSize);
}

std::string_view FrameReader::GetBytes(size_t size) {
  Require(size <= rest_.size(), "a value runs past the end");
  const std::string_view bytes = rest_.substr(0, size);
  rest_.remove_prefix(size);
  return bytes;
}

uint64_t FrameReader::GetLongBits() {
  uint64_t n = 0;
  for (int shift = 0;; shift += 7) {
    Require(shift < 64, "a number is too long");
    const auto byte = static_cast<uint8_t>(GetBytes(1)[0]);
    n |= uint64_t{byte & 0x7FU} << shift;
    if (byte < 0x80) return n;
  }
}

int64_t FrameReader::GetNumber(int64_t most) {
  const uint64_t n = GetBits();
  Require(std::cmp_less_equal(n, most), "a number is out of range");
  return static_cast<int64_t>(n);
}

std::string_view FrameReader::GetText() {
  const std::string_view text = GetBytes(GetNumber(Value::kMaxSize));
  Require(IsValidText(text), "a string is not UTF-8");
  return text;
}

double FrameReader::GetDouble() {
  return ReadAt<double>(GetBytes(sizeof(double)), 0);
}

Value FrameReader::GetScalar(uint8_t tag) {
  switch (tag) {
    case kInt: {
      const uint64_t bits = GetBits();
      return Value::Int(static_cast<int64_t>(bits >> 1 ^ -(bits & 1)));
    }
    case kDouble:
      return Value::Double(GetDouble());
    case kText:
      return Value(GetText());
    case kBinary: {
      const Ref<CharArray> array = New<CharArray>();
      array->narrow = GetBytes(GetNumber(Value::kMaxSize));
      return ValueOf(array);
    }
    case kSpelledDouble: {
      const double d = GetDouble();
      Value value(GetText());
      if (value.is_object()) {
        value.object()->real = d;
        value.object()->form = Form::kDouble;
      }
      return value;
    }
    default: {
      const uint64_t index = GetBits();
      Require(tag == kEarlier && index < shared_.size() && shared_[index],
              "a value refers to none before it");
      return shared_[index];
    }
  }
}

Value FrameReader::GetValue() {
  Vector<Unfinished> path;
  for (Budget& budget = Budget::Current();; budget.Poll()) {
    Tag tag = GetTag(kEarlier);
    int64_t shared_index = -1;
    if (tag == kShared) {
      shared_index = std::ssize(shared_);
      shared_.emplace_back();
      tag = GetTag(kDict);
    }
    Value value = Value::Empty();
    if (tag != kList && tag != kDict) {
      value = GetScalar(tag);
    } else if (const size_t count = GetNumber(std::ssize(rest_))) {
      path.reserve(kUsualDepth);
      path.push_back(
          {tag == kDict, tag == kDict ? 2 * count : count, shared_index});
      path.back().elements.Reserve(path.back().missing);
      continue;
    }
    while (true) {
      if (shared_index >= 0) shared_[shared_index] = value;
      if (path.empty()) return value;
      Unfinished& open = path.back();
      open.elements.Append(std::move(value));
      if (--open.missing > 0) break;
      value = open.Finish();
      shared_index = open.shared_index;
      path.pop_back();
    }
  }
}

}  // namespace tcl
