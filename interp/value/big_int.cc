#include "interp/value/big_int.h"

#include <gmp.h>

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>
#include <cstdlib>
#include <cstring>
#include <limits>

#include "interp/value/budget.h"
#include "interp/value/number.h"

namespace tcl {

static_assert(GMP_NUMB_BITS == 64 && sizeof(long) == 8);

class BigInt final : public RefCounted {
 public:
  explicit BigInt(size_t capacity)
      : capacity_(static_cast<uint32_t>(capacity)),
        limbs_(capacity <= kInlineLimbs
                   ? inline_limbs_
                   : Allocator<mp_limb_t>().allocate(capacity)) {}
  ~BigInt() override {
    if (limbs_ != inline_limbs_) {
      Allocator<mp_limb_t>().deallocate(limbs_, capacity_);
    }
  }

  mp_limb_t* limbs() const { return limbs_; }

  // The number of limbs in use, negated for a negative integer.
  mp_size_t signed_size = 0;

 private:
  // Enough for the product of two machine words, and a carry.
  static constexpr size_t kInlineLimbs = 3;

  uint32_t capacity_;
  mp_limb_t* limbs_;
  mp_limb_t inline_limbs_[kInlineLimbs] = {};
};

namespace {

constexpr size_t kLimbBits = GMP_NUMB_BITS;

// Returns the number of significant bits. The highest limb must not be zero.
size_t Width(const mp_limb_t* limbs, mp_size_t size) {
  return size * kLimbBits - std::countl_zero(limbs[size - 1]);
}

// A view of an integer value's sign and magnitude, which copies no limb array.
class IntegerView {
 public:
  explicit IntegerView(const Value& n) {
    if (n.form() == Form::kBig) {
      const auto* big = static_cast<const BigInt*>(n.object()->shared);
      limbs_ = big->limbs();
      signed_size_ = big->signed_size;
    } else if (const int64_t small = IntOf(n); small != 0) {
      limb_ = small < 0 ? -static_cast<mp_limb_t>(small) : small;
      signed_size_ = small < 0 ? -1 : 1;
    }
  }
  IntegerView(const IntegerView&) = delete;
  IntegerView& operator=(const IntegerView&) = delete;

  mpz_srcptr get() const { return mpz_roinit_n(view_, limbs_, signed_size_); }
  int sign() const { return signed_size_ < 0 ? -1 : signed_size_ > 0 ? 1 : 0; }
  mp_size_t size() const { return std::abs(signed_size_); }
  const mp_limb_t* limbs() const { return limbs_; }
  size_t width() const { return size() == 0 ? 0 : Width(limbs_, size()); }
  // Returns whether the integer fits uint64_t. Scripts that compute hashes work
  // in that range, so it has fast paths.
  bool is_unsigned_word() const {
    return signed_size_ == 0 || signed_size_ == 1;
  }

 private:
  mp_limb_t limb_ = 0;
  const mp_limb_t* limbs_ = &limb_;
  mp_size_t signed_size_ = 0;
  mutable mpz_t view_ = {};
};

bool IsTooWide(size_t bits) { return bits > Budget::Current().integer_bits; }

bool FitsInt64(mp_limb_t magnitude, bool is_negative) {
  return magnitude <= mp_limb_t{INT64_MAX} + (is_negative ? 1 : 0);
}

Value SignedValue(mp_limb_t magnitude, bool is_negative) {
  return Value::Int(static_cast<int64_t>(is_negative ? -magnitude : magnitude));
}

Value Box(RefCounted& big) {
  Value value = Value::NewObject(Form::kBig);
  big.AddRef();
  value.object()->shared = &big;
  return value;
}

// Creates a value from the first `size` limbs of `big`, which may include
// leading zeros. Returns a null Value if the integer is too wide.
Value Finish(const Ref<BigInt>& big, mp_size_t size, bool is_negative) {
  const mp_limb_t* limbs = big->limbs();
  while (size > 0 && limbs[size - 1] == 0) --size;
  if (size == 0) return Value::Int(0);
  if (size == 1 && FitsInt64(limbs[0], is_negative)) {
    return SignedValue(limbs[0], is_negative);
  }
  if (IsTooWide(Width(limbs, size))) return {};
  big->signed_size = is_negative ? -size : size;
  return Box(*big);
}

// A temporary integer in GMP's own unmetered memory, for a single operation.
class Scratch {
 public:
  Scratch() { mpz_init(integer_); }
  ~Scratch() { mpz_clear(integer_); }
  Scratch(const Scratch&) = delete;
  Scratch& operator=(const Scratch&) = delete;

  mpz_ptr get() { return integer_; }

  Value ToValue() const {
    if (mpz_fits_slong_p(integer_) != 0) {
      return Value::Int(mpz_get_si(integer_));
    }
    const size_t size = mpz_size(integer_);
    const Ref<BigInt> big = New<BigInt>(size);
    std::copy_n(mpz_limbs_read(integer_), size, big->limbs());
    return Finish(big, static_cast<mp_size_t>(size), mpz_sgn(integer_) < 0);
  }

 private:
  mpz_t integer_;
};

// Applies a GMP operation whose result is at most one bit wider than its
// operands, and so needs no width check in advance.
Value Combine(void (*operation)(mpz_ptr, mpz_srcptr, mpz_srcptr),
              const Value& a, const Value& b) {
  Scratch result;
  operation(result.get(), IntegerView(a).get(), IntegerView(b).get());
  return result.ToValue();
}

// Returns a + b, using `b_sign` as the sign of `b`.
Value AddSigned(const IntegerView& a, const IntegerView& b, int b_sign) {
  const bool a_is_larger = a.size() != b.size()
                               ? a.size() > b.size()
                               : mpn_cmp(a.limbs(), b.limbs(), a.size()) >= 0;
  const IntegerView& larger = a_is_larger ? a : b;
  const IntegerView& smaller = a_is_larger ? b : a;
  const mp_size_t size = larger.size();
  const Ref<BigInt> sum = New<BigInt>(size + 1);
  mp_limb_t* limbs = sum->limbs();
  limbs[size] = a.sign() == b_sign ? mpn_add(limbs, larger.limbs(), size,
                                             smaller.limbs(), smaller.size())
                                   : mpn_sub(limbs, larger.limbs(), size,
                                             smaller.limbs(), smaller.size());
  return Finish(sum, size + 1, (a_is_larger ? a.sign() : b_sign) < 0);
}

bool IsUnsignedWord(const Value& n) {
  return IntegerView(n).is_unsigned_word();
}

}  // namespace

int IntegerSign(const Value& n) { return IntegerView(n).sign(); }

size_t IntegerWidth(const Value& n) { return IntegerView(n).width(); }

int CompareIntegers(const Value& a, const Value& b) {
  const IntegerView x(a);
  PollIfLong(x.size() * sizeof(mp_limb_t));
  return mpz_cmp(x.get(), IntegerView(b).get());
}

int CompareIntegerToDouble(const Value& n, double d) {
  return mpz_cmp_d(IntegerView(n).get(), d);
}

Value AddIntegers(const Value& a, const Value& b) {
  const IntegerView addend(b);
  return AddSigned(IntegerView(a), addend, addend.sign());
}

Value SubtractIntegers(const Value& a, const Value& b) {
  const IntegerView subtrahend(b);
  return AddSigned(IntegerView(a), subtrahend, -subtrahend.sign());
}

Value MultiplyIntegers(const Value& a, const Value& b) {
  const IntegerView x(a);
  const IntegerView y(b);
  if (x.sign() == 0 || y.sign() == 0) return Value::Int(0);
  if (IsTooWide(x.width() + y.width() - 1)) return {};
  const IntegerView& longer = x.size() >= y.size() ? x : y;
  const IntegerView& shorter = x.size() >= y.size() ? y : x;
  const mp_size_t size = x.size() + y.size();
  const Ref<BigInt> product = New<BigInt>(size);
  mpn_mul(product->limbs(), longer.limbs(), longer.size(), shorter.limbs(),
          shorter.size());
  return Finish(product, size, x.sign() != y.sign());
}

Value DivideIntegers(const Value& a, const Value& b) {
  return Combine(mpz_fdiv_q, a, b);
}

Value ModuloIntegers(const Value& a, const Value& b) {
  if (!IsUnsignedWord(b)) return Combine(mpz_fdiv_r, a, b);
  return UnsignedValue(mpz_fdiv_ui(IntegerView(a).get(), LowBits(b)));
}

Value RaiseInteger(const Value& base, uint64_t exponent) {
  const IntegerView x(base);
  long scale = 0;  // NOLINT(google-runtime-int): GMP's type.
  const double fraction = std::fabs(mpz_get_d_2exp(&scale, x.get()));
  const double bits = (static_cast<double>(scale) + std::log2(fraction)) *
                      static_cast<double>(exponent);
  if (bits > static_cast<double>(Budget::Current().integer_bits)) return {};
  CheckRoom(static_cast<size_t>(bits) / 8);
  Scratch power;
  mpz_pow_ui(power.get(), x.get(), exponent);
  return power.ToValue();
}

Value IntegerSquareRoot(const Value& n) {
  Scratch root;
  mpz_sqrt(root.get(), IntegerView(n).get());
  return root.ToValue();
}

Value AndIntegers(const Value& a, const Value& b) {
  if (IsUnsignedWord(a) || IsUnsignedWord(b)) {
    return UnsignedValue(LowBits(a) & LowBits(b));
  }
  return Combine(mpz_and, a, b);
}

Value OrIntegers(const Value& a, const Value& b) {
  if (IsUnsignedWord(a) && IsUnsignedWord(b)) {
    return UnsignedValue(LowBits(a) | LowBits(b));
  }
  return Combine(mpz_ior, a, b);
}

Value XorIntegers(const Value& a, const Value& b) {
  if (IsUnsignedWord(a) && IsUnsignedWord(b)) {
    return UnsignedValue(LowBits(a) ^ LowBits(b));
  }
  return Combine(mpz_xor, a, b);
}

Value ShiftIntegerLeft(const Value& n, uint64_t count) {
  const IntegerView x(n);
  if (x.sign() == 0) return Value::Int(0);
  if (IsTooWide(count) || IsTooWide(x.width() + count)) return {};
  const auto zeros = static_cast<mp_size_t>(count / kLimbBits);
  const auto bits = static_cast<unsigned>(count % kLimbBits);
  const mp_size_t size = zeros + x.size() + (bits == 0 ? 0 : 1);
  const Ref<BigInt> shifted = New<BigInt>(size);
  mp_limb_t* high = std::fill_n(shifted->limbs(), zeros, 0);
  if (bits == 0) {
    std::copy_n(x.limbs(), x.size(), high);
  } else {
    high[x.size()] = mpn_lshift(high, x.limbs(), x.size(), bits);
  }
  return Finish(shifted, size, x.sign() < 0);
}

Value ShiftIntegerRight(const Value& n, uint64_t count) {
  const IntegerView x(n);
  if (count >= x.width()) return Value::Int(x.sign() < 0 ? -1 : 0);
  if (x.is_unsigned_word()) {
    return UnsignedValue(x.limbs()[0] >> count);
  }
  Scratch shifted;
  mpz_fdiv_q_2exp(shifted.get(), x.get(), count);
  return shifted.ToValue();
}

int64_t LowBits(const Value& n) {
  if (n.form() != Form::kBig) return IntOf(n);
  const auto* big = static_cast<const BigInt*>(n.object()->shared);
  const mp_limb_t low = big->limbs()[0];
  return static_cast<int64_t>(big->signed_size < 0 ? -low : low);
}

Value CanonicalInteger(const Value& n) {
  if (!n.has_string()) return n;
  if (n.form() != Form::kBig) return Value::Int(IntOf(n));
  return Box(*n.object()->shared);
}

Value UnsignedValue(uint64_t n) {
  if (FitsInt64(n, false)) return SignedValue(n, false);
  const Ref<BigInt> big = New<BigInt>(1);
  big->limbs()[0] = n;
  big->signed_size = 1;
  return Box(*big);
}

bool ToInt128(const Value& n, Int128* wide) {
  if (n.form() != Form::kBig) {
    *wide = IntOf(n);
    return true;
  }
  const auto* big = static_cast<const BigInt*>(n.object()->shared);
  const mp_size_t size = std::abs(big->signed_size);
  const mp_limb_t high = size == 1 ? 0 : big->limbs()[1];
  if (size > 2 || high > INT64_MAX) return false;
  const Int128 magnitude = Int128{high} << kLimbBits | big->limbs()[0];
  *wide = big->signed_size < 0 ? -magnitude : magnitude;
  return true;
}

Value Int128Value(Int128 n) {
  if (n == static_cast<int64_t>(n)) return Value::Int(static_cast<int64_t>(n));
  const auto bits = static_cast<__uint128_t>(n);
  const __uint128_t magnitude = n < 0 ? -bits : bits;
  const Ref<BigInt> big = New<BigInt>(2);
  big->limbs()[0] = static_cast<mp_limb_t>(magnitude);
  big->limbs()[1] = static_cast<mp_limb_t>(magnitude >> kLimbBits);
  return Finish(big, 2, n < 0);
}

Value TruncateDouble(double d) {
  if (std::fabs(d) < 0x1p63) return Value::Int(static_cast<int64_t>(d));
  Scratch whole;
  mpz_set_d(whole.get(), d);
  return whole.ToValue();
}

double IntegerToDouble(const Value& n, Rounding rounding) {
  using Limits = std::numeric_limits<double>;
  const IntegerView x(n);
  if (x.sign() == 0) return 0;
  const size_t width = x.width();
  double nearest = Limits::infinity();
  if (width <= Limits::max_exponent) {
    // Take the top 64 bits, and set the lowest of them if any dropped bit is
    // set (a sticky bit). They then round exactly as the whole integer would.
    const size_t dropped = std::max(width, kLimbBits) - kLimbBits;
    const mp_limb_t* limbs = x.limbs() + dropped / kLimbBits;
    const size_t shift = dropped % kLimbBits;
    mp_limb_t top = limbs[0] >> shift;
    if (shift != 0) top |= limbs[1] << (kLimbBits - shift);
    if (mpn_scan1(x.limbs(), 0) < dropped) top |= 1;
    nearest = std::ldexp(static_cast<double>(top), static_cast<int>(dropped));
  }
  nearest *= x.sign();
  if (rounding == Rounding::kDown && mpz_cmp_d(x.get(), nearest) < 0) {
    return std::nextafter(nearest, -Limits::infinity());
  }
  if (rounding == Rounding::kUp && mpz_cmp_d(x.get(), nearest) > 0) {
    return std::nextafter(nearest, Limits::infinity());
  }
  return nearest;
}

Value ParseDigits(std::string_view digits, int base, bool is_negative) {
  digits.remove_prefix(std::min(digits.find_first_not_of('0'), digits.size()));
  if (digits.size() <= kLimbBits) {
    mp_limb_t magnitude = 0;
    const bool overflows =
        std::from_chars(digits.begin(), digits.end(), magnitude, base).ec ==
        std::errc::result_out_of_range;
    if (!overflows && FitsInt64(magnitude, is_negative)) {
      return SignedValue(magnitude, is_negative);
    }
  }
  const double bits = static_cast<double>(digits.size() - 1) * std::log2(base);
  if (IsTooWide(static_cast<size_t>(bits))) return {};
  const String terminated(digits);
  Scratch parsed;
  mpz_set_str(parsed.get(), terminated.c_str(), base);
  if (is_negative) mpz_neg(parsed.get(), parsed.get());
  return parsed.ToValue();
}

void AppendDigits(const Value& n, int base, String* out) {
  const IntegerView x(n);
  mpz_t magnitude;
  mpz_roinit_n(magnitude, x.limbs(), x.size());
  const size_t start = out->size();
  // mpz_sizeinbase may overestimate by one, and mpz_get_str needs two more
  // bytes, for a sign and a NUL.
  out->resize(start + mpz_sizeinbase(magnitude, base) + 2);
  out->resize(start +
              std::strlen(mpz_get_str(out->data() + start, base, magnitude)));
}

}  // namespace tcl
