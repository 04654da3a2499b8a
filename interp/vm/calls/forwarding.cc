#include "interp/vm/calls/forwarding.h"

#include <memory>

#include "interp/vm/calls/control.h"

namespace tcl {
namespace {

// Holds the rewritten words, and then the shown ones, directly after itself.
class ForwardedCall final : public Continuation {
 public:
  static size_t ValueCount(const Forwarding& from) {
    return from.prefix.size() + from.words.size() - from.removed +
           from.shown.size();
  }

  explicit ForwardedCall(const Forwarding& from)
      : Continuation(Kind::kForwardedCall),
        rewrite{.words = values(),
                .original = from.words,
                .removed = from.removed,
                .inserted = from.prefix.size()} {
    Value* out = values();
    for (const Value& word : from.prefix) new (out++) Value(word);
    for (const Value& word : from.words.subspan(from.removed))
      new (out++) Value(word);
    rewrite.shown = {out, from.shown.size()};
    for (const Value& word : from.shown) new (out++) Value(word);
  }
  ~ForwardedCall() override {
    std::destroy_n(values(), words().size() + rewrite.shown.size());
  }

  Code Start(Interp& in, Namespace* context, Command* command) {
    // One forwarding command can lead straight to another without end, so now
    // and then the start is left to the dispatch loop, which frees the native
    // stack.
    constexpr int kMostNested = 64;
    if (depth % kMostNested != kMostNested - 1)
      return StartCommand(in, words(), context, command);
    waiting_context_ = context != nullptr ? context : &in.current_namespace();
    waiting_command_ = command;
    return kOk;
  }

  Code Resume(Interp& in, Code code) override {
    if (!waiting_context_) return End(in, code);
    const Ref<Namespace> context = std::move(waiting_context_);
    return StartCommand(in, words(), context.get(), waiting_command_.get());
  }

  Args words() { return {values(), rewrite.shown.data()}; }

  Rewrite rewrite;

 private:
  Value* values() { return reinterpret_cast<Value*>(this + 1); }

  Ref<Namespace> waiting_context_;  // Null once the command has started.
  Ref<Command> waiting_command_;
};

}  // namespace

Code StartForwarding(Interp& in, const Forwarding& forwarding) {
  auto& call = PushWithRoom<ForwardedCall>(
      in, ForwardedCall::ValueCount(forwarding) * sizeof(Value), forwarding);
  return call.Start(in, forwarding.context, forwarding.command);
}

Rewrite* FindRewrite(Interp& in, const Value* words) {
  for (StackEntry* entry = in.stack.top;
       entry != nullptr && !entry->is_activation(); entry = entry->below) {
    if (entry->kind != StackEntry::Kind::kForwardedCall) continue;
    Rewrite& rewrite = static_cast<ForwardedCall*>(entry)->rewrite;
    if (rewrite.words == words && words != nullptr) return &rewrite;
  }
  return nullptr;
}

}  // namespace tcl
