// The outside world, as an interpreter sees it.
#ifndef INTERP_HOST_H_
#define INTERP_HOST_H_

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace tcl {

// A host folder that scripts see at the same path.
struct Mount {
  std::string path;  // Absolute, with no symbolic link, "." or "..".
  bool writable = false;
};

// What a new interpreter starts from. It is read on first use, so many
// interpreters can share one at no cost.
struct World {
  // Where two mounts hold a path, the longer wins, and then the later. Every
  // other path is in the interpreter's own memory.
  std::vector<Mount> mounts;
  // The initial `auto_path`. Each folder lies in a mount.
  std::vector<std::string> package_path;
  // The initial `env` array.
  std::vector<std::pair<std::string, std::string>> environment;
  std::string working_directory = "/tmp";
  // What `info nameofexecutable` answers.
  std::string executable;
};

enum class Stream { kOut, kErr };

// Memory that many interpreters draw on, besides each keeping to its own limit.
// It must be thread-safe.
class MemoryPool {
 public:
  enum class Need {
    kOrdinary,
    kUrgent,  // A little, so that a script can read and unset its variables.
    kSpent,   // It is in use already, so it cannot be refused.
  };

  // Takes all of `bytes`, or returns false and takes none.
  virtual bool Take(size_t bytes, Need need) = 0;
  virtual void Give(size_t bytes) = 0;

 protected:
  ~MemoryPool() = default;
};

// Names some commands that the host implements. The host chooses it.
enum class CommandSetId : uint64_t {};

// How one of the host's commands ended.
struct CommandResult {
  int code = 0;
  std::string result;
  std::vector<std::string> error_code;  // For code 1. Empty means NONE.
};

// Everything that an interpreter asks of the program that holds it. Calls come
// from inside a job, one at a time. They must not throw, but may wait with
// Evaluator::Wait and let whatever that throws pass.
class Host {
 public:
  virtual ~Host() = default;

  // Never changes while the interpreter lives.
  virtual const World& world() const = 0;

  // Takes what a script wrote. Returns 0, or an errno value.
  virtual int Write(Stream stream, std::string_view bytes) = 0;

  // Reads some standard input. Returns the count of bytes, 0 at the end of the
  // input, or a negated errno value.
  virtual std::ptrdiff_t Read(char* buffer, size_t capacity) = 0;

  // Runs a command that Evaluator::DefineCommands made, whose name as given
  // there is the first word. Meanwhile it may use the job's Evaluator, for
  // nested evaluations. It gives nothing if that set is not at hand in this
  // job; then whatever the command displaced runs.
  virtual std::optional<CommandResult> Invoke(
      CommandSetId /*set*/, std::vector<std::string> /*words*/) {
    return std::nullopt;
  }

  // Null if there is none. Never changes while the interpreter lives.
  virtual MemoryPool* memory_pool() const { return nullptr; }

  // The time of day, for `clock`.
  virtual std::chrono::system_clock::time_point Now() const {
    return std::chrono::system_clock::now();
  }
};

}  // namespace tcl

#endif  // INTERP_HOST_H_
