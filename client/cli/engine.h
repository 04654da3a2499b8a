// Where the CLI's Tcl runs: in this process, or on a server.
#ifndef CLIENT_CLI_ENGINE_H_
#define CLIENT_CLI_ENGINE_H_

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "interp/interpreter.h"

namespace tcleval::cli {

// One evaluation. It owns none of its text.
struct Request {
  enum Kind { kScript, kExpression, kFile };

  Kind kind = kScript;
  // UTF-8, except for kFile, where it holds the bytes as saved.
  std::string_view text;
  // For kFile: the name that errors show, and the encoding if one was named.
  std::string_view path;
  std::string_view encoding;
  std::span<const tcl::Binding> variables;
  bool want_result = true;
};

struct Reply {
  tcl::Outcome outcome;
  // What the script wrote and the engine has not already passed on.
  std::string out;
  std::string err;
  bool truncated = false;
  std::vector<std::string> unsaved;  // What a durable session's store lacks.
  // Set when the call itself failed, to the status with which the CLI ends.
  // The engine has then said why, and the other fields mean nothing.
  std::optional<int> failure;
};

class Engine {
 public:
  virtual ~Engine() = default;

  // Runs Tcl, and returns when it has ended.
  virtual Reply Evaluate(const Request& request) = 0;

  // What could finish the last word of `text`. A failure gives no candidates.
  virtual tcl::Suggestions Complete(std::string_view text) = 0;

  // Stops the running evaluation, if any. Safe in a signal handler.
  virtual void Interrupt() = 0;

  // Whether Tcl would go on, or a session linger, if this process were killed.
  virtual bool OutlivesProcess() const = 0;
};

// Adds output to `reply` for --json, unless that would then hold more than
// `most` bytes; from then on it is truncated.
inline void BufferOutput(tcl::Stream stream, std::string_view bytes,
                         size_t max_bytes, Reply* reply) {
  if (reply->out.size() + reply->err.size() + bytes.size() > max_bytes)
    reply->truncated = true;
  if (reply->truncated) return;
  (stream == tcl::Stream::kOut ? reply->out : reply->err).append(bytes);
}

}  // namespace tcleval::cli

#endif  // CLIENT_CLI_ENGINE_H_
