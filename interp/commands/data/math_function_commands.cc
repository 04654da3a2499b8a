// The functions of expressions: the commands in ::tcl::mathfunc.
#include <unistd.h>

#include <cmath>
#include <cstdint>

#include "interp/commands/data/families.h"
#include "interp/value/big_int.h"
#include "interp/value/number.h"
#include "interp/value/text.h"
#include "interp/vm/archive.h"
#include "interp/vm/arithmetic.h"
#include "interp/vm/convert.h"
#include "interp/vm/dirty_flag.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"

namespace tcl {
namespace {

[[gnu::cold]] Code ArityError(Interp& in, Args args, size_t arity) {
  return in.Error(
      Cat(args.size() <= arity ? "not enough" : "too many",
          " arguments for math function \"", NameTail(args[0].str()), "\""),
      {"TCL", "WRONGARGS"});
}

// Math functions have their own message for a wrong number of arguments, so
// their rows allow any number and leave the check to wrappers such as this.
template <Code (*Function)(Interp&, const Value&)>
Code Unary(Interp& in, Args args) {
  return args.size() == 2 ? Function(in, args[1]) : ArityError(in, args, 1);
}

// Fails unless `value` is a number other than NaN.
Code GetNumber(Interp& in, const Value& value, NumberKind* kind) {
  *kind = Classify(value);
  if (*kind == NumberKind::kNone) return ExpectedError(in, "number", value);
  double unused = 0;
  return *kind == NumberKind::kDouble ? GetDouble(in, value, &unused) : kOk;
}

Code OkUnlessNan(Interp& in, double d) {
  return std::isnan(d) ? DomainError(in) : in.Ok(d);
}

// ---- Functions of doubles.

template <double (*Function)(double)>
Code OfDouble(Interp& in, Args args) {
  if (args.size() != 2) return ArityError(in, args, 1);
  double x = 0;
  TCL_TRY(GetDouble(in, args[1], &x));
  return OkUnlessNan(in, Function(x));
}

template <double (*Function)(double, double)>
Code OfTwoDoubles(Interp& in, Args args) {
  if (args.size() != 3) return ArityError(in, args, 2);
  double x = 0;
  double y = 0;
  TCL_TRY(GetDouble(in, args[1], &x));
  TCL_TRY(GetDouble(in, args[2], &y));
  return OkUnlessNan(in, Function(x, y));
}

double Unchanged(double x) { return x; }

template <Rounding Direction>
Code RoundToWhole(Interp& in, const Value& value) {
  double x = 0;
  TCL_TRY(GetDouble(in, value, &x));
  if (Classify(value) != NumberKind::kDouble) {
    return in.Ok(IntegerToDouble(value, Direction));
  }
  return in.Ok(Direction == Rounding::kUp ? std::ceil(x) : std::floor(x));
}

// The square root of a negative number is NaN, which is an error only when it
// is used.
Code SquareRoot(Interp& in, const Value& value) {
  double x = 0;
  TCL_TRY(GetDouble(in, value, &x));
  if (x > 0 && std::isinf(x) && Classify(value) == NumberKind::kBig) {
    return in.Ok(NearestDouble(IntegerSquareRoot(value)));
  }
  return in.Ok(std::sqrt(x));
}

// ---- Conversions.

// Converts a number to an integer. `whole` rounds a double before it is
// truncated.
Code GetWhole(Interp& in, const Value& value, double (*whole)(double),
              Value* integer) {
  NumberKind kind{};
  TCL_TRY(GetNumber(in, value, &kind));
  if (kind != NumberKind::kDouble) {
    *integer = value;
  } else if (std::isfinite(DoubleOf(value))) {
    *integer = TruncateDouble(whole(DoubleOf(value)));
  }
  return *integer ? kOk : IntegerOverflowError(in);
}

template <double (*Whole)(double)>
Code ToInteger(Interp& in, const Value& value) {
  Value integer;
  TCL_TRY(GetWhole(in, value, Whole, &integer));
  return in.Ok(std::move(integer));
}

Code ToWideInteger(Interp& in, const Value& value) {
  Value integer;
  TCL_TRY(GetWhole(in, value, Unchanged, &integer));
  return in.Ok(WrapToInt64(integer));
}

Code ToBool(Interp& in, const Value& value) {
  bool truth = false;
  TCL_TRY(GetBool(in, value, &truth));
  return in.Ok(truth);
}

// ---- Functions of any number.

Code Absolute(Interp& in, const Value& value) {
  NumberKind kind{};
  TCL_TRY(GetNumber(in, value, &kind));
  const double x = NearestDouble(value);
  const bool is_minus_zero = x == 0 && value.has_string() &&
                             value.str().find('-') != std::string_view::npos;
  if (kind != NumberKind::kDouble && is_minus_zero) return in.Ok(0);
  if (!std::signbit(x)) return in.Ok(value);
  return ApplyUnary(in, Operator::kNegate, value, &in.completion.result);
}

Code WholeSquareRoot(Interp& in, const Value& value) {
  NumberKind kind{};
  TCL_TRY(GetNumber(in, value, &kind));
  if (NearestDouble(value) < 0) {
    return in.Error(
        "square root of negative argument",
        {"ARITH", "DOMAIN", "domain error: argument not in valid range"});
  }
  Value integer;
  TCL_TRY(GetWhole(in, value, Unchanged, &integer));
  return in.Ok(IntegerSquareRoot(integer));
}

// Implements `min` and `max`: the result is the first argument to which no
// other compares as `better`.
Code Extreme(Interp& in, Args args, std::string_view name,
             std::partial_ordering better) {
  if (args.size() == 1) {
    return in.Error(
        Cat("not enough arguments to math function \"", name, "\""));
  }
  const Value* best = &args[1];
  for (const Value& candidate : args.subspan(1)) {
    Poll();
    if (double unused = 0; GetDouble(in, candidate, &unused) != kOk) {
      in.SetErrorCode({"NONE"});
      return kError;
    }
    if (CompareNumbers(candidate, *best) == better) best = &candidate;
  }
  return in.Ok(*best);
}

Code MaxCommand(Interp& in, Args args) {
  return Extreme(in, args, "max", std::partial_ordering::greater);
}

Code MinCommand(Interp& in, Args args) {
  return Extreme(in, args, "min", std::partial_ordering::less);
}

// ---- Random numbers.

// Park and Miller's "minimal standard" generator. Scripts rely on the sequence
// that a seed produces.
class RandomState final : public Extension {
 public:
  void Seed(int64_t seed) {
    // A state of 0 or kModulus would leave the generator stuck at 0.
    constexpr int64_t kEscape = 123459876;
    state_ = seed & kModulus;
    if (state_ == 0 || state_ == kModulus) state_ ^= kEscape;
  }

  double Next() {
    if (state_ == 0) {
      int64_t seed = 0;
      Seed(getentropy(&seed, sizeof seed) == 0 ? seed : getpid());
    }
    state_ = state_ * kMultiplier % kModulus;
    MarkStructureDirty();
    return static_cast<double>(state_) * (1.0 / kModulus);
  }

  Value Save(Saver& /*saver*/, Interp& /*in*/) const override {
    return Record(kSavedRandom.kind, state_);
  }

 private:
  static constexpr int64_t kMultiplier = 16807;
  static constexpr int64_t kModulus = 0x7FFFFFFF;

  int64_t state_ = 0;  // 0 until it is seeded.
};

Code RandCommand(Interp& in, Args args) {
  if (args.size() != 1) return ArityError(in, args, 0);
  return in.Ok(in.State<RandomState>().Next());
}

Code SeedRandom(Interp& in, const Value& seed) {
  if (Classify(seed) == NumberKind::kNone) {
    return ExpectedError(in, "integer", seed);
  }
  TCL_TRY(CheckInteger(in, seed));
  auto& random = in.State<RandomState>();
  random.Seed(WrapToInt64(seed));
  return in.Ok(random.Next());
}

constexpr Builtin Function(std::string_view name, CommandFunction function) {
  return {name, 0, kMany, "", function};
}

constexpr Builtin kCommands[] = {
    Function("tcl::mathfunc::abs", Unary<Absolute>),
    Function("tcl::mathfunc::acos", OfDouble<acos>),
    Function("tcl::mathfunc::asin", OfDouble<asin>),
    Function("tcl::mathfunc::atan", OfDouble<atan>),
    Function("tcl::mathfunc::atan2", OfTwoDoubles<atan2>),
    Function("tcl::mathfunc::bool", Unary<ToBool>),
    Function("tcl::mathfunc::ceil", Unary<RoundToWhole<Rounding::kUp>>),
    Function("tcl::mathfunc::cos", OfDouble<cos>),
    Function("tcl::mathfunc::cosh", OfDouble<cosh>),
    Function("tcl::mathfunc::double", OfDouble<Unchanged>),
    Function("tcl::mathfunc::entier", Unary<ToInteger<Unchanged>>),
    Function("tcl::mathfunc::exp", OfDouble<exp>),
    Function("tcl::mathfunc::floor", Unary<RoundToWhole<Rounding::kDown>>),
    Function("tcl::mathfunc::fmod", OfTwoDoubles<fmod>),
    Function("tcl::mathfunc::hypot", OfTwoDoubles<hypot>),
    Function("tcl::mathfunc::int", Unary<ToWideInteger>),
    Function("tcl::mathfunc::isqrt", Unary<WholeSquareRoot>),
    Function("tcl::mathfunc::log", OfDouble<log>),
    Function("tcl::mathfunc::log10", OfDouble<log10>),
    Function("tcl::mathfunc::pow", OfTwoDoubles<pow>),
    Function("tcl::mathfunc::rand", RandCommand),
    Function("tcl::mathfunc::round", Unary<ToInteger<round>>),
    Function("tcl::mathfunc::sin", OfDouble<sin>),
    Function("tcl::mathfunc::sinh", OfDouble<sinh>),
    Function("tcl::mathfunc::sqrt", Unary<SquareRoot>),
    Function("tcl::mathfunc::srand", Unary<SeedRandom>),
    Function("tcl::mathfunc::tan", OfDouble<tan>),
    Function("tcl::mathfunc::tanh", OfDouble<tanh>),
    Function("tcl::mathfunc::wide", Unary<ToWideInteger>),
    // These two come last because `namespace export` must list them last.
    Function("tcl::mathfunc::min", MinCommand),
    Function("tcl::mathfunc::max", MaxCommand),
};

// Exports each function by name rather than with "*", so that a function that a
// script adds is not exported.
void ExportFunctions(Interp& /*in*/, Namespace& ns) {
  List names;
  for (const Builtin& row : kCommands) names.Append(NameTail(row.name));
  ns.export_patterns = std::move(names);
  ++ns.export_epoch;
}

constexpr BuiltinSetup kSetups[] = {{"tcl::mathfunc", ExportFunctions}};

void LoadRandom(Loader& /*loader*/, Interp& in, Fields& saved) {
  if (const int64_t state = saved.Int()) in.State<RandomState>().Seed(state);
}

}  // namespace

Family MathFunctionFamily() {
  return {.commands = kCommands, .setups = kSetups};
}

const SavedType kSavedRandom = {.kind = SavedKind{35},
                                .load_interp_extension = LoadRandom};

}  // namespace tcl
