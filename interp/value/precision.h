// The number of digits with which doubles print: Tcl's `tcl_precision`.
//
// A double is converted to a string lazily, often by code that has no access to
// an interpreter. The setting is therefore reached through a thread-local
// pointer.
#ifndef INTERP_VALUE_PRECISION_H_
#define INTERP_VALUE_PRECISION_H_

namespace tcl {

struct Precision {
  // Makes a Precision the thread's current one, for the Scope's lifetime.
  class Scope {
   public:
    explicit Scope(const Precision* precision);
    ~Scope();
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;

   private:
    const Precision* previous_;
  };

  // The thread's current Precision, or the default if no Scope is active.
  static Precision Current();

  void Set(int new_digits) {
    digits = new_digits;
    has_been_set = has_been_set || digits != 0;
  }

  // Significant digits. 0 means the fewest that parse back to the same double.
  int digits = 0;
  // Whether `digits` has ever been other than 0.
  bool has_been_set = false;
};

}  // namespace tcl

#endif  // INTERP_VALUE_PRECISION_H_
