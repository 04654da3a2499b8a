// Calls the Tcl command that implements a reflected channel (`chan create`) or
// transformation (`chan push`).
#ifndef INTERP_IO_CHANNEL_HANDLER_H_
#define INTERP_IO_CHANNEL_HANDLER_H_

#include <initializer_list>
#include <string_view>

#include "interp/io/channels/channel_driver.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"

namespace tcl {

// Returns `directions` as a list, such as {read write}.
Value DirectionNames(Directions directions);
// Parses a list such as {read write}. `what` is "mode" or "event", for the
// error message.
Code GetDirections(Interp& in, const Value& names, std::string_view what,
                   Directions* directions);

class ChannelHandler {
 public:
  // `methods` lists every method that a handler may support, and must have
  // static storage.
  ChannelHandler(Interp& in, Value prefix, Value handle, Names methods)
      : interp_(&in),
        prefix_(std::move(prefix)),
        handle_(std::move(handle)),
        methods_(methods) {}

  Interp& interp() const { return *interp_; }
  const Value& handle() const { return handle_; }

  // Calls the handler's `initialize` method to learn which methods it supports.
  // Runs Tcl code. An error is left in interp().
  Code Initialize(Directions directions);
  bool Has(std::string_view method) const;
  // Raises the error `chan handler "PREFIX" COMPLAINT`.
  Code Reject(std::string_view complaint) const;
  // Raises an error if the handler supports `method` but not `needed`.
  Code RequireBoth(std::string_view method, std::string_view needed) const;

  // Calls a method of the handler at global level, where it cannot yield. Runs
  // Tcl code, but preserves the interpreter's result.
  IoStatus Call(std::string_view method,
                std::initializer_list<Value> arguments = {},
                Value* result = nullptr) const;

  // Runs `check`, a function that parses a method's result, and returns any Tcl
  // error that it raises as an IoStatus. Preserves the interpreter's result.
  template <typename Check>
  IoStatus Convert(Check check) const {
    const SavedCompletion saved(*interp_);
    return check(*interp_) == kOk ? IoStatus() : IoStatus::FromError(*interp_);
  }

 private:
  const Ref<Interp> interp_;
  const Value prefix_;
  const Value handle_;
  const Names methods_;
  unsigned supported_ = 0;  // A bit for each of `methods_`.
};

}  // namespace tcl

#endif  // INTERP_IO_CHANNEL_HANDLER_H_
