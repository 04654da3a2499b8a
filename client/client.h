// The C++ client of tclevald.
//
//   tcleval::Client client("127.0.0.1:7878");
//   absl::StatusOr<tcleval::ClientSession> session = client.CreateSession();
//   absl::StatusOr<tcleval::v1::EvalResponse> reply = session->Eval("set a 1");
//
// A status that is not OK means that the call itself failed, and has gRPC's
// code. Whatever happened to the script, an error included, is in the response.
// Every method blocks and is thread-safe. Text must be UTF-8.
#ifndef CLIENT_CLIENT_H_
#define CLIENT_CLIENT_H_

#include <chrono>
#include <functional>
#include <memory>
#include <stop_token>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "client/attachment.h"
#include "client/credentials.h"
#include "tcleval/v1/eval.pb.h"

namespace tcleval {

class Connection;

// The options of one evaluating call.
struct CallOptions {
  v1::EvalOptions eval;
  // A stop request cancels the call, and with it the evaluation.
  std::stop_token cancel;
  // A call with a request_id is retried if the server is lost, until this long
  // after its first failure. Every call on a durable session is given a
  // request_id.
  std::chrono::milliseconds retry_for = std::chrono::seconds(30);
};

// Returns whether the daemon guarantees that the call that failed with `status`
// has had no effect. After any other failure, whatever its code, the call may
// have run.
bool WasRefused(const absl::Status& status);

// A Tcl interpreter on the server. It may outlive the Client that it came from.
class ClientSession {
 public:
  ClientSession(ClientSession&& other) noexcept = default;
  ClientSession& operator=(ClientSession&& other) noexcept;
  // Deletes the session, unless Keep has been called. If the server cannot be
  // reached, the session is left to expire.
  ~ClientSession();

  const std::string& id() const { return description_.session_id(); }
  // The session's description, as it was when this object was created.
  const v1::Session& description() const { return description_; }

  // Lets the session outlive this object. Not thread-safe.
  void Keep() { kept_ = true; }

  absl::StatusOr<v1::EvalResponse> Eval(std::string_view script,
                                        const CallOptions& options = {}) const;
  // Runs one command. Nothing in `words` is substituted, so data stays data.
  absl::StatusOr<v1::EvalResponse> Call(const std::vector<std::string>& words,
                                        const CallOptions& options = {}) const;
  // Runs `content`, which holds a script file's raw bytes, under the name
  // `path`. If `encoding` is empty, a byte-order mark decides, and the default
  // is UTF-8.
  absl::StatusOr<v1::EvalResponse> EvalFile(
      std::string_view path, std::string_view content,
      std::string_view encoding = {}, const CallOptions& options = {}) const;
  absl::StatusOr<v1::EvalResponse> ExprString(
      std::string_view expression, const CallOptions& options = {}) const;
  // Evaluates an expression, and returns its value in the value's own type.
  absl::StatusOr<v1::ExprObjResponse> ExprObj(
      std::string_view expression, const CallOptions& options = {}) const;
  // Runs `steps` in order, in one round trip, up to the first that fails.
  absl::StatusOr<v1::EvalBatchResponse> EvalBatch(
      const std::vector<v1::Step>& steps,
      const CallOptions& options = {}) const;

  // Makes this program the session's host for as long as the returned object
  // lives.
  absl::StatusOr<Attachment> Attach(AttachOptions options = {}) const;
  // Returns the possible completions of the last word of `text`. The call times
  // out if the session stays busy.
  absl::StatusOr<v1::CompleteResponse> Complete(std::string_view text) const;

  // These write and read a file in the session's own file tree. A large file is
  // written in chunks, and `on_sent` is called with the size of each. If a
  // later chunk fails, the earlier ones stay.
  absl::Status PutFile(std::string_view path, std::string_view content,
                       const std::function<void(size_t)>& on_sent = {}) const;
  absl::StatusOr<std::string> GetFile(std::string_view path) const;

  // Creates a copy of the session. The arguments are those of
  // Client::CreateSession.
  absl::StatusOr<ClientSession> Fork(std::string_view name = {},
                                     const v1::Limits& limits = {},
                                     bool durable = false) const;
  // Returns a snapshot of the session's whole state, for Client::ImportSession.
  absl::StatusOr<std::string> Export() const;

 private:
  friend class Client;
  ClientSession(std::shared_ptr<Connection> connection,
                v1::Session description);

  void Close();

  std::shared_ptr<Connection> connection_;  // Null once moved from.
  v1::Session description_;
  bool kept_ = false;
};

// A connection to one server, which is opened on first use. Copies of a Client
// share the connection. Responses may be of any size.
class Client {
 public:
  static constexpr std::chrono::seconds kDefaultTimeout{10};

  // `address` is HOST:PORT or unix:PATH. `timeout` is the deadline of the calls
  // that manage sessions, including the deletion in ~ClientSession. Evaluations
  // have no deadline, because the server limits their time. They fail with
  // UNAVAILABLE about 20 s after the server freezes or is cut off.
  explicit Client(const std::string& address,
                  std::chrono::milliseconds timeout = kDefaultTimeout);

  // Creates a client that uses TLS or a token. It fails, with INVALID_ARGUMENT,
  // only if `credentials` are malformed or would expose the token.
  static absl::StatusOr<Client> Create(
      const std::string& address, const Credentials& credentials,
      std::chrono::milliseconds timeout = kDefaultTimeout);

  // Creates a session, which is deleted with the returned object. If `name` is
  // empty, the session gets a name that cannot be guessed. A durable session
  // outlives its server.
  absl::StatusOr<ClientSession> CreateSession(std::string_view name = {},
                                              const v1::Limits& limits = {},
                                              bool durable = false) const;
  // Like CreateSession, but the session starts with the state in `snapshot`.
  absl::StatusOr<ClientSession> ImportSession(std::string_view snapshot,
                                              std::string_view name = {},
                                              const v1::Limits& limits = {},
                                              bool durable = false) const;
  // Returns the session called `name`, which must exist. The session outlives
  // the returned object.
  absl::StatusOr<ClientSession> FindSession(std::string_view name) const;
  // Like FindSession, but creates the session if it does not exist.
  absl::StatusOr<ClientSession> OpenSession(std::string_view name,
                                            const v1::Limits& limits = {},
                                            bool durable = false) const;

  // Lists all the caller's sessions, fetching as many pages as that takes.
  absl::StatusOr<std::vector<v1::Session>> ListSessions() const;
  absl::Status DeleteSession(std::string_view id) const;
  // Stops the session's running evaluation. Returns whether there was one.
  absl::StatusOr<bool> Interrupt(std::string_view id) const;

  // Returns OK if the standard health service says that the server is serving.
  absl::Status CheckHealth() const;

 private:
  friend class ClientSession;
  explicit Client(std::shared_ptr<Connection> connection);

  std::shared_ptr<Connection> connection_;
};

}  // namespace tcleval

#endif  // CLIENT_CLIENT_H_
