// Shows an evaluation's reply to the user.
#ifndef CLIENT_CLI_REPORT_H_
#define CLIENT_CLI_REPORT_H_

#include <string>

#include "client/cli/engine.h"

namespace tcleval::cli {

enum class Style {
  kScript,   // Output, and errorInfo after an error.
  kSnippet,  // The result as well, unless it is empty.
  kPrompt,   // The same, but only an error's message, and all that is long is
             // cut.
  kJson,     // One line of JSON on stdout.
};

// Returns false if stdout could not be written.
[[nodiscard]] bool Report(const Reply& reply, Style style);

// The reply as an EvalResponse in the JSON form of Protocol Buffers. `code` and
// `result` are always there. It is written here so that a CLI with no server
// need not load that library.
std::string ToJson(const Reply& reply);

}  // namespace tcleval::cli

#endif  // CLIENT_CLI_REPORT_H_
