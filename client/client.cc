#include "client/client.h"

#include <utility>

#include "client/connection.h"
#include "common/refusal.h"

namespace tcleval {
namespace {

// The chunk size for files and snapshots. It is far below the largest request
// that a server accepts by default.
constexpr size_t kChunkBytes = size_t{1} << 20;

template <typename Request>
Request RequestFor(std::string_view session_id) {
  Request request;
  request.set_session_id(std::string(session_id));
  return request;
}

// The client picks a missing name itself, because a proxy routes calls by
// session name.
v1::CreateSessionRequest TargetOf(std::string_view name,
                                  const v1::Limits& limits, bool durable) {
  auto request =
      RequestFor<v1::CreateSessionRequest>(name.empty() ? RandomName() : name);
  *request.mutable_limits() = limits;
  request.set_durable(durable);
  return request;
}

}  // namespace

bool WasRefused(const absl::Status& status) { return IsRefusal(status); }

ClientSession::ClientSession(std::shared_ptr<Connection> connection,
                             v1::Session description)
    : connection_(std::move(connection)),
      description_(std::move(description)) {}

ClientSession& ClientSession::operator=(ClientSession&& other) noexcept {
  if (this != &other) {
    Close();
    connection_ = std::move(other.connection_);
    description_ = std::move(other.description_);
    kept_ = other.kept_;
  }
  return *this;
}

ClientSession::~ClientSession() { Close(); }

void ClientSession::Close() {
  if (connection_ && !kept_)
    Client(connection_).DeleteSession(id()).IgnoreError();
}

absl::StatusOr<v1::EvalResponse> ClientSession::Eval(
    std::string_view script, const CallOptions& options) const {
  auto request = RequestFor<v1::EvalRequest>(id());
  request.set_script(std::string(script));
  return connection_->Evaluate(&Stub::Eval, request, options,
                               description_.durable());
}

absl::StatusOr<v1::EvalResponse> ClientSession::Call(
    const std::vector<std::string>& words, const CallOptions& options) const {
  auto request = RequestFor<v1::CallRequest>(id());
  request.mutable_words()->Assign(words.begin(), words.end());
  return connection_->Evaluate(&Stub::Call, request, options,
                               description_.durable());
}

absl::StatusOr<v1::EvalResponse> ClientSession::EvalFile(
    std::string_view path, std::string_view content, std::string_view encoding,
    const CallOptions& options) const {
  auto request = RequestFor<v1::EvalFileRequest>(id());
  request.set_path(std::string(path));
  request.set_content(std::string(content));
  request.set_encoding(std::string(encoding));
  return connection_->Evaluate(&Stub::EvalFile, request, options,
                               description_.durable());
}

absl::StatusOr<v1::EvalResponse> ClientSession::ExprString(
    std::string_view expression, const CallOptions& options) const {
  auto request = RequestFor<v1::ExprRequest>(id());
  request.set_expression(std::string(expression));
  return connection_->Evaluate(&Stub::ExprString, request, options,
                               description_.durable());
}

absl::StatusOr<v1::ExprObjResponse> ClientSession::ExprObj(
    std::string_view expression, const CallOptions& options) const {
  auto request = RequestFor<v1::ExprRequest>(id());
  request.set_expression(std::string(expression));
  return connection_->Evaluate(&Stub::ExprObj, request, options,
                               description_.durable());
}

absl::StatusOr<v1::EvalBatchResponse> ClientSession::EvalBatch(
    const std::vector<v1::Step>& steps, const CallOptions& options) const {
  auto request = RequestFor<v1::EvalBatchRequest>(id());
  request.mutable_steps()->Assign(steps.begin(), steps.end());
  request.set_stop_on_error(true);
  return connection_->Evaluate(&Stub::EvalBatch, request, options,
                               description_.durable());
}

absl::StatusOr<Attachment> ClientSession::Attach(AttachOptions options) const {
  return Attachment::Open(connection_, id(), std::move(options));
}

absl::StatusOr<v1::CompleteResponse> ClientSession::Complete(
    std::string_view text) const {
  auto request = RequestFor<v1::CompleteRequest>(id());
  request.set_text(std::string(text));
  return connection_->CallWithDeadline(&Stub::Complete, request);
}

absl::Status ClientSession::PutFile(
    std::string_view path, std::string_view content,
    const std::function<void(size_t)>& on_sent) const {
  auto request = RequestFor<v1::PutFileRequest>(id());
  request.set_path(std::string(path));
  do {
    request.set_content(std::string(content.substr(0, kChunkBytes)));
    const auto response = connection_->CallQueued(&Stub::PutFile, request);
    if (const absl::Status& status = response.status(); !status.ok()) {
      // The file has changed if an earlier chunk was written.
      return request.append() ? WithoutRefusal(status) : status;
    }
    if (on_sent) on_sent(request.content().size());
    content.remove_prefix(request.content().size());
    request.set_append(true);
  } while (!content.empty());
  return absl::OkStatus();
}

absl::StatusOr<std::string> ClientSession::GetFile(
    std::string_view path) const {
  auto request = RequestFor<v1::GetFileRequest>(id());
  request.set_path(std::string(path));
  auto response = connection_->CallQueued(&Stub::GetFile, request);
  if (!response.ok()) return response.status();
  return std::move(*response->mutable_content());
}

absl::StatusOr<ClientSession> ClientSession::Fork(std::string_view name,
                                                  const v1::Limits& limits,
                                                  bool durable) const {
  auto request = RequestFor<v1::ForkSessionRequest>(id());
  *request.mutable_target() = TargetOf(name, limits, durable);
  auto description = connection_->CallQueued(&Stub::ForkSession, request);
  if (!description.ok()) return description.status();
  return ClientSession(connection_, *std::move(description));
}

absl::StatusOr<std::string> ClientSession::Export() const {
  grpc::ClientContext context;
  connection_->Prepare(&context, id());
  const auto reader = connection_->stub().ExportSession(
      &context, RequestFor<v1::SessionRequest>(id()));
  std::string snapshot;
  for (v1::SnapshotChunk chunk; reader->Read(&chunk);) snapshot += chunk.data();
  if (absl::Status status = ToAbsl(reader->Finish(), context); !status.ok())
    return status;
  return snapshot;
}

Client::Client(const std::string& address, std::chrono::milliseconds timeout)
    : Client(std::make_shared<Connection>(address, Credentials(), timeout)) {}

Client::Client(std::shared_ptr<Connection> connection)
    : connection_(std::move(connection)) {}

absl::StatusOr<Client> Client::Create(const std::string& address,
                                      const Credentials& credentials,
                                      std::chrono::milliseconds timeout) {
  if (absl::Status status = CheckCredentials(address, credentials);
      !status.ok()) {
    return status;
  }
  return Client(std::make_shared<Connection>(address, credentials, timeout));
}

absl::StatusOr<ClientSession> Client::CreateSession(std::string_view name,
                                                    const v1::Limits& limits,
                                                    bool durable) const {
  auto description = connection_->CallWithDeadline(
      &Stub::CreateSession, TargetOf(name, limits, durable));
  if (!description.ok()) return description.status();
  return ClientSession(connection_, *std::move(description));
}

absl::StatusOr<ClientSession> Client::ImportSession(std::string_view snapshot,
                                                    std::string_view name,
                                                    const v1::Limits& limits,
                                                    bool durable) const {
  v1::ImportSessionRequest request;
  *request.mutable_target() = TargetOf(name, limits, durable);
  grpc::ClientContext context;
  connection_->Prepare(&context, request.target().session_id());
  v1::Session description;
  const auto writer = connection_->stub().ImportSession(&context, &description);
  do {
    request.set_data(std::string(snapshot.substr(0, kChunkBytes)));
    if (!writer->Write(request)) break;
    snapshot.remove_prefix(request.data().size());
    request.clear_target();
  } while (!snapshot.empty());
  writer->WritesDone();
  if (absl::Status status = ToAbsl(writer->Finish(), context); !status.ok())
    return status;
  return ClientSession(connection_, std::move(description));
}

absl::StatusOr<ClientSession> Client::FindSession(std::string_view name) const {
  if (name.empty()) return absl::InvalidArgumentError("the name is empty");
  auto description = connection_->CallWithDeadline(
      &Stub::GetSession, RequestFor<v1::SessionRequest>(name));
  if (!description.ok()) return description.status();
  ClientSession session(connection_, *std::move(description));
  session.Keep();
  return session;
}

absl::StatusOr<ClientSession> Client::OpenSession(std::string_view name,
                                                  const v1::Limits& limits,
                                                  bool durable) const {
  absl::StatusOr<ClientSession> session = FindSession(name);
  if (absl::IsNotFound(session.status()))
    session = CreateSession(name, limits, durable);
  // ALREADY_EXISTS means that another client created the session in between.
  if (absl::IsAlreadyExists(session.status())) session = FindSession(name);
  if (session.ok()) session->Keep();
  return session;
}

absl::StatusOr<std::vector<v1::Session>> Client::ListSessions() const {
  constexpr int kPageSize = 1000;
  std::vector<v1::Session> sessions;
  v1::ListSessionsRequest request;
  request.set_page_size(kPageSize);
  do {
    const auto page =
        connection_->CallWithDeadline(&Stub::ListSessions, request);
    if (!page.ok()) return page.status();
    sessions.insert(sessions.end(), page->sessions().begin(),
                    page->sessions().end());
    request.set_page_token(page->next_page_token());
  } while (!request.page_token().empty());
  return sessions;
}

absl::Status Client::DeleteSession(std::string_view id) const {
  return connection_
      ->CallWithDeadline(&Stub::DeleteSession,
                         RequestFor<v1::SessionRequest>(id))
      .status();
}

absl::StatusOr<bool> Client::Interrupt(std::string_view id) const {
  const auto response = connection_->CallWithDeadline(
      &Stub::Interrupt, RequestFor<v1::SessionRequest>(id));
  if (!response.ok()) return response.status();
  return response->was_running();
}

absl::Status Client::CheckHealth() const { return connection_->CheckHealth(); }

}  // namespace tcleval
