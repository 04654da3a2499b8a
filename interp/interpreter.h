// A Tcl 8.6 interpreter that is safe for strangers' scripts. This header and
// host.h are the library's whole public face.
//
// Work is given as a job, which runs on a stack of its own so that it can
// pause and hold no thread:
//
//   tcl::Interpreter interpreter(&host, tcl::Limits{});
//   tcl::Outcome outcome;
//   interpreter.RunToEnd([&](tcl::Evaluator& evaluator) {
//     outcome = evaluator.Eval("expr {6*7}");
//   });
//
// Text goes in as UTF-8 (stray bytes are read as Windows-1252) and always
// comes out as valid UTF-8.
#ifndef INTERP_INTERPRETER_H_
#define INTERP_INTERPRETER_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <variant>
#include <vector>

#include "interp/host.h"

namespace tcl {

using Clock = std::chrono::steady_clock;

// The limits that hold for an interpreter's whole life.
struct Limits {
  size_t memory_bytes = size_t{256} << 20;
  size_t integer_bits = size_t{1} << 22;
};

// Why a job was stopped from outside. No `catch` or `try` holds these.
enum class Stop { kNone, kTimeLimit, kMemoryLimit, kInterrupted };

// An integer that does not fit in 64 bits.
struct BigInteger {
  std::string digits;  // Decimal.
};

// How an evaluation ended.
struct Outcome {
  int code = 0;        // 0 ok, 1 error, 2 return, 3 break, 4 continue, ...
  std::string result;  // The value as a string, or the error message.

  // Set when `code` is 1.
  std::string error_info;
  std::vector<std::string> error_code;
  int error_line = 0;
  Stop stop = Stop::kNone;

  // If the result and error pass EvalOptions::max_result_bytes, they are left
  // out, and this is their size.
  size_t omitted_bytes = 0;

  // Set when the script called `exit`; `code` is then 0.
  std::optional<int> exit_status;

  // The typed value of an expression or conversion, when `code` is 0.
  std::variant<std::monostate, int64_t, double, bool, BigInteger> value;
};

// What the outermost evaluation does with `return`, `break` and `continue`.
enum class TopLevel {
  kTcl86,   // `return` gives its value, and the others are errors.
  kStrict,  // All three are errors.
  kRaw,     // Every code comes back as it is.
};

using Binding = std::pair<std::string_view, std::string_view>;

struct EvalOptions {
  // Names and values to set first, as data, in the frame that is used.
  std::span<const Binding> variables;
  TopLevel top_level = TopLevel::kTcl86;
  // Use the global frame, whichever procedure is active.
  bool global = false;
  // When false, a successful Outcome's `result` stays empty, which spares
  // printing a value that nobody reads.
  bool want_result = true;
  size_t max_result_bytes = SIZE_MAX;
};

// The form in which an expression's value is wanted.
enum class ExprType {
  kString,   // Only `result`.
  kLong,     // int64_t; a double is truncated.
  kDouble,   // double.
  kBoolean,  // bool.
  kAny,      // int64_t, BigInteger or double; nothing for other strings.
};

// Names a script or expression that the interpreter keeps. It is never reused,
// and means nothing to any other interpreter but a copy.
enum class PreparedId : uint64_t {};
enum class SourceKind { kScript, kExpression };

// What could stand at the end of a script that is being typed.
struct Suggestions {
  std::vector<std::string> candidates;  // Sorted, and ready to insert.
  size_t replace_from = 0;  // How many of the text's characters stay.
  bool script_is_complete = true;
};

// What has become of a session since it was last saved.
struct Changes {
  std::string frame;      // Empty if nothing has changed.
  bool is_whole = false;  // The frame replaces all before it.
  // What the session holds that no frame does, such as `channel "file3"`.
  std::vector<std::string> unsaved;
};

// What a job can do. It is valid only inside that job. Every failure is an
// Outcome, and once a job has been stopped, each later evaluation in it gives
// the same stop and runs nothing.
//
// An evaluation from inside Host::Invoke is nested. It sees the variables of
// the command's caller, and hands back every code unchanged. If it is stopped
// or calls `exit`, so do all around it, once Invoke has returned.
class Evaluator {
 public:
  virtual Outcome Eval(std::string_view script,
                       const EvalOptions& options = {}) = 0;
  // Runs one command. Nothing in `words` is substituted.
  virtual Outcome Call(std::span<const std::string_view> words,
                       const EvalOptions& options = {}) = 0;
  // Runs a script file, as `source` does. With `content`, which holds the
  // bytes as saved, `path` is only the name that errors and `info script`
  // show. An empty `encoding` goes by the byte-order mark, or else UTF-8.
  virtual Outcome EvalFile(std::string_view path,
                           std::optional<std::string_view> content,
                           std::string_view encoding,
                           const EvalOptions& options = {}) = 0;
  virtual Outcome Expr(std::string_view expression, ExprType type,
                       const EvalOptions& options = {}) = 0;

  // Checks the syntax of `text` and keeps it, with its compiled form, until it
  // is released. Sets `id` only if the Outcome's code is 0.
  virtual Outcome Prepare(SourceKind kind, std::string_view text,
                          PreparedId* id) = 0;
  // What `id` names, or nothing if it was released or never given out.
  virtual std::optional<SourceKind> FindPrepared(PreparedId id) = 0;
  // These two need an `id` of the matching kind.
  virtual Outcome Eval(PreparedId id, const EvalOptions& options = {}) = 0;
  virtual Outcome Expr(PreparedId id, ExprType type,
                       const EvalOptions& options = {}) = 0;
  // Returns whether `id` named anything.
  virtual bool Release(PreparedId id) = 0;

  // Writes a file in the interpreter's tree, making missing folders. On
  // failure, `error_code` is Tcl's, such as {"POSIX", "EROFS", ...}.
  virtual Outcome PutFile(std::string_view path, std::string_view content,
                          bool append = false) = 0;
  // Reads a file's bytes into `content`. One of more than `max_bytes` is EFBIG.
  virtual Outcome GetFile(std::string_view path, size_t max_bytes,
                          std::string* content) = 0;

  // Finds the commands, subcommands, variables or files that could finish the
  // last word of `text`. Runs no Tcl code.
  virtual Outcome Complete(std::string_view text, Suggestions* suggestions) = 0;

  // Makes commands that call Host::Invoke. One that had such a name is set
  // aside. On failure, some may have been made. Neither runs Tcl code.
  virtual Outcome DefineCommands(CommandSetId set,
                                 std::span<const std::string_view> names) = 0;
  // Deletes them, renamed or not, and brings back those that they displaced.
  // It works even in a job that has been stopped.
  virtual void RemoveCommands(CommandSetId set) = 0;

  // Pauses the job until `until`, or until it is resumed sooner. For use by the
  // Host while a script runs: it throws if the job is stopped meanwhile.
  virtual void Wait(Clock::time_point until) = 0;
  // The same, but the job's time limit stands still meanwhile. If the job is
  // stopped it returns false, and the Host must return too.
  [[nodiscard]] virtual bool WaitUntimed(Clock::time_point until) = 0;
  // The bytes that the interpreter holds now.
  virtual size_t memory_used() const = 0;
  // Whether an evaluation of this job has been stopped from outside.
  virtual bool has_been_stopped() const = 0;
  // Calls `work`, which may wait, save and load, but must not evaluate. No stop
  // reaches it, and the job's time limit stands still meanwhile.
  virtual void RunUnstoppable(const std::function<void()>& work) = 0;

  // The next four run no Tcl code, and must not be nested in an evaluation.
  // Their own errors have an `error_code` that starts {"TCLEVAL", "SNAPSHOT"}.

  // Saves all the state, or names what cannot be saved: "UNSAVED".
  virtual Outcome Export(std::string* snapshot) = 0;
  // Replaces all the state, from bytes that need not be trusted: "INVALID". On
  // failure the interpreter is as new.
  virtual Outcome Import(std::string_view snapshot) = 0;
  // The same, from frames that SaveChanges gave, the first of them whole or a
  // snapshot; or from none. It does not refuse them for their size.
  virtual Outcome Load(std::span<const std::string> frames) = 0;
  // Saves what has changed since the last Load or SaveChanges, in time that
  // does not depend on the variables that were not used. After a failure, the
  // next frame is whole.
  virtual Outcome SaveChanges(Changes* changes) = 0;

 protected:
  ~Evaluator() = default;
};

// How far a job has come.
struct Progress {
  enum State {
    kDone,
    kPreempted,  // Its time slice ended; resume it when there is a turn.
    kWaiting,    // Resume it at `wake_time`. Sooner is harmless.
  };
  State state = kDone;
  Clock::time_point wake_time;
};

// One interpreter and all that it holds. Any thread may use it, one at a time;
// Interrupt and memory_used may be called at any time, from any thread.
class Interpreter {
 public:
  using Job = std::function<void(Evaluator&)>;
  static constexpr Clock::duration kForever = Clock::duration::max();

  // `host` must outlive the interpreter. Runs no Tcl.
  Interpreter(Host* host, const Limits& limits);
  // Stops a paused job first. Runs no Tcl: no destructors and no traces.
  ~Interpreter();

  Interpreter(const Interpreter&) = delete;
  Interpreter& operator=(const Interpreter&) = delete;

  // Begins a job, which must not throw, but runs none of it. The one before
  // must be done. `time_limit` is wall time from now, pauses included.
  void Start(Job job, Clock::duration time_limit = kForever);

  // Runs the job until it is done, waits, or has used up `slice`. A job may
  // go on in another thread, so it must hold no lock across an evaluation.
  Progress Resume(Clock::duration slice = kForever);

  // Start, and Resume until done, sleeping in this thread when the job waits.
  void RunToEnd(Job job, Clock::duration time_limit = kForever);

  // Stops the job that was last started, at its next check; a paused job must
  // be resumed to notice. Safe in a signal handler.
  void Interrupt();

  // The bytes that the interpreter held when a job last paused or ended.
  size_t memory_used() const;
  // About the most that it has held, if its host has a MemoryPool.
  size_t memory_peak() const;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

// Tcl_GetInt, Tcl_GetDouble and Tcl_GetBoolean. Thread-safe.
Outcome ConvertToInt(std::string_view text);
Outcome ConvertToDouble(std::string_view text);
Outcome ConvertToBoolean(std::string_view text);

// Whether `script` leaves no brace, bracket or quote open, as `info complete`
// tells. Thread-safe.
bool IsCompleteScript(std::string_view script);

// The Tcl list of `elements`, as for `argv`. Thread-safe.
std::string MakeList(std::span<const std::string_view> elements);

// The text of a script file, from its bytes as an editor saved them: UTF-8, or
// UTF-16 by its mark, with stray bytes read as Windows-1252. CRLF and CR become
// LF, and Ctrl-Z ends it. Thread-safe.
std::string DecodeScriptFile(std::string_view bytes);

}  // namespace tcl

#endif  // INTERP_INTERPRETER_H_
