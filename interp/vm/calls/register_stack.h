// The memory of a CallStack: its entries, and the registers of its activations.
// It grows in chunks, so pointers into it stay valid.
#ifndef INTERP_VM_CALLS_REGISTER_STACK_H_
#define INTERP_VM_CALLS_REGISTER_STACK_H_

#include <cstddef>
#include <new>
#include <span>
#include <utility>

#include "interp/value/value.h"

namespace tcl {

class RegisterStack {
 public:
  RegisterStack() = default;
  ~RegisterStack() { Trim(); }
  RegisterStack(const RegisterStack&) = delete;
  RegisterStack& operator=(const RegisterStack&) = delete;

  void Swap(RegisterStack& other) noexcept {
    std::swap(top_, other.top_);
    std::swap(begin_, other.begin_);
    std::swap(end_, other.end_);
    std::swap(spare_, other.spare_);
  }

  // Returns uninitialised memory. `bytes` must be a positive multiple of 8.
  void* Push(size_t bytes) {
    if (static_cast<size_t>(end_ - top_) < bytes) [[unlikely]] {
      AddChunk(bytes);
    }
    return std::exchange(top_, top_ + bytes);
  }
  // Frees `block`, which must be the most recent block that is still in use.
  void Pop(void* block) noexcept {
    top_ = static_cast<char*>(block);
    if (top_ == begin_) [[unlikely]] {
      LeaveChunk();
    }
  }
  // Frees the chunk that is kept for reuse.
  void Trim() noexcept;

 private:
  struct Chunk;

  void AddChunk(size_t bytes);
  void LeaveChunk() noexcept;

  char* top_ = nullptr;
  char* begin_ = nullptr;
  char* end_ = nullptr;
  Chunk* spare_ = nullptr;
};

// An array of Values that is allocated on a RegisterStack for the life of this
// object. It is cheaper than a List.
class StackWords {
 public:
  // Each word starts as no value.
  StackWords(RegisterStack& stack, size_t count)
      : stack_(stack),
        words_(static_cast<Value*>(stack.Push((count + 1) * sizeof(Value))),
               count) {
    for (Value& word : words_) new (&word) Value();
  }
  StackWords(RegisterStack& stack, Args head, Args tail)
      : StackWords(stack, head.size() + tail.size()) {
    Value* out = words_.data();
    for (const Value& word : head) *out++ = word;
    for (const Value& word : tail) *out++ = word;
  }
  ~StackWords() {
    for (Value& word : words_) word.~Value();
    stack_.Pop(words_.data());
  }
  StackWords(const StackWords&) = delete;
  StackWords& operator=(const StackWords&) = delete;

  std::span<Value> words() const { return words_; }

 private:
  RegisterStack& stack_;
  std::span<Value> words_;
};

}  // namespace tcl

#endif  // INTERP_VM_CALLS_REGISTER_STACK_H_
