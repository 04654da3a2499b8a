#include "interp/io/channel_handler.h"

#include "interp/value/text.h"

namespace tcl {
namespace {

constexpr std::string_view kDirectionNames[] = {"read", "write"};

}  // namespace

Value DirectionNames(Directions directions) {
  List names;
  if ((directions & kReadable) != 0) names.Append(kDirectionNames[0]);
  if ((directions & kWritable) != 0) names.Append(kDirectionNames[1]);
  return std::move(names).ToValue();
}

Code GetDirections(Interp& in, const Value& names, std::string_view what,
                   Directions* directions) {
  List words;
  TCL_TRY(GetList(in, names, &words));
  if (words.empty()) return in.Error(Cat("bad ", what, " list: is empty"));
  *directions = 0;
  for (const Value& word : words) {
    int index = 0;
    TCL_TRY(GetOption(in, word, kDirectionNames, &index, what));
    *directions |= index == 0 ? kReadable : kWritable;
  }
  return kOk;
}

Code ChannelHandler::Initialize(Directions directions) {
  Interp& in = *interp_;
  List names;
  TCL_TRY(GetList(in, prefix_, &names));
  Value answer;
  const IoStatus status =
      Call("initialize", {DirectionNames(directions)}, &answer);
  if (!status.ok()) return status.Raise(in, "");

  const String lead =
      Cat("chan handler \"", prefix_, " initialize\" returned ");
  if (!ToList(answer, &names)) return in.Error(Cat(lead, "non-list: ", answer));
  for (size_t i = names.size(); i > 0; --i) {
    int index = 0;
    if (GetOption(in, names[i - 1], methods_, &index, "method",
                  Match::kExact) != kOk) {
      in.Ok(Cat(lead, in.result()));
      return kError;
    }
    supported_ |= 1U << index;
  }
  if (Has("initialize") && Has("finalize")) return kOk;
  return Reject("does not support all required methods");
}

bool ChannelHandler::Has(std::string_view method) const {
  return (supported_ >> FindOption(method, methods_, Match::kExact) & 1) != 0;
}

Code ChannelHandler::Reject(std::string_view complaint) const {
  return interp_->Error(Cat("chan handler \"", prefix_, "\" ", complaint));
}

Code ChannelHandler::RequireBoth(std::string_view method,
                                 std::string_view needed) const {
  if (!Has(method) || Has(needed)) return kOk;
  return Reject(Cat("supports \"", method, "\" but not \"", needed, "\""));
}

IoStatus ChannelHandler::Call(std::string_view method,
                              std::initializer_list<Value> arguments,
                              Value* result) const {
  Interp& in = *interp_;
  if (in.is_deleted) return IoStatus::Failure("Owner lost");
  List words;
  ToList(prefix_, &words);
  words.Append(method);
  words.Append(handle_);
  words.AppendAll(Args(arguments.begin(), arguments.size()));

  const SavedCompletion saved(in);
  const YieldBarrier barrier(in);
  const FrameScope global(in, in.global_frame());
  const Code code = in.Invoke(words.elements());
  if (code == kOk) {
    if (result != nullptr) *result = in.TakeResult();
    return {};
  }
  if (code != kError) {
    in.ResetResult();
    in.Error(Cat("chan handler returned bad code: ", static_cast<int>(code)));
    in.LogCommand(words.ToValue().str());
  }
  in.AddErrorInfo(Cat("\n    (chan handler subcommand \"", method, "\")"));
  return IoStatus::FromError(in);
}

}  // namespace tcl
