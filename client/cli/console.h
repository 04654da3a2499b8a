// The CLI's standard streams and exit statuses. Nothing here is buffered, so
// its messages stay in order with what scripts write.
#ifndef CLIENT_CLI_CONSOLE_H_
#define CLIENT_CLI_CONSOLE_H_

#include <string>
#include <string_view>

namespace tcleval::cli {

inline constexpr int kExitOk = 0;
inline constexpr int kExitError = 1;
inline constexpr int kExitUsage = 2;
inline constexpr int kExitUnreachable = 3;

// Call this first in main. As in tclsh, a broken pipe becomes an error that a
// script can catch. A standard stream that is closed stays unusable, but no
// file or socket will be given its descriptor number.
void PrepareStandardStreams();

// Writes every byte. Returns 0, or an errno value.
int WriteAll(int descriptor, std::string_view bytes);

// Reads to the end of the input, and appends it to `bytes`. Returns 0 or an
// errno value, which is EFBIG if `bytes` would grow past `max_size`.
int ReadAll(int descriptor, size_t max_size, std::string* bytes);

// Writes to stdout. On failure it returns false and prints the reason, unless
// the reason is only that the reader of a pipe has left.
[[nodiscard]] bool Print(std::string_view bytes);

// Writes to stderr.
void PrintError(std::string_view bytes);

// Writes the line "tcleval: MESSAGE" to stderr.
void PrintDiagnostic(std::string_view message);

// Returns an environment variable's value, or "" if it is not set.
std::string GetEnvironment(const char* name);

// Whether stderr is a terminal that supports colours, and NO_COLOR is not set.
bool ErrorsHaveColour();

// These three work on UTF-8 text.
inline bool StartsCharacter(char byte) { return (byte & 0xC0) != 0x80; }
size_t CountCharacters(std::string_view text);
std::string_view FirstCharacters(std::string_view text, size_t count);

// Returns `text` in double quotes, escaped as a JSON string. The result is one
// line, and holds no ASCII control character.
std::string Quoted(std::string_view text);

}  // namespace tcleval::cli

#endif  // CLIENT_CLI_CONSOLE_H_
