#include "interp/value/precision.h"

#include <utility>

namespace tcl {
namespace {

// Only functions that are never inlined read this variable. Otherwise a caller
// could keep its address across a pause, and resume on another thread.
thread_local const Precision* current_precision = nullptr;

}  // namespace

[[gnu::noinline]] Precision::Scope::Scope(const Precision* precision)
    : previous_(std::exchange(current_precision, precision)) {}

[[gnu::noinline]] Precision::Scope::~Scope() { current_precision = previous_; }

[[gnu::noinline]] Precision Precision::Current() {
  return current_precision == nullptr ? Precision() : *current_precision;
}

}  // namespace tcl
