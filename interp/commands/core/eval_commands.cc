// Commands that evaluate their arguments, and `exit`.
#include "interp/commands/core/families.h"
#include "interp/io/channels/channel_registry.h"
#include "interp/vm/callback.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"

namespace tcl {
namespace {

Code EvalCommand(Interp& in, Args args) {
  return StartJoined(in, JoinScript(args.subspan(1)), args.subspan(1),
                     "\"eval\" body");
}

Code ExprCommand(Interp& in, Args args) {
  return StartExpression(in, ScriptOf(args.subspan(1)));
}

constexpr std::string_view kUplevelUsage = "?level? command ?arg ...?";

Code UplevelCommand(Interp& in, Args args) {
  Frame* frame = nullptr;
  bool is_level = false;
  TCL_TRY(GetFrame(in, args[1], &frame, &is_level));
  const Args words = args.subspan(is_level ? 2 : 1);
  if (words.empty()) return in.WrongArgs(args.first(1), kUplevelUsage);
  in.stack.frame = frame;
  return StartJoined(in, JoinScript(words), words, "\"uplevel\" body");
}

Code ExitCommand(Interp& in, Args args) {
  int status = 0;
  if (args.size() == 2) TCL_TRY(GetInt(in, args[1], &status));
  FlushAllChannels(in);
  throw Stopped{Stopped::kExit, status};
}

constexpr Builtin kCommands[] = {
    {"eval", 1, kMany, "arg ?arg ...?", EvalCommand},
    {"exit", 0, 1, "?returnCode?", ExitCommand},
    {"expr", 1, kMany, "arg ?arg ...?", ExprCommand},
    {"uplevel", 1, kMany, kUplevelUsage, UplevelCommand},
};

}  // namespace

Family EvalFamily() { return {.commands = kCommands}; }

}  // namespace tcl
