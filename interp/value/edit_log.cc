#include "interp/value/edit_log.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "interp/value/chars.h"
#include "interp/value/dict.h"
#include "interp/value/list.h"
#include "interp/value/precision.h"

namespace tcl {
namespace {

// A value of up to about this many bytes, with all that it holds, gets no log.
constexpr size_t kSmallValue = 1024;
// This bounds the recursion through the logs of nested values.
constexpr int kMaxDepth = 8;

// Deducts the size of `value` from `*room`. Returns false if it does not fit.
bool Fits(const Value& value, size_t* room) {
  if (!value.is_object()) return true;
  const auto take = [&](size_t bytes) {
    if (bytes > *room) return false;
    *room -= bytes;
    return true;
  };
  if (!take(sizeof(Object) + (value.has_string() ? value.object()->size : 0)))
    return false;
  switch (value.form()) {
    case Form::kList:
      return take(List::Of(value).size() * sizeof(Value)) &&
             std::ranges::all_of(List::Of(value), [&](const Value& element) {
               return Fits(element, room);
             });
    case Form::kDict:
      for (const auto& entry : Dict::Of(value)) {
        if (!take(sizeof entry) || !Fits(entry.key, room) ||
            !Fits(entry.value, room))
          return false;
      }
      return true;
    case Form::kChars:
      return take(Chars(value).size());
    default:
      return true;
  }
}

Value AddressOf(const Value& value) {
  return Value::SmallInt(std::bit_cast<int64_t>(value.object()));
}

}  // namespace

OldValue::OldValue(const Value& value, Watcher& watcher, int depth) {
  if (size_t room = kSmallValue; Fits(value, &room) || depth == kMaxDepth) {
    small_ = value;
    return;
  }
  log_ = EditLog::Find(value);
  if (!log_) log_ = New<EditLog>(value, watcher);
  // A log describes the changes since the last save, so one with edits cannot
  // stand for the value as it is now.
  if (log_->kind_ != EditLog::Kind::kNone) {
    log_ = nullptr;
    return;
  }
  log_->depth_ = std::max<int>(log_->depth_, depth);
}

const Value& OldValue::value() const { return log_ ? log_->value_ : small_; }

void OldValue::ReleaseUnused() noexcept {
  if (small_.is_sole_owner()) small_ = Value();
  if (!log_) return;
  const uint32_t count = log_->watcher_->release_count_;
  if (std::exchange(log_->release_count_, count) == count) return;
  if (log_->value_.is_sole_owner()) log_->Abandon();
  for (auto& entry : log_->touched_) entry.value.before.ReleaseUnused();
}

EditLog::EditLog(const Value& value, Watcher& watcher)
    : watcher_(&watcher), value_(value) {
  watcher.logs_[AddressOf(value)] = this;
}

EditLog* EditLog::Find(const Value& value) {
  const Watcher* watcher = Budget::Current().watcher;
  EditLog* const* log =
      watcher == nullptr ? nullptr : watcher->logs_.Find(AddressOf(value));
  return log == nullptr ? nullptr : *log;
}

void EditLog::Abandon() noexcept {
  if (value_) watcher_->logs_.Erase(AddressOf(value_));
  value_ = Value();
  ranges_.Reset(0);
  touched_ = {};
}

bool EditLog::Begin(Kind kind, size_t size) noexcept {
  if (kind_ == Kind::kNone) {
    kind_ = kind;
    dropped_string_ = value_.has_string();
    ranges_.Reset(size);
  }
  // Logging an edit takes about as long as saving this many items.
  const size_t items_per_edit =
      kind == Kind::kList || kind == Kind::kDict ? 4 : 64;
  constexpr size_t kFew = 64;
  if (kind_ != kind || ++edit_count_ > kFew + size / items_per_edit) Abandon();
  return static_cast<bool>(value_);
}

bool EditLog::BeginListEdit() noexcept {
  return Begin(Kind::kList, List::Of(value_).size());
}

bool EditLog::BeginDictEdit() noexcept {
  return Begin(Kind::kDict, Dict::Of(value_).size());
}

bool EditLog::BeginStringEdit() noexcept {
  const String* binary = PureBinary(value_);
  if (kind_ == Kind::kBinary || (kind_ == Kind::kNone && binary != nullptr))
    return Begin(Kind::kBinary, binary != nullptr ? binary->size() : 0);
  if (!value_.has_string() ||
      (kind_ == Kind::kNone && !HasStableString(value_))) {
    Abandon();
    return false;
  }
  return Begin(Kind::kText, value_.object()->size);
}

template <typename Function>
void EditLog::Record(const Function& update) noexcept {
  if (!value_) return;
  const DeferPolls defer;
  try {
    update();
  } catch (const Stopped&) {
    Abandon();
  }
}

void EditLog::TouchElement(size_t index, const Value& current) noexcept {
  if (const auto old_index = ranges_.OldIndex(index))
    TouchKey(Value::SmallInt(static_cast<int64_t>(*old_index)), &current);
}

void EditLog::TouchKey(const Value& key, const Value* current) noexcept {
  Record([&] {
    if (touched_.Find(key) != nullptr) return;
    Touched entry = {Touched::kAdded};
    if (current != nullptr)
      entry = {Touched::kKept, OldValue(*current, *watcher_, depth_ + 1)};
    touched_[key] = std::move(entry);
  });
}

void EditLog::RecordErasure(const Value& key) noexcept {
  Record([&] {
    Touched& entry = touched_[key];
    if (entry.fate == Touched::kAdded) {
      touched_.Erase(key);
    } else {
      entry = {Touched::kErased};
    }
  });
}

bool HasStableString(const Value& value) {
  // A string with no parsed form was never printed from one.
  return value.form() == Form::kNone || !Precision::Current().has_been_set;
}

}  // namespace tcl
