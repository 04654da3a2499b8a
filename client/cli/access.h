// From the CLI's token and TLS options to a client that uses them.
#ifndef CLIENT_CLI_ACCESS_H_
#define CLIENT_CLI_ACCESS_H_

#include "absl/status/statusor.h"
#include "client/cli/options.h"
#include "client/client.h"

namespace tcleval::cli {

// Reads the files that `options` name, and sends nothing yet. An error is the
// user's, and never shows a token or a key.
absl::StatusOr<Client> MakeClient(const Options& options);

}  // namespace tcleval::cli

#endif  // CLIENT_CLI_ACCESS_H_
