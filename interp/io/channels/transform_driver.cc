#include "interp/io/channels/transform_driver.h"

#include <algorithm>
#include <cstdio>

namespace tcl {

void TransformDriver::StackOn(Ref<ChannelDriver> below, Directions directions,
                              std::string_view unread) {
  unread_ = unread;
  below_ = std::move(below);
  below_runs_scripts_ = below_->runs_scripts();
  below_can_seek_ = below_->can_seek();
  directions_below_ = directions;
}

IoStatus TransformDriver::SetBlocking(bool blocking) {
  CheckStack();
  return below_->SetBlocking(blocking);
}

IoStatus TransformDriver::SetOption(const Value& name, const Value& value) {
  CheckStack();
  return below_->SetOption(name, value);
}

IoStatus TransformDriver::GetOption(const Value& name, Value* value) {
  CheckStack();
  return below_->GetOption(name, value);
}

IoStatus TransformDriver::AppendOptions(List* names_and_values) {
  CheckStack();
  return below_->AppendOptions(names_and_values);
}

void TransformDriver::Watch(Directions events) {
  CheckStack();
  below_->Watch(events);
}

Directions TransformDriver::ready_events() const {
  CheckStack();
  return below_->ready_events() | (unread_.empty() ? 0 : kReadable);
}

IoStatus TransformDriver::ReadBelow(size_t limit, String* out) {
  CheckStack();
  Poll();
  if (unread_.empty()) return below_->Read(limit, out);
  out->append(unread_, 0, limit);
  unread_.erase(0, limit);
  return {};
}

IoStatus TransformDriver::WriteBelow(std::string_view bytes) {
  CheckStack();
  String joined = std::exchange(unsent_, {});
  if (!joined.empty()) bytes = joined.append(bytes);
  while (!bytes.empty()) {
    Poll();
    IoStatus status = below_->Write(&bytes);
    if (status.would_block()) break;
    if (!status.ok()) return status;
  }
  unsent_.insert(0, bytes);
  return {};
}

IoStatus TransformDriver::SeekBelow(int64_t offset, int origin,
                                    int64_t* position) {
  CheckStack();
  if (origin == SEEK_CUR && offset == 0) {
    TCL_TRY_IO(below_->Seek(0, SEEK_CUR, position));
    *position -= static_cast<int64_t>(unread_.size());
    return {};
  }
  if (origin == SEEK_CUR &&
      __builtin_sub_overflow(offset, unread_.size(), &offset)) {
    return {EINVAL};
  }
  unread_.clear();
  return below_->Seek(offset, origin, position);
}

}  // namespace tcl
