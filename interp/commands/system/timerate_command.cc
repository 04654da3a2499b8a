// The `timerate` command, which runs a script for a set time.
#include <algorithm>
#include <charconv>
#include <chrono>
#include <cstdint>

#include "interp/commands/system/families.h"
#include "interp/runtime/extension.h"
#include "interp/value/text.h"
#include "interp/vm/archive.h"
#include "interp/vm/calls/coroutine.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"

namespace tcl {
namespace {

// The overhead of one iteration, in microseconds, as `-calibrate` last measured
// it.
struct Calibration final : Extension {
  Value Save(Saver& /*saver*/, Interp& /*in*/) const override {
    return Record(kSavedCalibration.kind, Value::Double(overhead));
  }
  double overhead = 0;
};

struct Trial {
  Value script;
  int64_t milliseconds = 1000;
  int64_t max_count = INT64_MAX;
  double overhead = 0;
  bool calibrates = false;
};

struct Measurement {
  int64_t count = 0;
  double microseconds = 0;
};

Code GetTrial(Interp& in, Args args, Trial* trial) {
  Args words = args.subspan(1);
  trial->overhead = in.State<Calibration>().overhead;
  for (bool is_over = false; !is_over && words.size() > 1;) {
    Poll();
    if (words[0] == "-calibrate") {
      trial->calibrates = true;
    } else if (words[0] == "-overhead") {
      words = words.subspan(1);
      if (words.size() > 1) TCL_TRY(GetDouble(in, words[0], &trial->overhead));
    } else if (words[0] == "--") {
      is_over = true;
    } else if (words[0] != "-direct") {
      break;
    }
    words = words.subspan(1);
  }
  if (words.empty() || words.size() > 3) {
    return in.WrongArgs(args.first(1),
                        "?-direct? ?-calibrate? ?-overhead double? command "
                        "?time ?max-count??");
  }
  trial->script = words[0];
  if (words.size() > 1) TCL_TRY(GetWide(in, words[1], &trial->milliseconds));
  if (words.size() > 2) TCL_TRY(GetWide(in, words[2], &trial->max_count));
  return kOk;
}

// Runs the script in batches and reads the clock after each. The batch doubles
// for as long as it runs quickly, so that the clock's own cost stays out of the
// result.
Code Measure(Interp& in, const Trial& trial, Measurement* measured) {
  using Clock = std::chrono::steady_clock;
  constexpr double kQuickBatch = 50;  // In microseconds.
  const double limit = 1000 * static_cast<double>(trial.milliseconds);
  const Clock::time_point start = Clock::now();
  int64_t batch = 1;
  Code code = kOk;
  while (code != kBreak && measured->count < trial.max_count) {
    for (int64_t left = std::min(batch, trial.max_count - measured->count);
         left > 0 && code != kBreak; --left) {
      code = in.Eval(trial.script);
      if (code != kOk && code != kContinue && code != kBreak) return code;
      in.ResetResult();
      ++measured->count;
    }
    const std::chrono::duration<double, std::micro> spent =
        Clock::now() - start;
    if (spent.count() - measured->microseconds < kQuickBatch) batch *= 2;
    measured->microseconds = spent.count();
    if (measured->microseconds >= limit) break;
  }
  return kOk;
}

Value Fixed(double number, int decimals) {
  char digits[64];
  return Value({digits, std::to_chars(digits, std::end(digits), number,
                                      std::chars_format::fixed, decimals)
                            .ptr});
}

// Formats `number` with `most` decimals, less one if it has reached `small` and
// one more for each further power of ten, but with at least `least`.
Value Rounded(double number, double small, int most, int least) {
  for (; most > least && number >= small; --most) small *= 10;
  return Fixed(number, most);
}

List Describe(Measurement measured, double overhead) {
  Value each = Value::Int(0);
  Value rate = each;
  Value total = each;
  if (measured.count > 0) {
    const auto count = static_cast<double>(measured.count);
    const double net =
        std::max(measured.microseconds - std::max(overhead, 0.0) * count, 0.0);
    const double nonzero = std::max(net, 1.0);
    const double per_second = count * 1e6 / nonzero;
    each = net < 10 * count ? Fixed(net / count, 6)
                            : Rounded(net / count, 100, 4, 1);
    rate = Rounded(per_second, 100, 3, 0);
    total = Fixed(nonzero / 1000, 3);
  }
  return {each,       Value("µs/#"),  Value::Int(measured.count),
          Value("#"), rate,           Value("#/sec"),
          total,      Value("net-ms")};
}

Code TimerateCommand(Interp& in, Args args) {
  Trial trial;
  Measurement measured;
  TCL_TRY(GetTrial(in, args, &trial));
  TCL_TRY(Measure(in, trial, &measured));
  if (!trial.calibrates || measured.count == 0) {
    return in.Ok(Describe(measured, trial.overhead));
  }
  const double overhead =
      measured.microseconds / static_cast<double>(measured.count);
  in.State<Calibration>().overhead = overhead;
  // A calibration reports the overhead first, and omits the net time.
  List report = {Value::Double(overhead), Value("µs/#-overhead")};
  const List gross = Describe(measured, 0);
  report.AppendAll(gross.elements().first(gross.size() - 2));
  return in.Ok(std::move(report));
}

constexpr Builtin kCommands[] = {
    {"tcl::unsupported::timerate", 0, kMany, "", Yieldable<TimerateCommand>},
};

void LoadCalibration(Loader& /*loader*/, Interp& in, Fields& saved) {
  Require(GetDouble(in, saved.Next(), &in.State<Calibration>().overhead) == kOk,
          "a calibration is no number");
}

}  // namespace

Family TimerateFamily() { return {.commands = kCommands}; }

const SavedType kSavedCalibration = {.kind = SavedKind{38},
                                     .load_interp_extension = LoadCalibration};

}  // namespace tcl
