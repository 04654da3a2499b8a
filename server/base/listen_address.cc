#include "server/base/listen_address.h"

#include <netdb.h>
#include <netinet/in.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <charconv>
#include <cstring>
#include <string_view>
#include <system_error>

#include "absl/strings/str_cat.h"

namespace tcleval {
namespace {

constexpr std::string_view kUnixPrefix = "unix:";

template <typename Address>
const Address& As(const sockaddr_storage& endpoint) {
  return reinterpret_cast<const Address&>(endpoint);
}

bool IsPort(std::string_view text) {
  uint16_t port = 0;
  const char* end = text.data() + text.size();
  auto [stop, error] = std::from_chars(text.data(), end, port);
  return error == std::errc() && stop == end;
}

bool IsLocalEndpoint(const sockaddr_storage& endpoint) {
  switch (endpoint.ss_family) {
    case AF_INET:
      return ntohl(As<sockaddr_in>(endpoint).sin_addr.s_addr) >> 24 ==
             IN_LOOPBACKNET;
    case AF_INET6:
      return IN6_IS_ADDR_LOOPBACK(&As<sockaddr_in6>(endpoint).sin6_addr);
    default:
      return endpoint.ss_family == AF_UNIX;
  }
}

// Calls bind or connect on a new socket. Returns 0, or an errno value.
int TrySocket(decltype(connect)* operation, const sockaddr_storage& endpoint) {
  const int fd = socket(endpoint.ss_family, SOCK_STREAM | SOCK_NONBLOCK, 0);
  if (fd < 0) return errno;
  const int on = 1;
  setsockopt(fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof(on));
  const socklen_t size =
      endpoint.ss_family == AF_UNIX ? sizeof(sockaddr_un) : sizeof(endpoint);
  const int error =
      operation(fd, &As<sockaddr>(endpoint), size) == 0 ? 0 : errno;
  close(fd);
  return error;
}

int TryUnix(const sockaddr_storage& endpoint) {
  const char* path = As<sockaddr_un>(endpoint).sun_path;
  struct stat status;
  if (stat(path, &status) != 0) {
    const int error = TrySocket(bind, endpoint);
    if (error == 0) unlink(path);
    return error;
  }
  if (!S_ISSOCK(status.st_mode)) return EEXIST;
  // A socket that refuses connections was left behind by a server that died,
  // and may be replaced.
  const int error = TrySocket(connect, endpoint);
  if (error == ECONNREFUSED) return 0;
  return error == 0 || error == EAGAIN ? EADDRINUSE : error;
}

// A host name may resolve to addresses that this machine lacks, such as ::1.
// One address that can be bound is enough, unless another server holds any of
// them.
int TryTcp(const std::vector<sockaddr_storage>& endpoints) {
  int result = EADDRNOTAVAIL;
  for (const sockaddr_storage& endpoint : endpoints) {
    const int error = TrySocket(bind, endpoint);
    if (error == EADDRINUSE) return error;
    if (result != 0) result = error;
  }
  return result;
}

}  // namespace

absl::Status ListenAddress::Parse(const std::string& text) {
  text_ = text;
  endpoints_.clear();
  return is_unix() ? ParseUnix() : ParseTcp();
}

absl::Status ListenAddress::ParseUnix() {
  const std::string path = text_.substr(kUnixPrefix.size());
  sockaddr_un address = {.sun_family = AF_UNIX};
  if (path.empty() || path.size() >= sizeof(address.sun_path)) {
    return absl::InvalidArgumentError(absl::StrCat(
        "a socket's path has 1 to ", sizeof(address.sun_path) - 1, " bytes"));
  }
  path.copy(address.sun_path, path.size());
  std::memcpy(&endpoints_.emplace_back(), &address, sizeof(address));
  return absl::OkStatus();
}

absl::Status ListenAddress::ParseTcp() {
  const size_t colon = text_.rfind(':');
  std::string host = text_.substr(0, colon);
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed) host = host.substr(1, host.size() - 2);
  if (colon == std::string::npos || host.empty() ||
      (!bracketed && host.find(':') != std::string::npos)) {
    return absl::InvalidArgumentError(
        "expected HOST:PORT, [IPV6]:PORT or unix:PATH");
  }
  const std::string port = text_.substr(colon + 1);
  if (!IsPort(port)) {
    return absl::InvalidArgumentError("a port is a number from 0 to 65535");
  }

  const addrinfo hints = {.ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (int error = getaddrinfo(host.c_str(), port.c_str(), &hints, &found)) {
    return absl::InvalidArgumentError(gai_strerror(error));
  }
  for (const addrinfo* entry = found; entry; entry = entry->ai_next) {
    std::memcpy(&endpoints_.emplace_back(), entry->ai_addr, entry->ai_addrlen);
  }
  freeaddrinfo(found);
  return absl::OkStatus();
}

bool ListenAddress::IsLocal() const {
  return std::all_of(endpoints_.begin(), endpoints_.end(), IsLocalEndpoint);
}

absl::Status ListenAddress::CheckFree() const {
  const int error = is_unix() ? TryUnix(endpoints_[0]) : TryTcp(endpoints_);
  if (error == 0) return absl::OkStatus();
  return absl::UnavailableError(std::generic_category().message(error));
}

std::string ListenAddress::WithPort(int port) const {
  if (is_unix()) return text_;
  return absl::StrCat(text_.substr(0, text_.rfind(':') + 1), port);
}

bool ListenAddress::is_unix() const { return text_.starts_with(kUnixPrefix); }

}  // namespace tcleval
