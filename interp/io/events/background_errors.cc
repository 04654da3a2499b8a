#include "interp/io/events/background_errors.h"

#include "interp/io/channels/channel_registry.h"
#include "interp/io/events/event_loop.h"
#include "interp/value/text.h"
#include "interp/vm/archive.h"
#include "interp/vm/convert.h"
#include "interp/vm/dirty_flag.h"
#include "interp/vm/interp.h"
#include "interp/vm/return_options.h"
#include "interp/vm/variables/variables.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

struct BackgroundErrors final : Extension {
  Value Save(Saver& /*saver*/, Interp& /*in*/) const override {
    return Record(kSavedBackgroundErrors.kind, handler,
                  List(waiting.elements().subspan(next)));
  }

  Value handler{"::tcl::Bgerror"};
  // A queue of errors: each is a message and then its return options.
  List waiting;
  size_t next = 0;
};

// Writes a line to the session's standard error, as a last resort. It uses the
// registry, so it works even if `in` has no stderr in its own table.
void WriteToStderr(Interp& in, std::string_view text) {
  ChannelRegistry& registry = ChannelRegistry::Of(in);
  registry.EnsureStandardChannels(in.runtime().host());
  const Ref<Channel> channel = registry.Find("stderr");
  if (channel && channel->Write(Value(text), /*add_newline=*/true).ok()) {
    static_cast<void>(channel->Flush());
  }
}

Code GetIntOption(Interp& in, const Dict& options, std::string_view key,
                  int* n) {
  if (const Value* value = options.Find(key)) return GetInt(in, *value, n);
  return in.Error(Cat("missing return option \"", key, "\""),
                  {"TCL", "ARGUMENT", "MISSING"});
}

// Sets errorInfo and errorCode, where `bgerror` looks for the details.
void ShowError(Interp& in, const Value& info, const Value* code) {
  in.ResetResult();
  SetVar(in, GlobalVar("errorInfo"), info);
  SetVar(in, GlobalVar("errorCode"), code == nullptr ? Value("NONE") : *code);
  in.completion = {};
}

Value MessageFor(int code, const Value& result) {
  switch (code) {
    case kError:
      return result;
    case kBreak:
      return Value("invoked \"break\" outside of a loop");
    case kContinue:
      return Value("invoked \"continue\" outside of a loop");
    default:
      return Value(Cat("command returned bad code: ", code));
  }
}

}  // namespace

Value BackgroundErrorHandler(Interp& in) {
  return in.State<BackgroundErrors>().handler;
}

void SetBackgroundErrorHandler(Interp& in, const Value& prefix) {
  in.State<BackgroundErrors>().handler = prefix;
}

void ReportBackgroundError(Interp& in, Code code) {
  if (in.is_deleted) return;
  const List error = {in.result(), GetReturnOptions(in, code).ToValue()};
  MarkStructureDirty();
  EventLoop::Of(in).HandleErrorsWhenIdle(in);
  in.State<BackgroundErrors>().waiting.AppendAll(error.elements());
  in.ResetResult();
}

Code RunHandler(Interp& in, const Value& script, std::string_view context) {
  if (in.is_deleted) return kOk;
  const Ref<Interp> keep = &in;
  const SavedCompletion saved(in);
  const YieldBarrier barrier(in);
  const bool is_outermost = in.stack.top == nullptr;
  const Code code = in.EvalGlobal(script);
  // Once the outermost script has ended, a cancellation has nothing left to
  // unwind.
  if (is_outermost && in.watchdog == nullptr) in.is_unwinding = false;
  if (code != kOk) {
    if (!context.empty()) in.AddErrorInfo(context);
    ReportBackgroundError(in, code);
  }
  return code;
}

void HandleBackgroundErrors(Interp& in) {
  if (in.is_deleted) return;
  const Ref<BackgroundErrors> errors = &in.State<BackgroundErrors>();
  const SavedCompletion saved(in);
  const YieldBarrier barrier(in);
  const FrameScope global(in, in.global_frame());
  while (errors->next < errors->waiting.size() && !in.is_deleted) {
    Poll();
    List words;
    ToList(errors->handler, &words);
    words.AppendAll(errors->waiting.elements().subspan(errors->next, 2));
    errors->next += 2;
    const Code code = in.Invoke(words.elements());
    if (code == kBreak) break;
    if (code == kError && !in.is_safe && !in.is_deleted) {
      WriteToStderr(in, Cat("error in background error handler:\n",
                            *GetReturnOptions(in, code).Find("-errorinfo")));
    }
    in.ResetResult();
  }
  errors->waiting = {};
  errors->next = 0;
}

Code DefaultBackgroundErrorHandler(Interp& in, Args args) {
  Dict options;
  int level = 0;
  int code = 0;
  TCL_TRY(GetDict(in, args[2], &options));
  TCL_TRY(GetIntOption(in, options, "-level", &level));
  TCL_TRY(GetIntOption(in, options, "-code", &code));
  if (level != 0) code = kReturn;
  if (code == kOk) return in.Ok();

  const Value message = MessageFor(code, args[1]);
  const Value* given_info = options.Find("-errorinfo");
  const Value* error_code = options.Find("-errorcode");
  Value info =
      code == kError && given_info != nullptr ? Value::Empty() : message;
  if (given_info != nullptr) info.Append(*given_info);
  ShowError(in, info, error_code);

  const FrameScope global(in, in.global_frame());
  const Value name("bgerror");
  Code outcome = in.Invoke({name, message});
  if (outcome == kError && in.is_safe) {
    if (const Ref<Command>* hidden = in.hidden_commands.Find(name)) {
      const Ref<Command> command = *hidden;
      ShowError(in, info, error_code);
      in.InvokeUnlogged(List{name, message}.elements(), nullptr, command.get());
    }
  } else if (outcome == kError && !in.is_deleted) {
    WriteToStderr(in,
                  FindCommand(in, name) == nullptr
                      ? Cat(info)
                      : Cat("bgerror failed to handle background error.\n"
                            "    Original error: ",
                            message, "\n    Error in bgerror: ", in.result()));
  }
  in.ResetResult();
  return outcome == kError ? kOk : outcome;
}

namespace {

void LoadBackgroundErrors(Loader& /*loader*/, Interp& in, Fields& saved) {
  auto& errors = in.State<BackgroundErrors>();
  errors.handler = saved.Next();
  errors.waiting = saved.NextList();
  Require(
      !Fields::AsList(errors.handler).empty() && errors.waiting.size() % 2 == 0,
      "a background error is malformed");
}

}  // namespace

const SavedType kSavedBackgroundErrors = {
    .kind = SavedKind{36}, .load_interp_extension = LoadBackgroundErrors};

}  // namespace tcl
