// The Tcl commands that an attached client implements.
#ifndef SERVER_RPC_ATTACH_CLIENT_COMMANDS_H_
#define SERVER_RPC_ATTACH_CLIENT_COMMANDS_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "interp/interpreter.h"
#include "server/session/session.h"

namespace tcleval {

// Not thread-safe. No method runs Tcl code.
class ClientCommands {
 public:
  ClientCommands();

  // Sets the commands' names, ignoring duplicates. Call it before Define.
  void SetNames(std::vector<std::string> names);

  // Identifies these commands among those of all the session's clients.
  tcl::CommandSetId id() const { return id_; }
  bool empty() const { return names_.empty(); }
  // Whether Define has left anything that Remove has yet to delete.
  bool are_defined() const { return load_count_when_defined_.has_value(); }

  // Defines the commands in `session`'s interpreter, unless they are already
  // there. Call it before each step, because a durable session loses the
  // commands whenever it is reloaded from the store.
  absl::Status Define(const Session& session, tcl::Evaluator& evaluator);
  // Deletes the commands from the interpreter, if they are defined.
  void Remove(tcl::Evaluator& evaluator);

 private:
  const tcl::CommandSetId id_;
  std::vector<std::string> names_;
  std::optional<uint64_t> load_count_when_defined_;
};

}  // namespace tcleval

#endif  // SERVER_RPC_ATTACH_CLIENT_COMMANDS_H_
