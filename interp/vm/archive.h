// The interfaces through which a class saves and loads its own state.
//
// An object is saved as a record: a Tcl list whose first field is its kind. A
// record refers to other objects by id. Each class has a Save method that makes
// its record, and a SavedType that names the function that reads it back. That
// function must check everything that it reads, since a client can import any
// bytes. docs/snapshots.md lists the kinds and their fields, and changing one
// makes a new version of the format. Nothing here runs Tcl code.
#ifndef INTERP_VM_ARCHIVE_H_
#define INTERP_VM_ARCHIVE_H_

#include <concepts>
#include <cstdint>
#include <functional>
#include <optional>
#include <string_view>
#include <utility>

#include "interp/value/list.h"
#include "interp/value/memory.h"
#include "interp/value/range_log.h"
#include "interp/value/table.h"
#include "interp/value/value.h"
#include "interp/vm/namespaces/command.h"

namespace tcl {

class Fields;
class Loader;
class VarTrace;

// The number in a record's first field. Each kind is defined by the code that
// owns the state.
enum class SavedKind : uint8_t {};

// A kind of record, and the function that loads it. Exactly one of the
// functions is set, which says where in a snapshot the record may appear. Each
// is given the fields that follow the kind. interp/saved_types.cc lists every
// SavedType.
struct SavedType {
  SavedKind kind;
  Command& (*load_command)(Loader&, Interp&, Fields&) = nullptr;
  void (*load_interp_extension)(Loader&, Interp&, Fields&) = nullptr;
  // The Interp is the session's root interpreter.
  void (*load_session_extension)(Loader&, Interp&, Fields&) = nullptr;
  Ref<VarTrace> (*load_trace)(Fields&) = nullptr;
};

// ---- Saving.

inline Value ToField(Value value) { return value; }
inline Value ToField(List list) { return std::move(list).ToValue(); }
inline Value ToField(std::string_view text) { return Value(text); }
template <typename Number>
requires std::integral<Number> || std::is_enum_v<Number> Value
ToField(Number n) {
  return Value::Int(static_cast<int64_t>(n));
}

template <typename... Field>
void AddFields(List* list, Field&&... fields) {
  (list->Append(ToField(std::forward<Field>(fields))), ...);
}

template <typename... Field>
Value Record(Field&&... fields) {
  List list;
  list.Reserve(sizeof...(fields));
  AddFields(&list, std::forward<Field>(fields)...);
  return std::move(list).ToValue();
}

// Returns a list that holds `value`, or an empty list if it is no value.
inline Value Optional(const Value& value) {
  return value ? Record(value) : Value::Empty();
}

// Returns a table as a list, including the generations that decide the order of
// its keys. `save` returns an entry's field, or no value to omit the entry.
template <typename T, typename Save>
Value SaveTable(const Table<T>& table, const Save& save) {
  List list;
  list.Reserve(1 + 3 * table.size());
  AddFields(&list, table.generation());
  for (const auto& entry : table) {
    Poll();
    if (Value field = save(entry.value))
      AddFields(&list, entry.key, +entry.generation, std::move(field));
  }
  return std::move(list).ToValue();
}

// The services that the snapshot writer offers to a Save method.
class Saver {
 public:
  // Returns the id of `object`, or 0 for null. Assigning an id does not cause
  // the object to be saved.
  virtual Value IdOf(const RefCounted* object) = 0;
  // Saves `record` under the id of `object`.
  virtual void Put(const RefCounted& object, Value record) = 0;
  // Like Put, but the field at `index` is `bytes`, and is empty in `record`.
  // Neither the bytes nor a copy are kept. Instead, `changes` says how they
  // differ from those that were last saved, and is then reset.
  virtual void PutWithBytes(const RefCounted& object, Value record,
                            size_t index, std::string_view bytes,
                            std::optional<RangeLog>* changes) = 0;
  // Queues the interpreter `child` to be saved, and returns its id.
  virtual Value Include(Interp& child) = 0;
  // Saves a command that a client's command has displaced from its namespace,
  // as if it were still `name` in `home`.
  virtual void IncludeDisplaced(Command& command, Namespace& home,
                                const Value& name) = 0;
  // Reports something that cannot be saved, such as `coroutine "::c"`. Returns
  // no value, which a Save method can return in turn.
  virtual Value Refuse(Interp& in, std::string_view kind,
                       const Value& name) = 0;

 protected:
  ~Saver() = default;
};

// ---- Loading.

// The exception that aborts the load of an invalid snapshot. Whatever has been
// built by then must be safe to discard.
struct Damaged {
  const char* reason;
};

inline void Require(bool holds, const char* reason) {
  if (!holds) throw Damaged{reason};
}

// Reads a list's fields in order. Throws Damaged if a field is missing or
// invalid.
class Fields {
 public:
  // The default upper bound of an integer field. No real count comes near it,
  // and a count within it can be incremented without overflow.
  static constexpr int64_t kLarge = int64_t{1} << 60;

  explicit Fields(const Value& list) : list_(AsList(list)) {}

  static List AsList(const Value& field);
  static int64_t AsInt(const Value& field, int64_t least = 0,
                       int64_t most = kLarge);

  bool has_more() const { return next_ < list_.size(); }
  Value Next();
  int64_t Int(int64_t least = 0, int64_t most = kLarge) {
    return AsInt(Next(), least, most);
  }
  bool Bool() { return Int(0, 1) != 0; }
  template <typename Enum>
  Enum UpTo(Enum last) {
    return static_cast<Enum>(Int(0, static_cast<int64_t>(last)));
  }
  SavedKind Kind() { return static_cast<SavedKind>(Int(0, UINT8_MAX)); }
  List NextList() { return AsList(Next()); }
  Fields Nested() { return Fields(Next()); }
  Value Optional();

 private:
  List list_;
  size_t next_ = 0;
};

// The highest valid Table generation. No table that fits in memory has been
// resized more often.
inline constexpr int kMaxGeneration = 14;

// Fills an empty table from a list that SaveTable returned. `load` takes a key
// and its field, and returns the entry's value.
template <typename T, typename Load>
void LoadTable(Fields saved, Table<T>* table, const Load& load) {
  const auto generation = static_cast<int>(saved.Int(0, kMaxGeneration));
  const Finally settle([&] { table->set_generation(generation); });
  while (saved.has_more()) {
    const Value key = saved.Next();
    table->set_generation(static_cast<int>(saved.Int(0, generation)));
    Require(table->Find(key) == nullptr, "a name is used twice");
    T item = load(key, saved.Next());
    (*table)[key] = std::move(item);
  }
}

// The services that the snapshot loader offers to a SavedType's function.
class Loader {
 public:
  // Creates a command, which is discarded if the load fails.
  template <typename T, typename... Arguments>
  T& Make(Arguments&&... arguments) {
    const Ref<T> command = New<T>(std::forward<Arguments>(arguments)...);
    Keep(*command);
    return *command;
  }
  // Creates an empty interpreter for the record `id`. It is loaded later.
  virtual Ref<Interp> MakeChild(Interp& parent, const Value& id) = 0;

  // Registers `object` as the object that is built from the record `id`, and
  // returns the fields after the kind. Throws Damaged if the record is missing,
  // is of another kind, or has been claimed already.
  virtual Fields Claim(const Value& id, SavedKind kind,
                       const RefCounted& object) = 0;

  // Empties the field at `index` of a claimed record, which Saver::PutWithBytes
  // wrote, so that its bytes are not kept.
  virtual void ForgetField(const Value& id, size_t index) = 0;

  // Each returns null if the object was not saved. An interpreter's namespaces
  // are created before its commands. Look up anything else from a step that is
  // passed to Later.
  virtual Interp* FindInterp(const Value& id) = 0;
  virtual Namespace* FindNamespace(Interp& in, const Value& id) = 0;
  virtual Command* FindCommand(Interp& in, const Value& id) = 0;

  // Calls `step` once all commands exist and the earlier steps are done.
  // Extensions are loaded in such steps.
  virtual void Later(std::function<void()> step) = 0;

 protected:
  ~Loader() = default;

 private:
  virtual void Keep(Command& command) = 0;
};

}  // namespace tcl

#endif  // INTERP_VM_ARCHIVE_H_
