// The interface to the place where the CLI's Tcl runs: this process, or a
// server.
#ifndef CLIENT_CLI_ENGINE_H_
#define CLIENT_CLI_ENGINE_H_

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "interp/interpreter.h"

namespace tcleval::cli {

// A request for one evaluation. It owns none of its text.
struct Request {
  enum Kind { kScript, kExpression, kFile };

  Kind kind = kScript;
  // The text is UTF-8, except for kFile, where it holds the file's raw bytes.
  std::string_view text;
  // For kFile: the name that errors show, and the encoding if one was named.
  std::string_view path;
  std::string_view encoding;
  std::span<const tcl::Binding> variables;
  bool want_result = true;
};

struct Reply {
  tcl::Outcome outcome;
  // The script's output that the engine has not already written out.
  std::string out;
  std::string err;
  bool truncated = false;
  // The things that a durable session holds and cannot save.
  std::vector<std::string> unsaved;
  // Those that it has lost since its previous evaluation.
  std::vector<std::string> lost;
  // If the call itself failed, this is the status with which the CLI must exit.
  // The engine has then printed the reason, and the other fields mean nothing.
  std::optional<int> failure;
};

class Engine {
 public:
  virtual ~Engine() = default;

  // Runs Tcl, and returns when it has ended.
  virtual Reply Evaluate(const Request& request) = 0;

  // Returns the possible completions of the last word of `text`. On failure
  // there are no candidates.
  virtual tcl::Suggestions Complete(std::string_view text) = 0;

  // Stops the running evaluation, if any. Safe in a signal handler.
  virtual void Interrupt() = 0;

  // Whether an evaluation would keep running, or a session be left behind, if
  // this process were killed.
  virtual bool OutlivesProcess() const = 0;
};

// Appends output to `reply`, for --json. If the reply would then hold more than
// `max_bytes`, marks it as truncated and drops this and all later output.
inline void BufferOutput(tcl::Stream stream, std::string_view bytes,
                         size_t max_bytes, Reply* reply) {
  if (reply->out.size() + reply->err.size() + bytes.size() > max_bytes)
    reply->truncated = true;
  if (reply->truncated) return;
  (stream == tcl::Stream::kOut ? reply->out : reply->err).append(bytes);
}

}  // namespace tcleval::cli

#endif  // CLIENT_CLI_ENGINE_H_
