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

// For one evaluating call.
struct CallOptions {
  v1::EvalOptions eval;
  // A stop request cancels the call, and with it the evaluation.
  std::stop_token cancel;
  // A call with a request_id is tried again if the server is lost, until this
  // long after its first failure. A durable session's calls all get one.
  std::chrono::milliseconds retry_for = std::chrono::seconds(30);
};

// A Tcl interpreter on the server. It may outlive the Client that it came from.
class ClientSession {
 public:
  ClientSession(ClientSession&& other) noexcept = default;
  ClientSession& operator=(ClientSession&& other) noexcept;
  // Deletes the session, unless it is kept. If the server cannot be reached,
  // the session is left to expire.
  ~ClientSession();

  const std::string& id() const { return description_.session_id(); }
  // As it was when this object was made.
  const v1::Session& description() const { return description_; }

  // Lets the session outlive this object. Not thread-safe.
  void Keep() { kept_ = true; }

  absl::StatusOr<v1::EvalResponse> Eval(std::string_view script,
                                        const CallOptions& options = {}) const;
  // Runs one command. Nothing in `words` is substituted, so data stays data.
  absl::StatusOr<v1::EvalResponse> Call(const std::vector<std::string>& words,
                                        const CallOptions& options = {}) const;
  // Runs `content`, a script file's bytes as saved, under the name `path`. An
  // empty `encoding` goes by the byte-order mark, or else UTF-8.
  absl::StatusOr<v1::EvalResponse> EvalFile(
      std::string_view path, std::string_view content,
      std::string_view encoding = {}, const CallOptions& options = {}) const;
  absl::StatusOr<v1::EvalResponse> ExprString(
      std::string_view expression, const CallOptions& options = {}) const;
  // Gives the value in the type that the expression gave it.
  absl::StatusOr<v1::ExprObjResponse> ExprObj(
      std::string_view expression, const CallOptions& options = {}) const;
  // Runs `steps` in order, in one round trip, up to the first that fails.
  absl::StatusOr<v1::EvalBatchResponse> EvalBatch(
      const std::vector<v1::Step>& steps,
      const CallOptions& options = {}) const;

  // Makes this program the session's host, for the life of the result.
  absl::StatusOr<Attachment> Attach(AttachOptions options = {}) const;
  // What could finish the last word of `text`. A busy session makes it time
  // out.
  absl::StatusOr<v1::CompleteResponse> Complete(std::string_view text) const;

  // Write and read a file in the session's own tree. A large one is written in
  // pieces, and `on_sent` is told the size of each.
  absl::Status PutFile(std::string_view path, std::string_view content,
                       const std::function<void(size_t)>& on_sent = {}) const;
  absl::StatusOr<std::string> GetFile(std::string_view path) const;

  // A copy, made as by Client::CreateSession.
  absl::StatusOr<ClientSession> Fork(std::string_view name = {},
                                     const v1::Limits& limits = {},
                                     bool durable = false) const;
  // A snapshot of all its state, for Client::ImportSession.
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

// A connection to one server, made on first use. Copies share it. Responses may
// be of any size.
class Client {
 public:
  static constexpr std::chrono::seconds kDefaultTimeout{10};

  // `address` is HOST:PORT or unix:PATH. `timeout` bounds each call on the
  // client and the deletion of a session; the server bounds evaluations.
  explicit Client(const std::string& address,
                  std::chrono::milliseconds timeout = kDefaultTimeout);

  // The same, with TLS or a token. It fails, with INVALID_ARGUMENT, only if
  // `credentials` are malformed or would expose the token.
  static absl::StatusOr<Client> Create(
      const std::string& address, const Credentials& credentials,
      std::chrono::milliseconds timeout = kDefaultTimeout);

  // A new session that ends with the object. With no name, it gets one that
  // cannot be guessed. A durable one outlives its server.
  absl::StatusOr<ClientSession> CreateSession(std::string_view name = {},
                                              const v1::Limits& limits = {},
                                              bool durable = false) const;
  // The same, with the state that a snapshot holds.
  absl::StatusOr<ClientSession> ImportSession(std::string_view snapshot,
                                              std::string_view name = {},
                                              const v1::Limits& limits = {},
                                              bool durable = false) const;
  // The session called `name`, which must exist. It is kept.
  absl::StatusOr<ClientSession> FindSession(std::string_view name) const;
  // The same, but it is made if there is none.
  absl::StatusOr<ClientSession> OpenSession(std::string_view name,
                                            const v1::Limits& limits = {},
                                            bool durable = false) const;

  // Every page of the list.
  absl::StatusOr<std::vector<v1::Session>> ListSessions() const;
  absl::Status DeleteSession(std::string_view id) const;
  // Stops the session's running evaluation. Returns whether there was one.
  absl::StatusOr<bool> Interrupt(std::string_view id) const;

  // OK if the standard health service says that the server is serving.
  absl::Status CheckHealth() const;

 private:
  friend class ClientSession;
  explicit Client(std::shared_ptr<Connection> connection);

  std::shared_ptr<Connection> connection_;
};

}  // namespace tcleval

#endif  // CLIENT_CLIENT_H_
