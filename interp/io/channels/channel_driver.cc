#include "interp/io/channels/channel_driver.h"

#include "interp/io/files/posix_error.h"
#include "interp/vm/interp.h"
#include "interp/vm/return_options.h"

namespace tcl {

IoStatus IoStatus::Failure(std::string_view message, const Value& code) {
  IoStatus status = {EINVAL, Value(message)};
  if (code) status.options = {Value("-errorcode"), code};
  return status;
}

IoStatus IoStatus::FromError(Interp& in) {
  return {EINVAL, in.result(), GetReturnOptions(in, kError).ToList()};
}

Code IoStatus::Raise(Interp& in, std::string_view what) const {
  if (!message && what.empty()) {
    return ErrorWithPosixCode(in, PosixMessage(number), number);
  }
  if (!message) return PosixError(in, what, number);
  List all = options;
  all.AppendAll(
      List{Value("-code"), Value::Int(kError), Value("-level"), Value::Int(0)}
          .elements());
  in.ResetResult();
  Return(in, all.elements(), message);
  in.completion.is_logged = false;
  return kError;
}

}  // namespace tcl
