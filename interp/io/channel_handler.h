// The Tcl command behind a channel or a transformation that a script made.
#ifndef INTERP_IO_CHANNEL_HANDLER_H_
#define INTERP_IO_CHANNEL_HANDLER_H_

#include <initializer_list>
#include <string_view>

#include "interp/io/channels/channel_driver.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"

namespace tcl {

// Such as {read write}.
Value DirectionNames(Directions directions);
// The reverse. `what` is "mode" or "event", for the error.
Code GetDirections(Interp& in, const Value& names, std::string_view what,
                   Directions* directions);

class ChannelHandler {
 public:
  // `methods` are all that it could have, and have static storage.
  ChannelHandler(Interp& in, Value prefix, Value handle, Names methods)
      : interp_(&in),
        prefix_(std::move(prefix)),
        handle_(std::move(handle)),
        methods_(methods) {}

  Interp& interp() const { return *interp_; }
  const Value& handle() const { return handle_; }

  // Runs Tcl code: asks which methods it has. An error is left in `interp`.
  Code Initialize(Directions directions);
  bool Has(std::string_view method) const;
  // The error `chan handler "PREFIX" COMPLAINT`.
  Code Reject(std::string_view complaint) const;
  // The error, if it has the one method and not the other.
  Code RequireBoth(std::string_view method, std::string_view needed) const;

  // Runs Tcl code: a method, at global level, where it cannot yield. The
  // interpreter's result stays as it was.
  IoStatus Call(std::string_view method,
                std::initializer_list<Value> arguments = {},
                Value* result = nullptr) const;

  // Gives as a status the error, if any, of `check`, a function that reads what
  // a method has returned.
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
