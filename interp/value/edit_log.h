// Lets a durable session find what has changed in a large value, without
// copying the value or comparing it with an old copy.
//
// To watch a value is to hold a reference to it. So any code that changes
// values in place finds it shared, and copies it, which leaves the old value to
// compare with. That is always right, but slow for a large value. The editors
// in editors.h, and Value::Append, know better. If the only other reference is
// an EditLog's, they change the value in place, and write down what they did.
#ifndef INTERP_VALUE_EDIT_LOG_H_
#define INTERP_VALUE_EDIT_LOG_H_

#include <cstddef>
#include <cstdint>

#include "interp/value/memory.h"
#include "interp/value/range_log.h"
#include "interp/value/table.h"
#include "interp/value/value.h"

namespace tcl {

class EditLog;

// A session's EditLogs, by the address of the value that each watches. The
// session's Budget points to the one that is in use, if any.
class Watcher : public RefCounted {
 public:
  // Lets go of the old values that nothing else refers to. The Budget calls
  // this before it refuses an allocation, so they never cost a script any room.
  void ReleaseUnused() noexcept {
    ++release_count_;
    ReleaseOldValues();
  }

 private:
  friend class EditLog;
  friend class OldValue;

  // Calls OldValue::ReleaseUnused on the old value of each variable.
  virtual void ReleaseOldValues() noexcept = 0;

  uint32_t release_count_ = 0;

  Table<EditLog*> logs_;
};

// What a variable or an element held at the last save. It may be unknown.
class OldValue {
 public:
  OldValue() = default;
  // Watches `value`, which is nested `depth` levels inside a variable's.
  OldValue(const Value& value, Watcher& watcher, int depth = 0);

  // The value, with the edits of log() applied. It is no value if unknown.
  const Value& value() const;
  // Null for a value so small that copying it costs less than a log.
  const EditLog* log() const { return log_.get(); }

  // See Watcher::ReleaseUnused.
  void ReleaseUnused() noexcept;

 private:
  Value small_;
  Ref<EditLog> log_;
};

// The edits that have been made in place to one value. The methods that record
// them never throw. If memory runs out, or the edits are so many that the value
// may as well be saved whole, the log lets go of the value.
class EditLog final : public RefCounted {
 public:
  // How the value has been edited. All its edits must be of one kind.
  enum class Kind : uint8_t { kNone, kList, kDict, kText, kBinary };

  // An element of a list, or a key of a dict, that an edit has reached.
  struct Touched {
    enum Fate : uint8_t {
      kKept,    // It is where it was.
      kErased,  // Erased, and perhaps added again.
      kAdded,
    };
    Fate fate = kKept;
    OldValue before;
  };

  EditLog(const Value& value, Watcher& watcher);
  ~EditLog() override { Abandon(); }

  // Returns the log that holds the only other reference to `value`, or null.
  // Any allocation may free the log, unless the caller holds a Ref.
  static EditLog* OfLastOwner(const Value& value) {
    return value.is_object() && value.object()->refs == 2 ? Find(value)
                                                          : nullptr;
  }

  // Call one of these before each edit. If it returns false, the log has let go
  // of the value, and nothing more is to be recorded. For the first two, the
  // value must have that form.
  bool BeginListEdit() noexcept;
  bool BeginDictEdit() noexcept;
  bool BeginStringEdit() noexcept;

  // Call these before the element or the key's value is changed. `current` is
  // null for a key that is about to be added.
  void TouchElement(size_t index, const Value& current) noexcept;
  void TouchKey(const Value& key, const Value* current) noexcept;
  // Call these after the change. A string's items are its bytes.
  void RecordErasure(const Value& key) noexcept;
  void RecordSplice(size_t first, size_t removed, size_t inserted) noexcept {
    ranges_.Replace(first, removed, inserted);
  }

  Kind kind() const { return kind_; }
  // Whether the first edit discarded a string. That is a change in itself,
  // since the string may not have been the one that the elements print as.
  bool dropped_string() const { return dropped_string_; }
  const RangeLog& ranges() const { return ranges_; }
  // By key, or by the element's original index.
  const Table<Touched>& touched() const { return touched_; }

 private:
  friend class OldValue;

  static EditLog* Find(const Value& value);
  bool Begin(Kind kind, size_t size) noexcept;
  template <typename Function>
  void Record(const Function& update) noexcept;
  void Abandon() noexcept;

  const Ref<Watcher> watcher_;
  Value value_;
  Kind kind_ = Kind::kNone;
  bool dropped_string_ = false;
  uint8_t depth_ = 0;
  uint32_t edit_count_ = 0;
  // The Watcher's count when it last came here. Many OldValues can share a log.
  uint32_t release_count_ = 0;
  RangeLog ranges_;
  Table<Touched> touched_;
};

// Returns whether `value` may be changed in place, by an editor if by nothing
// else.
inline bool IsLastOwner(const Value& value) {
  return value.is_sole_owner() || EditLog::OfLastOwner(value) != nullptr;
}

// Returns whether a session that is loaded from saved state is sure to give
// `value` the same string. A double may print differently, if `tcl_precision`
// has been set.
bool HasStableString(const Value& value);

}  // namespace tcl

#endif  // INTERP_VALUE_EDIT_LOG_H_
