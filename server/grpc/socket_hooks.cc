#include "server/grpc/socket_hooks.h"

#include <dlfcn.h>
#include <openssl/ssl.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <atomic>
#include <cstdio>
#include <memory>
#include <span>
#include <unordered_map>

#include "common/mutex.h"
#include "server/grpc/request_guard.h"

namespace tcleval {
namespace {

// Returns the definition of `name` that this file's hides. Under a sanitizer,
// that is the sanitizer's own wrapper.
template <typename Function>
Function* Original(const char* name) {
  char wrapper[64];
  std::snprintf(wrapper, sizeof wrapper, "__interceptor_%s", name);
  void* found = dlsym(RTLD_DEFAULT, wrapper);
  return reinterpret_cast<Function*>(found != nullptr ? found
                                                      : dlsym(RTLD_NEXT, name));
}

// Thread-safe. A connection with TLS has two guards. The socket's sees only
// ciphertext, and so does nothing.
class Guards {
 public:
  Guards(size_t message_bytes, size_t total_bytes)
      : limits_(message_bytes, total_bytes),
        tls_slot_(SSL_get_ex_new_index(0, nullptr, nullptr, nullptr, Free)) {}

  void Add(int socket) ABSL_LOCKS_EXCLUDED(mutex_) {
    MutexLock lock(&mutex_);
    by_socket_[socket] = std::make_shared<RequestGuard>(&limits_);
  }
  void Remove(int socket) ABSL_LOCKS_EXCLUDED(mutex_) {
    MutexLock lock(&mutex_);
    by_socket_.erase(socket);
  }
  std::shared_ptr<RequestGuard> Find(int socket) ABSL_LOCKS_EXCLUDED(mutex_) {
    MutexLock lock(&mutex_);
    const auto found = by_socket_.find(socket);
    return found == by_socket_.end() ? nullptr : found->second;
  }

  // Returns null for a connection that this process made, as to its store.
  RequestGuard* Find(SSL* tls) {
    if (SSL_is_server(tls) == 0) return nullptr;
    if (SSL_get_ex_data(tls, tls_slot_) == nullptr)
      SSL_set_ex_data(tls, tls_slot_, new RequestGuard(&limits_));
    return static_cast<RequestGuard*>(SSL_get_ex_data(tls, tls_slot_));
  }

 private:
  static void Free(void* /*tls*/, void* guard, CRYPTO_EX_DATA* /*all*/,
                   int /*slot*/, int64_t /*unused*/, void* /*unused*/) {
    delete static_cast<RequestGuard*>(guard);
  }

  ArrivalLimits limits_;
  const int tls_slot_;
  Mutex mutex_;
  std::unordered_map<int, std::shared_ptr<RequestGuard>> by_socket_
      ABSL_GUARDED_BY(mutex_);
};

// Never freed, since the hooks are called until the process ends.
std::atomic<Guards*> guards;

template <typename Connection>
auto GuardOf(Connection connection) {
  Guards* const all = guards;
  return all == nullptr ? nullptr : all->Find(connection);
}

// Calls `visit` with each buffer that holds a part of the first `size` bytes.
template <typename Visitor>
void ForEachBuffer(const msghdr& message, size_t size, const Visitor& visit) {
  for (const iovec& buffer : std::span(message.msg_iov, message.msg_iovlen)) {
    const size_t used = std::min(size, buffer.iov_len);
    if (used > 0) visit(static_cast<char*>(buffer.iov_base), used);
    size -= used;
  }
}

}  // namespace

void GuardConnections(size_t message_bytes, size_t total_bytes) {
  guards = new Guards(message_bytes, total_bytes);
}

}  // namespace tcleval

// The libraries' declarations name their parameters with reserved words.
// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
extern "C" {

int accept4(int listener, sockaddr* address, socklen_t* size, int flags) {
  static auto* const original = tcleval::Original<decltype(accept4)>("accept4");
  const int socket = original(listener, address, size, flags);
  if (tcleval::Guards* all = tcleval::guards; all != nullptr && socket >= 0)
    all->Add(socket);
  return socket;
}

int close(int descriptor) {
  static auto* const original = tcleval::Original<decltype(close)>("close");
  if (tcleval::Guards* all = tcleval::guards) all->Remove(descriptor);
  return original(descriptor);
}

ssize_t recvmsg(int socket, msghdr* message, int flags) {
  static auto* const original = tcleval::Original<decltype(recvmsg)>("recvmsg");
  const ssize_t size = original(socket, message, flags);
  if (size <= 0 || (flags & (MSG_PEEK | MSG_ERRQUEUE)) != 0) return size;
  if (const auto guard = tcleval::GuardOf(socket)) {
    tcleval::ForEachBuffer(*message, size, [&](char* bytes, size_t count) {
      guard->Receive({bytes, count});
    });
  }
  return size;
}

ssize_t sendmsg(int socket, const msghdr* message, int flags) {
  static auto* const original = tcleval::Original<decltype(sendmsg)>("sendmsg");
  const ssize_t size = original(socket, message, flags);
  if (size <= 0) return size;
  if (const auto guard = tcleval::GuardOf(socket)) {
    tcleval::ForEachBuffer(*message, size, [&](char* bytes, size_t count) {
      guard->Send({bytes, count});
    });
  }
  return size;
}

int SSL_read(SSL* tls, void* buffer, int capacity) {
  static auto* const original =
      tcleval::Original<decltype(SSL_read)>("SSL_read");
  const int size = original(tls, buffer, capacity);
  if (tcleval::RequestGuard* guard = size > 0 ? tcleval::GuardOf(tls) : nullptr)
    guard->Receive({static_cast<char*>(buffer), static_cast<size_t>(size)});
  return size;
}

int SSL_write(SSL* tls, const void* buffer, int count) {
  static auto* const original =
      tcleval::Original<decltype(SSL_write)>("SSL_write");
  const int size = original(tls, buffer, count);
  if (tcleval::RequestGuard* guard = size > 0 ? tcleval::GuardOf(tls) : nullptr)
    guard->Send({static_cast<const char*>(buffer), static_cast<size_t>(size)});
  return size;
}

}  // extern "C"
// NOLINTEND(readability-inconsistent-declaration-parameter-name)
