// The interface through which an interpreter reaches the outside world: files,
// standard streams, shared memory, the time and the host's own commands. The
// program that embeds the interpreter (the host) implements it.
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

// A folder of the real file system that scripts can see, at the same path.
struct Mount {
  std::string path;  // Absolute, with no symbolic link, "." or "..".
  bool writable = false;
};

// The initial environment of a new interpreter. Each part is read only on first
// use, so many interpreters can share one World at no cost.
struct World {
  // If several mounts contain a path, the one with the longest `path` applies,
  // or the last of those if they tie. Paths outside every mount belong to the
  // interpreter's private in-memory file system.
  std::vector<Mount> mounts;
  // The initial `auto_path`. Each folder must be inside a mount.
  std::vector<std::string> package_path;
  // The initial `env` array.
  std::vector<std::pair<std::string, std::string>> environment;
  std::string working_directory = "/tmp";
  // The result of `info nameofexecutable`.
  std::string executable;
};

enum class Stream { kOut, kErr };

// A memory quota that many interpreters share, in addition to each one's own
// limit. The pool only counts bytes and allocates nothing. Implementations must
// be thread-safe.
class MemoryPool {
 public:
  enum class Need {
    kOrdinary,
    // A small amount after kOrdinary was refused, so that a script can still
    // read and unset its variables.
    kUrgent,
    kSpent,  // Memory that is already in use, so the pool must not refuse.
  };

  // Reserves all of `bytes`, or returns false and reserves nothing.
  virtual bool Take(size_t bytes, Need need) = 0;
  // Releases `bytes` that Take reserved.
  virtual void Give(size_t bytes) = 0;

 protected:
  ~MemoryPool() = default;
};

// Identifies a group of commands that the host implements. The host chooses the
// number; see Evaluator::DefineCommands.
enum class CommandSetId : uint64_t {};

// The result of a command that the host implements.
struct CommandResult {
  int code = 0;
  std::string result;
  std::vector<std::string> error_code;  // For code 1. Empty means NONE.
};

// Everything that an interpreter needs from the program that embeds it. The
// interpreter calls these methods from inside a job, one at a time. They must
// not throw exceptions of their own. They may call Evaluator::Wait, and must
// let any exception from that call propagate.
class Host {
 public:
  virtual ~Host() = default;

  // The World must not change during the interpreter's lifetime.
  virtual const World& world() const = 0;

  // Writes a script's standard output or standard error. Returns 0 on success,
  // or an errno value.
  virtual int Write(Stream stream, std::string_view bytes) = 0;

  // Reads up to `capacity` bytes of standard input. Returns the number of bytes
  // read, 0 at the end of the input, or a negated errno value.
  virtual std::ptrdiff_t Read(char* buffer, size_t capacity) = 0;

  // Runs a command that Evaluator::DefineCommands created. `words[0]` is the
  // name that was passed to DefineCommands, even if the command has since been
  // renamed. The implementation may run nested evaluations with the job's
  // Evaluator.
  //
  // Returns nullopt if `set` is not available in the current job. The
  // interpreter then runs the command that this one displaced, or raises an
  // error if there is none.
  virtual std::optional<CommandResult> Invoke(
      CommandSetId /*set*/, std::vector<std::string> /*words*/) {
    return std::nullopt;
  }

  // Returns the shared pool, or null if there is none. The result must not
  // change during the interpreter's lifetime.
  virtual MemoryPool* memory_pool() const { return nullptr; }

  // Returns the time of day, for `clock`.
  virtual std::chrono::system_clock::time_point Now() const {
    return std::chrono::system_clock::now();
  }
};

}  // namespace tcl

#endif  // INTERP_HOST_H_
