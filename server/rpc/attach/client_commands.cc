#include "server/rpc/attach/client_commands.h"

#include <algorithm>
#include <atomic>
#include <string_view>
#include <utility>

#include "server/session/durability.h"
#include "server/session/session_task.h"

namespace tcleval {
namespace {

tcl::CommandSetId NewCommandSetId() {
  static std::atomic<uint64_t> last = 0;
  return tcl::CommandSetId{++last};
}

}  // namespace

ClientCommands::ClientCommands() : id_(NewCommandSetId()) {}

void ClientCommands::SetNames(std::vector<std::string> names) {
  names_ = std::move(names);
  std::sort(names_.begin(), names_.end());
  names_.erase(std::unique(names_.begin(), names_.end()), names_.end());
}

absl::Status ClientCommands::Define(const Session& session,
                                    tcl::Evaluator& evaluator) {
  const Durability* durability = session.durability();
  const uint64_t loads = durability != nullptr ? durability->load_count() : 0;
  if (names_.empty() || load_count_when_defined_ == loads)
    return absl::OkStatus();
  // This is set first, because a failure may leave some commands defined.
  load_count_when_defined_ = loads;
  return ToStatus(evaluator.DefineCommands(
      id_, std::vector<std::string_view>(names_.begin(), names_.end())));
}

void ClientCommands::Remove(tcl::Evaluator& evaluator) {
  if (!are_defined()) return;
  load_count_when_defined_.reset();
  evaluator.RemoveCommands(id_);
}

}  // namespace tcleval
