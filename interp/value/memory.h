// Containers and smart pointers on the metered heap. Inside the interpreter
// they stand in for std::string, std::vector and std::shared_ptr.
#ifndef INTERP_VALUE_MEMORY_H_
#define INTERP_VALUE_MEMORY_H_

#include <cstddef>
#include <cstdint>
#include <string>
#include <utility>
#include <vector>

#include "interp/value/budget.h"

namespace tcl {

// Lets any standard or Abseil container use the metered heap.
template <typename T>
struct Allocator {
  using value_type = T;

  Allocator() = default;
  template <typename U>
  Allocator(const Allocator<U>&) {}  // NOLINT(google-explicit-constructor)

  // NOLINTBEGIN(bugprone-sizeof-expression): T may be a pointer.
  T* allocate(size_t count) {
    return static_cast<T*>(Allocate(count * sizeof(T)));
  }
  void deallocate(T* block, size_t count) noexcept {
    Deallocate(block, count * sizeof(T));
  }
  // NOLINTEND(bugprone-sizeof-expression)
  friend bool operator==(Allocator, Allocator) { return true; }
};

using String = std::basic_string<char, std::char_traits<char>, Allocator<char>>;

template <typename T>
using Vector = std::vector<T, Allocator<T>>;

// The base class of reference-counted objects on the metered heap; see Ref.
class RefCounted {
 public:
  RefCounted() = default;
  virtual ~RefCounted() = default;
  RefCounted(const RefCounted&) = delete;
  RefCounted& operator=(const RefCounted&) = delete;

  // NOLINTNEXTLINE(misc-new-delete-overloads): the sized delete matches it.
  static void* operator new(size_t bytes) { return Allocate(bytes); }
  static void operator delete(void* block, size_t bytes) {
    Deallocate(block, bytes);
  }

  void AddRef() const { ++refs_; }
  void DropRef() const {
    if (--refs_ == 0) Destroy();
  }
  uint32_t refs() const { return refs_; }

 private:
  void Destroy() const noexcept;

  mutable uint32_t refs_ = 0;
};

// An intrusive smart pointer to a RefCounted, which can be created from a raw
// pointer at any time. Reference counts are not atomic, and cycles must be
// broken explicitly.
template <typename T>
class Ref {
 public:
  Ref() = default;
  Ref(T* object) : object_(object) {  // NOLINT(google-explicit-constructor)
    if (object_ != nullptr) object_->AddRef();
  }
  Ref(const Ref& other) : Ref(other.get()) {}
  Ref(Ref&& other) noexcept : object_(std::exchange(other.object_, nullptr)) {}
  template <typename U>
  requires std::is_convertible_v<U*, T*> Ref(
      const Ref<U>& other)  // NOLINT(google-explicit-constructor)
      : Ref(other.get()) {}
  Ref& operator=(Ref other) noexcept {
    std::swap(object_, other.object_);
    return *this;
  }
  ~Ref() {
    if (object_ != nullptr) object_->DropRef();
  }

  // Only the destructor needs T to be complete.
  T* get() const { return object_; }
  T* operator->() const { return object_; }
  T& operator*() const { return *object_; }
  explicit operator bool() const { return object_ != nullptr; }
  friend bool operator==(const Ref& a, const T* b) { return a.get() == b; }

 private:
  T* object_ = nullptr;
};

template <typename T, typename... Arguments>
Ref<T> New(Arguments&&... arguments) {
  return Ref<T>(new T(std::forward<Arguments>(arguments)...));
}

// Sets a variable, and puts its old value back at the end of the scope.
template <typename T>
class ScopedValue {
 public:
  ScopedValue(T& variable, std::type_identity_t<T> value)
      : variable_(variable),
        saved_(std::exchange(variable, std::move(value))) {}
  ~ScopedValue() { variable_ = std::move(saved_); }
  ScopedValue(const ScopedValue&) = delete;
  ScopedValue& operator=(const ScopedValue&) = delete;

 private:
  T& variable_;
  T saved_;
};

// Calls a function at the end of the scope. The function must not throw or run
// Tcl code.
template <typename Function>
class Finally {
 public:
  explicit Finally(Function function) : function_(std::move(function)) {}
  ~Finally() { function_(); }
  Finally(const Finally&) = delete;
  Finally& operator=(const Finally&) = delete;

 private:
  Function function_;
};

}  // namespace tcl

#endif  // INTERP_VALUE_MEMORY_H_
