// Creates a client from the CLI's token and TLS options.
#ifndef CLIENT_CLI_ACCESS_H_
#define CLIENT_CLI_ACCESS_H_

#include "absl/status/statusor.h"
#include "client/cli/options.h"
#include "client/client.h"

namespace tcleval::cli {

// Reads the files that `options` name, but sends nothing yet. Any error is a
// usage error, and its message never shows a token or a key.
absl::StatusOr<Client> MakeClient(const Options& options);

}  // namespace tcleval::cli

#endif  // CLIENT_CLI_ACCESS_H_
