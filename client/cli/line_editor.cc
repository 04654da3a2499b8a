#include "client/cli/line_editor.h"

#include <fcntl.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <utility>

#include "client/cli/console.h"

#if defined(__SANITIZE_ADDRESS__)
#include <sanitizer/lsan_interface.h>
#endif

namespace tcleval::cli {
namespace {

constexpr int kHistorySize = 1000;

// Sets the thread's locale for one scope. libedit decodes input by the locale,
// but the interpreter must not see the locale change. A null locale changes
// nothing.
class ScopedLocale {
 public:
  explicit ScopedLocale(locale_t locale) : previous_(uselocale(locale)) {}
  ~ScopedLocale() { uselocale(previous_); }

  ScopedLocale(const ScopedLocale&) = delete;
  ScopedLocale& operator=(const ScopedLocale&) = delete;

 private:
  locale_t previous_;
};

// Creates the history file and its folders, accessible only to the user.
// Returns the file's path, or "" if there is no usable file.
std::string PrepareHistoryFile() {
  std::string path = GetEnvironment("TCLEVAL_HISTORY");
  if (std::getenv("TCLEVAL_HISTORY") == nullptr) {
    std::string state = GetEnvironment("XDG_STATE_HOME");
    if (state.empty() && !GetEnvironment("HOME").empty())
      state = GetEnvironment("HOME") + "/.local/state";
    if (!state.empty()) path = state + "/tcleval/history";
  }
  for (size_t slash = 0; (slash = path.find('/', slash + 1)) != path.npos;) {
    mkdir(path.substr(0, slash).c_str(), 0700);
  }
  const int file =
      open(path.c_str(), O_WRONLY | O_CREAT | O_CLOEXEC | O_NONBLOCK, 0600);
  struct stat status = {};
  const bool is_usable = fstat(file, &status) == 0 && S_ISREG(status.st_mode);
  if (file >= 0) close(file);
  return is_usable ? path : "";
}

std::string_view CommonStart(const std::vector<std::string>& sorted) {
  const std::string_view first = sorted.front();
  const std::string_view last = sorted.back();
  size_t size =
      std::mismatch(first.begin(), first.end(), last.begin(), last.end())
          .first -
      first.begin();
  while (size < first.size() && !StartsCharacter(first[size])) --size;
  return first.substr(0, size);
}

std::string InColumns(std::vector<std::string> names) {
  constexpr size_t kMaxShown = 200;
  const size_t count = names.size();
  names.resize(std::min(count, kMaxShown));
  size_t width = 0;
  for (const std::string& name : names)
    width = std::max(width, CountCharacters(name) + 2);
  winsize window = {};
  ioctl(STDOUT_FILENO, TIOCGWINSZ, &window);
  const size_t columns =
      std::max<size_t>((window.ws_col > 0 ? window.ws_col : 80) / width, 1);
  std::string text;
  for (size_t i = 0; i < names.size(); ++i) {
    const bool ends_row = (i + 1) % columns == 0 || i + 1 == names.size();
    text += names[i];
    text.append(ends_row ? 1 : width - CountCharacters(names[i]),
                ends_row ? '\n' : ' ');
  }
  return count > kMaxShown ? text + "and more\n" : text;
}

}  // namespace

LineEditor::LineEditor(Completer completer)
    : completer_(std::move(completer)),
      history_file_(PrepareHistoryFile()),
      utf8_(newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr)) {
  const ScopedLocale locale(utf8_);
  history_ = history_init();
  HistEvent event;
  history(history_, &event, H_SETSIZE, kHistorySize);
  history(history_, &event, H_SETUNIQUE, 1);

  history(history_, &event, H_LOAD, history_file_.c_str());

  editor_ = el_init("tcleval", stdin, stdout, stderr);
  el_set(editor_, EL_CLIENTDATA, this);
  el_set(editor_, EL_PROMPT, &Prompt);
  el_set(editor_, EL_EDITOR, "emacs");
  el_set(editor_, EL_SIGNAL, 1);
  el_set(editor_, EL_HIST, history, history_);
  {
#if defined(__SANITIZE_ADDRESS__)
    // libedit never frees its copies of these two strings.
    const __lsan::ScopedDisabler known_leak;
#endif
    el_set(editor_, EL_ADDFN, "tcl-complete", "Complete the word", &OnTab);
  }
  el_set(editor_, EL_BIND, "^I", "tcl-complete", nullptr);
  el_set(editor_, EL_BIND, "^R", "em-inc-search-prev", nullptr);
  el_set(editor_, EL_BIND, "^W", "ed-delete-prev-word", nullptr);
  el_set(editor_, EL_BIND, "\033[3~", "ed-delete-next-char", nullptr);
  el_source(editor_, nullptr);  // Reads the user's ~/.editrc.
}

LineEditor::~LineEditor() {
  el_end(editor_);
  history_end(history_);
  if (utf8_ != nullptr) freelocale(utf8_);
}

LineEditor::Event LineEditor::ReadLine(const std::string& prompt,
                                       std::string* text) {
  const ScopedLocale locale(utf8_);
  prompt_ = prompt;
  earlier_lines_ = *text;
  // The terminal is put in editing mode first. libedit would show the prompt
  // before doing so, and keys typed in between would be echoed twice.
  el_set(editor_, EL_PREP_TERM, 1);
  int count = 0;
  const char* line = el_gets(editor_, &count);
  if (line == nullptr) {
    return count < 0 && errno == EINTR ? Event::kInterrupted
                                       : Event::kEndOfInput;
  }
  text->append(line);
  return Event::kLine;
}

void LineEditor::Remember(std::string command) {
  command.erase(command.find_last_not_of(" \t\n") + 1);
  if (command.empty()) return;
  const ScopedLocale locale(utf8_);
  HistEvent event;
  history(history_, &event, H_ENTER, command.c_str());
  if (history_file_.empty()) return;
  // The file is read again, to keep the commands that other running prompts
  // have added.
  History* saved = history_init();
  history(saved, &event, H_SETSIZE, kHistorySize);
  history(saved, &event, H_SETUNIQUE, 1);
  history(saved, &event, H_LOAD, history_file_.c_str());
  history(saved, &event, H_ENTER, command.c_str());
  history(saved, &event, H_SAVE, history_file_.c_str());
  history_end(saved);
}

LineEditor& LineEditor::Of(EditLine* editor) {
  void* self = nullptr;
  el_get(editor, EL_CLIENTDATA, &self);
  return *static_cast<LineEditor*>(self);
}

char* LineEditor::Prompt(EditLine* editor) { return Of(editor).prompt_.data(); }

unsigned char LineEditor::OnTab(EditLine* editor, int /*key*/) {
  return Of(editor).Complete();
}

unsigned char LineEditor::Complete() {
  const LineInfo* line = el_line(editor_);
  const std::string before(line->buffer, line->cursor);
  // A tab at the start of a line is inserted, so that pasted code keeps its
  // indentation.
  if (before.find_first_not_of(" \t") == std::string::npos) {
    el_insertstr(editor_, "\t");
    return CC_REFRESH;
  }
  const std::string text = earlier_lines_ + before;
  tcl::Suggestions found;
  {
    const ScopedLocale locale(LC_GLOBAL_LOCALE);
    found = completer_(text);
  }
  const size_t typed = CountCharacters(text) - found.replace_from;
  if (found.candidates.empty() || typed > CountCharacters(before))
    return CC_ERROR;
  std::string word(CommonStart(found.candidates));
  if (found.candidates.size() > 1 && CountCharacters(word) <= typed) {
    if (!Print("\n" + InColumns(found.candidates))) return CC_ERROR;
    return CC_REDISPLAY;
  }
  // A unique completion gets a space after it, unless it is a folder, a
  // namespace, a variable or a quoted word, which the user may want to
  // continue.
  const std::string_view kept = FirstCharacters(text, found.replace_from);
  if (found.candidates.size() == 1 && !word.ends_with('/') &&
      !word.ends_with("::") && !kept.ends_with('$') && !kept.ends_with("${") &&
      !kept.ends_with('"')) {
    word += ' ';
  }
  el_deletestr(editor_, static_cast<int>(typed));
  el_insertstr(editor_, word.c_str());
  return CC_REFRESH;
}

}  // namespace tcleval::cli
