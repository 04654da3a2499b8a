// Shows an evaluation's reply to the user.
#ifndef CLIENT_CLI_REPORT_H_
#define CLIENT_CLI_REPORT_H_

#include <string>

#include "client/cli/engine.h"

namespace tcleval::cli {

enum class Style {
  kScript,   // Prints the output, and errorInfo after an error.
  kSnippet,  // Also prints the result, unless it is empty.
  kPrompt,   // Like kSnippet, but omits errorInfo and shortens long text.
  kJson,     // Prints one line of JSON on stdout.
};

// Returns false if stdout could not be written.
[[nodiscard]] bool Report(const Reply& reply, Style style);

// Returns the reply as an EvalResponse in the JSON form of Protocol Buffers.
// `code` and `result` are always present. The JSON is written here so that a
// CLI with no server need not load the protobuf library.
std::string ToJson(const Reply& reply);

}  // namespace tcleval::cli

#endif  // CLIENT_CLI_REPORT_H_
