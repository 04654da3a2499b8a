// Raising errors, and building errorInfo.
#include "interp/value/text.h"
#include "interp/value/utf8.h"
#include "interp/vm/calls/activation.h"
#include "interp/vm/calls/forwarding.h"
#include "interp/vm/dirty_flag.h"
#include "interp/vm/interp.h"
#include "interp/vm/return_options.h"

namespace tcl {
namespace {

Value MakeErrorCode(std::initializer_list<std::string_view> code) {
  List words;
  for (const std::string_view word : code) words.Append(word);
  return words.empty() ? Value() : std::move(words).ToValue();
}

// Resets the completion, except for the result and, as in tclsh, the line of
// the last error.
void ClearDetails(Completion& completion) {
  completion = {.result = std::move(completion.result),
                .error_line = completion.error_line};
}

// Returns the words that `rewrite` removed. One of them may be a parameter that
// was passed on, and that a later ensemble took as an abbreviated subcommand.
// Such a word is spelt in full, as it is in `later`.
List OriginalWords(const Rewrite& rewrite, Args later) {
  List words(rewrite.shown.empty() ? rewrite.original.first(rewrite.removed)
                                   : rewrite.shown);
  for (size_t i = 1; i < rewrite.inserted; ++i) {
    if (later[i].word() == rewrite.words[i].word()) continue;
    for (Value& word : words.MutableElements()) {
      if (word.word() == rewrite.words[i].word()) word = later[i];
    }
  }
  return words;
}

// Returns the frame that was created last. Under `uplevel`, that is not the
// current one.
const Frame& NewestFrame(const CallStack& stack) {
  const Frame* newest = stack.frame;
  for (const StackEntry* entry = stack.top; entry != nullptr;
       entry = entry->below) {
    const Frame* above = entry->frame;
    while (above->level > newest->level) above = above->caller;
    if (above != newest) break;
    newest = entry->frame;
    if (entry->is_activation() && static_cast<const Activation*>(entry)->proc)
      break;
  }
  return *newest;
}

}  // namespace

Code Interp::Error(std::string_view message,
                   std::initializer_list<std::string_view> code) {
  return Error(Value(message), MakeErrorCode(code));
}

Code Interp::Error(Value message, Value code) {
  ClearDetails(completion);
  completion.result = std::move(message);
  completion.error_code = std::move(code);
  completion.has_details = true;
  return kError;
}

Code Interp::WrongArgs(Args shown, std::string_view usage) {
  List words(shown);
  const Value* source = shown.data();
  for (const Rewrite* rewrite = nullptr;
       (rewrite = FindRewrite(*this, source)) != nullptr &&
       words.size() >= rewrite->inserted;) {
    words.Replace(0, rewrite->inserted,
                  OriginalWords(*rewrite, words.elements()).elements());
    source = rewrite->original.data();
  }
  String text;
  for (const Value& word : words) {
    if (&word == words.begin()) {
      text = word.str();
    } else {
      text += ' ';
      AppendQuoted(word.str(), /*is_first=*/true, &text);
    }
  }
  return Error(Cat("wrong # args: should be \"", text,
                   words.empty() || usage.empty() ? "" : " ", usage, '"'),
               {"TCL", "WRONGARGS"});
}

void Interp::SetErrorCode(std::initializer_list<std::string_view> code) {
  completion.error_code = MakeErrorCode(code);
  completion.has_details = true;
}

void Interp::AddErrorInfo(std::string_view text) {
  if (!completion.error_info) completion.error_info = completion.result;
  completion.has_details = true;
  if (!text.empty()) completion.error_info.Append(text);
}

void Interp::AddErrorLine(std::string_view what) {
  AddErrorInfo(Cat("\n    (", what, " line ", completion.error_line, ')'));
}

void Interp::LogCommand(std::string_view command) {
  constexpr size_t kCommandShown = 150;
  AddErrorInfo(
      Cat("\n    ",
          completion.error_info ? "invoked from within" : "while executing",
          "\n\"", FirstBytes(command, kCommandShown),
          command.size() > kCommandShown ? "...\"" : "\""));
  List& error_stack = completion.error_stack;
  if (error_stack.empty())
    error_stack.AppendAll({{Value("INNER"), Value(command)}});
  const Frame& newest = NewestFrame(stack);
  // The frame of a destructor has no words, and tclsh reports nothing for it.
  if (newest.words.empty()) return;
  if (&newest != stack.frame) {
    error_stack.AppendAll(
        {{Value("UP"), Value::Int(newest.level - stack.frame->level)}});
  } else if (newest.level > 0) {
    error_stack.AppendAll({{Value("CALL"), List(newest.words).ToValue()}});
  }
}

void Interp::FlushDetails() {
  if (!completion.error_stack.empty()) {
    last_error_stack = completion.error_stack;
    MarkStructureDirty();
  }
  // A `return -code error` that is caught while it is still a kReturn never
  // becomes an error, so it is not published.
  if ((completion.error_info || completion.error_code) &&
      completion.return_code != kError) {
    PublishError(*this);
  }
  ClearDetails(completion);
}

}  // namespace tcl
