// A Tcl 8.6 interpreter that can safely run untrusted scripts. This header and
// host.h are the library's entire public API.
//
// All work is submitted as a job: a function that receives an Evaluator. A job
// runs on its own stack, so it can pause without blocking a thread:
//
//   tcl::Interpreter interpreter(&host, tcl::Limits{});
//   tcl::Outcome outcome;
//   interpreter.RunToEnd([&](tcl::Evaluator& evaluator) {
//     outcome = evaluator.Eval("expr {6*7}");
//   });
//
// Input text is read as UTF-8, with any invalid bytes read as Windows-1252.
// Output text is always valid UTF-8.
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

// Limits that apply for an interpreter's whole lifetime. The time limit is set
// separately for each job; see Interpreter::Start.
struct Limits {
  // Under `ulimit -v`, a little under half of that limit applies if it is less.
  size_t memory_bytes = size_t{256} << 20;
  size_t integer_bits = size_t{1} << 22;
};

// Why a job was stopped from outside the script. Neither `catch` nor `try` can
// intercept a stop.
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

  // If the result and error details together exceed
  // EvalOptions::max_result_bytes, they are left empty and this is their total
  // size. If that option is set, the same happens when the Host's MemoryPool
  // has no room for a copy of them. Otherwise it is 0.
  size_t omitted_bytes = 0;

  // Set when the script called `exit`; `code` is then 0.
  std::optional<int> exit_status;

  // The typed value of an expression or conversion, when `code` is 0.
  std::variant<std::monostate, int64_t, double, bool, BigInteger> value;
};

// What the outermost evaluation does with `return`, `break` and `continue`.
enum class TopLevel {
  kTcl86,   // `return` succeeds with its value; the other two are errors.
  kStrict,  // All three are errors.
  kRaw,     // Every code is reported unchanged in Outcome::code.
};

// A variable's name and value.
using Binding = std::pair<std::string_view, std::string_view>;

struct EvalOptions {
  // Variables to set before the evaluation, in the call frame where it runs.
  // The values are plain data and are not substituted.
  std::span<const Binding> variables;
  TopLevel top_level = TopLevel::kTcl86;
  // Evaluate in the global frame, even if a procedure is active.
  bool global = false;
  // When false, a successful Outcome's `result` is left empty, which avoids
  // converting an unwanted value to a string.
  bool want_result = true;
  // The limit on the size of the result or error; see Outcome::omitted_bytes.
  size_t max_result_bytes = SIZE_MAX;
};

// The type to which Evaluator::Expr converts its result, in Outcome::value.
enum class ExprType {
  kString,   // No conversion; only Outcome::result is set.
  kLong,     // int64_t; a double is truncated.
  kDouble,   // double.
  kBoolean,  // bool.
  kAny,      // int64_t, BigInteger or double; unset if not a number.
};

// Identifies a script or expression that Evaluator::Prepare stored. An id is
// never reused. It is valid only in the interpreter that issued it, and in
// copies loaded from that interpreter's saved state.
enum class PreparedId : uint64_t {};
enum class SourceKind { kScript, kExpression };

// The possible completions of a partly typed script; see Evaluator::Complete.
struct Suggestions {
  std::vector<std::string> candidates;  // Sorted, and ready to insert.
  // The number of characters at the start of the text to keep. A candidate
  // replaces the rest.
  size_t replace_from = 0;
  // The same as IsCompleteScript on the text.
  bool script_is_complete = true;
};

// The changes to a session since it was last saved, encoded as a frame: a block
// of bytes for Evaluator::Load. docs/snapshots.md describes the format.
struct Changes {
  std::string frame;      // Empty if nothing has changed.
  bool is_whole = false;  // The frame replaces all earlier frames.
  // Describes each thing in the session that could not be saved, such as
  // `channel "file3"`.
  std::vector<std::string> unsaved;
};

// The operations that a job can run. An Evaluator is valid only inside the job
// that received it. Every failure is reported as an Outcome. Once a job has
// been stopped, each later evaluation in it runs nothing and reports the same
// stop.
//
// An evaluation that starts inside Host::Invoke is nested. It sees the
// variables of the host command's caller, and reports every code unchanged, as
// with TopLevel::kRaw. If a nested evaluation is stopped or calls `exit`, all
// the enclosing evaluations end in the same way once Invoke has returned.
class Evaluator {
 public:
  virtual Outcome Eval(std::string_view script,
                       const EvalOptions& options = {}) = 0;
  // Runs one command. Nothing in `words` is substituted.
  virtual Outcome Call(std::span<const std::string_view> words,
                       const EvalOptions& options = {}) = 0;
  // Runs a script file, as `source` does. If `content` is given, it holds the
  // file's undecoded bytes, and `path` is only the name that errors and `info
  // script` show. If `encoding` is empty, the byte-order mark decides the
  // encoding, and the default is UTF-8.
  virtual Outcome EvalFile(std::string_view path,
                           std::optional<std::string_view> content,
                           std::string_view encoding,
                           const EvalOptions& options = {}) = 0;
  // Evaluates an expression, as `expr` does, and converts its value to `type`.
  virtual Outcome Expr(std::string_view expression, ExprType type,
                       const EvalOptions& options = {}) = 0;

  // Checks the syntax of `text` and stores it until Release, so that its
  // bytecode can be reused. Sets `*id` only if the Outcome's code is 0.
  virtual Outcome Prepare(SourceKind kind, std::string_view text,
                          PreparedId* id) = 0;
  // Returns the kind of source that `id` identifies, or nullopt if `id` was
  // released or never issued.
  virtual std::optional<SourceKind> FindPrepared(PreparedId id) = 0;
  // Run a prepared script or expression. `id` must be valid and of the matching
  // kind, which FindPrepared can check.
  virtual Outcome Eval(PreparedId id, const EvalOptions& options = {}) = 0;
  virtual Outcome Expr(PreparedId id, ExprType type,
                       const EvalOptions& options = {}) = 0;
  // Frees a prepared script or expression. Returns false if `id` is unknown.
  virtual bool Release(PreparedId id) = 0;

  // Writes a file in the interpreter's file system, creating missing folders.
  // On failure, `error_code` is Tcl's, such as {"POSIX", "EROFS", ...}.
  virtual Outcome PutFile(std::string_view path, std::string_view content,
                          bool append = false) = 0;
  // Reads a file's bytes into `content`. Fails with EFBIG if the file is larger
  // than `max_bytes`.
  virtual Outcome GetFile(std::string_view path, size_t max_bytes,
                          std::string* content) = 0;

  // Finds the commands, subcommands, variables or files that could finish the
  // last word of `text`. Runs no Tcl code.
  virtual Outcome Complete(std::string_view text, Suggestions* suggestions) = 0;

  // Creates commands that call Host::Invoke. An existing command with one of
  // the names is displaced until RemoveCommands. On failure, some of the
  // commands may already have been created. Runs no Tcl code.
  virtual Outcome DefineCommands(CommandSetId set,
                                 std::span<const std::string_view> names) = 0;
  // Deletes the commands in `set`, even if they were renamed, and restores the
  // commands that they displaced. Works even in a job that has been stopped.
  // Runs no Tcl code.
  virtual void RemoveCommands(CommandSetId set) = 0;

  // Pauses the job until `until`, or until Interpreter::Resume is called
  // sooner. For use by the Host while a script is running. Throws if the job is
  // stopped meanwhile, and the Host must let that exception propagate.
  virtual void Wait(Clock::time_point until) = 0;
  // Like Wait, but the pause does not count towards the job's time limit. If
  // the job is stopped, this returns false instead of throwing, and the calling
  // Host method must then return.
  [[nodiscard]] virtual bool WaitUntimed(Clock::time_point until) = 0;
  // Returns the number of bytes that the interpreter is using now.
  virtual size_t memory_used() const = 0;
  // Returns whether an evaluation in this job has been stopped from outside.
  virtual bool has_been_stopped() const = 0;
  // Calls `work`, which may wait, save and load, but must not evaluate Tcl
  // code. No interrupt, time limit or earlier stop affects `work`, and its
  // duration does not count towards the job's time limit.
  virtual void RunUnstoppable(const std::function<void()>& work) = 0;

  // The next four methods run no Tcl code, and must not be called during an
  // evaluation. Apart from stops, their errors have the `error_code`
  // {"TCLEVAL", "SNAPSHOT", cause}, where the cause is "UNSAVED" or "INVALID".

  // Saves the whole state in `snapshot`. If something cannot be saved, fails
  // with "UNSAVED" and a message that lists each such thing.
  virtual Outcome Export(std::string* snapshot) = 0;
  // Replaces the whole state with `snapshot`, which need not be trusted. Fails
  // with "INVALID" if the snapshot is malformed. After any failure, the
  // interpreter is in its initial state.
  virtual Outcome Import(std::string_view snapshot) = 0;
  // Like Import, but reads the frames that SaveChanges produced, in order. The
  // first must be a whole frame or a snapshot. With no frames, this resets the
  // interpreter. Unlike Import, it accepts state that exceeds the memory limit.
  virtual Outcome Load(std::span<const std::string> frames) = 0;
  // Saves what has changed since the last Load or SaveChanges. Variables that
  // were not accessed add nothing to the time that this takes. After a failure,
  // the next call produces a whole frame.
  virtual Outcome SaveChanges(Changes* changes) = 0;

  // Returns what the session held and could not save when the frames that Load
  // read were written, as Changes::unsaved described it. Until this is called,
  // SaveChanges keeps the list in the frames, for any later Load.
  virtual std::vector<std::string> TakeLost() { return {}; }
  // Like RunUnstoppable, except that an interrupt does stop `work`.
  virtual void RunUntimed(const std::function<void()>& work) { work(); }

 protected:
  ~Evaluator() = default;
};

// The state of a job when Interpreter::Resume returns.
struct Progress {
  enum State {
    kDone,
    kPreempted,  // Its time slice ended. It can be resumed at any time.
    kWaiting,    // Resume it at `wake_time`. Resuming sooner is harmless.
  };
  State state = kDone;
  Clock::time_point wake_time;
};

// A Tcl interpreter and all its state. Any thread may use it, but only one at a
// time. The exceptions are Interrupt and memory_used, which any thread may call
// at any time.
class Interpreter {
 public:
  using Job = std::function<void(Evaluator&)>;
  static constexpr Clock::duration kForever = Clock::duration::max();

  // `host` must outlive the interpreter. Runs no Tcl code.
  Interpreter(Host* host, const Limits& limits);
  // Stops any paused job first. Runs no Tcl code, so neither TclOO destructors
  // nor traces run.
  ~Interpreter();

  Interpreter(const Interpreter&) = delete;
  Interpreter& operator=(const Interpreter&) = delete;

  // Sets up `job`, which does not run until Resume is called. The job must not
  // throw, and the previous job must be done. `time_limit` is wall-clock time
  // from now, and includes pauses.
  void Start(Job job, Clock::duration time_limit = kForever);

  // Runs the job until it finishes, waits, or has used up `slice`. A later call
  // may continue the job on another thread, so the job must not hold a lock
  // across an evaluation.
  Progress Resume(Clock::duration slice = kForever);

  // Calls Start, and then Resume until the job is done. The calling thread
  // sleeps whenever the job waits.
  void RunToEnd(Job job, Clock::duration time_limit = kForever);

  // Stops the most recently started job, the next time that it checks its
  // limits. A paused job stops only once it is resumed. Safe to call from a
  // signal handler.
  void Interrupt();

  // Returns the number of bytes in use when a job last paused or ended.
  size_t memory_used() const;
  // Returns the approximate peak memory use, or 0 if the Host has no
  // MemoryPool.
  size_t memory_peak() const;

 private:
  class Impl;
  std::unique_ptr<Impl> impl_;
};

// The equivalents of Tcl_GetInt, Tcl_GetDouble and Tcl_GetBoolean. On success
// the result is in Outcome::value. Thread-safe.
Outcome ConvertToInt(std::string_view text);
Outcome ConvertToDouble(std::string_view text);
Outcome ConvertToBoolean(std::string_view text);

// Returns whether `script` has no unclosed brace, bracket or quote, as `info
// complete` does. Thread-safe.
bool IsCompleteScript(std::string_view script);

// Formats `elements` as a Tcl list, for example for `argv`. Thread-safe.
std::string MakeList(std::span<const std::string_view> elements);

// Decodes the bytes of a script file to text. The bytes are UTF-16 if a
// byte-order mark says so, and otherwise UTF-8, with invalid bytes read as
// Windows-1252. CRLF and CR become LF, and Ctrl-Z ends the text. Thread-safe.
std::string DecodeScriptFile(std::string_view bytes);

}  // namespace tcl

#endif  // INTERP_INTERPRETER_H_
