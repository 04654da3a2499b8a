// Reads lines from a terminal, with editing, history and completion.
#ifndef CLIENT_CLI_LINE_EDITOR_H_
#define CLIENT_CLI_LINE_EDITOR_H_

#include <histedit.h>

#include <clocale>
#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "interp/interpreter.h"

namespace tcleval::cli {

// The editor uses standard input and output, in UTF-8 whatever the locale.
class LineEditor {
 public:
  enum class Event { kLine, kInterrupted, kEndOfInput };

  // A completer receives the command typed so far, up to the cursor.
  using Completer = std::function<tcl::Suggestions(std::string_view text)>;

  explicit LineEditor(Completer completer);
  ~LineEditor();

  LineEditor(const LineEditor&) = delete;
  LineEditor& operator=(const LineEditor&) = delete;

  // Shows `prompt`, and appends the line with its newline to `text`. If a
  // signal that the process handles arrives, the line is discarded.
  Event ReadLine(const std::string& prompt, std::string* text);

  // Adds a command to the history, which is saved for later runs too.
  void Remember(std::string command);

 private:
  static LineEditor& Of(EditLine* editor);
  static char* Prompt(EditLine* editor);
  static unsigned char OnTab(EditLine* editor, int key);
  unsigned char Complete();

  const Completer completer_;
  const std::string history_file_;  // Empty if there is none.
  std::string earlier_lines_;  // The finished lines of the command being typed.
  locale_t utf8_;
  EditLine* editor_;
  History* history_;
  std::string prompt_;
};

}  // namespace tcleval::cli

#endif  // CLIENT_CLI_LINE_EDITOR_H_
