#include "client/cli/console.h"

#include <fcntl.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>

namespace tcleval::cli {
namespace {

// Returns whether a read or write that has just failed should be retried. If
// another program left the descriptor non-blocking, this waits until it is
// ready.
bool ShouldRetry(int descriptor, short event) {
  if (errno != EAGAIN) return errno == EINTR;
  pollfd ready = {.fd = descriptor, .events = event};
  poll(&ready, 1, -1);
  return true;
}

}  // namespace

void PrepareStandardStreams() {
  std::signal(SIGPIPE, SIG_IGN);
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) {
      open("/dev/null", stream == STDIN_FILENO ? O_WRONLY : O_RDONLY);
    }
  }
}

int WriteAll(int descriptor, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t count = write(descriptor, bytes.data(), bytes.size());
    if (count >= 0) {
      bytes.remove_prefix(count);
    } else if (!ShouldRetry(descriptor, POLLOUT)) {
      return errno;
    }
  }
  return 0;
}

int ReadAll(int descriptor, size_t max_size, std::string* bytes) {
  char buffer[1 << 16];
  while (true) {
    const ssize_t count = read(descriptor, buffer, sizeof buffer);
    if (count == 0) return 0;
    if (count > 0) {
      if (bytes->size() + count > max_size) return EFBIG;
      bytes->append(buffer, count);
    } else if (!ShouldRetry(descriptor, POLLIN)) {
      return errno;
    }
  }
}

bool Print(std::string_view bytes) {
  const int error = WriteAll(STDOUT_FILENO, bytes);
  if (error != 0 && error != EPIPE) {
    PrintDiagnostic(std::string("cannot write to stdout: ") +
                    std::strerror(error));
  }
  return error == 0;
}

void PrintError(std::string_view bytes) { WriteAll(STDERR_FILENO, bytes); }

void PrintDiagnostic(std::string_view message) {
  PrintError(std::string("tcleval: ").append(message).append("\n"));
}

std::string GetEnvironment(const char* name) {
  const char* value = std::getenv(name);
  return value != nullptr ? value : "";
}

bool ErrorsHaveColour() {
  const char* refusal = std::getenv("NO_COLOR");
  const char* terminal = std::getenv("TERM");
  return (refusal == nullptr || *refusal == '\0') && terminal != nullptr &&
         std::string_view(terminal) != "dumb" && isatty(STDERR_FILENO) != 0;
}

size_t CountCharacters(std::string_view text) {
  return std::count_if(text.begin(), text.end(), StartsCharacter);
}

std::string_view FirstCharacters(std::string_view text, size_t count) {
  const auto* end = std::find_if(text.begin(), text.end(), [&](char byte) {
    return StartsCharacter(byte) && count-- == 0;
  });
  return {text.begin(), end};
}

std::string Quoted(std::string_view text) {
  std::string quoted = "\"";
  for (const char c : text) {
    if (c == '"' || c == '\\') {
      quoted += '\\';
      quoted += c;
    } else if (c == '\n') {
      quoted += "\\n";
    } else if (static_cast<unsigned char>(c) < 0x20 || c == 0x7f) {
      char escape[8];
      std::snprintf(escape, sizeof escape, "\\u%04x", c);
      quoted += escape;
    } else {
      quoted += c;
    }
  }
  return quoted + '"';
}

}  // namespace tcleval::cli
