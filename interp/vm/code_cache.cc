#include "interp/vm/code_cache.h"

#include "interp/compile/compile.h"
#include "interp/value/text.h"
#include "interp/vm/calls/activation.h"
#include "interp/vm/namespaces/ensemble.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

std::string_view Unrooted(std::string_view name) {
  return name.substr(name.starts_with("::") ? 2 : 0);
}

// Tells the compiler which names still mean the original built-ins in a
// namespace. It marks those commands as inlined, so that a later change to one
// invalidates the code.
class Resolver final : public CommandResolver {
 public:
  Resolver(Interp& in, Namespace& ns) : in_(in), ns_(ns) {}

  bool MayBeInlined(std::string_view name) override {
    const BuiltinNamespace::Member* member = FindMember(name);
    return member != nullptr ? member->inline_bit != 0
                             : Unrooted(name).starts_with("tcl::") &&
                                   MayInline(Unrooted(name));
  }

  Value Literal(std::string_view text) override {
    return in_.runtime().Intern(text);
  }

  Builtin FindBuiltin(std::string_view name, size_t arg_count) override {
    const BuiltinNamespace::Member* member = FindMember(name);
    const uint64_t bit = member != nullptr ? member->inline_bit : kQualifiedBit;
    const Builtin found = RelyOn(Find(name, bit), name, arg_count);
    if (found.command != nullptr && !name.starts_with("::")) inlined |= bit;
    return found;
  }

  Builtin FindSubcommand(std::string_view ensemble, std::string_view subcommand,
                         size_t arg_count) override {
    const BuiltinNamespace::Member* member = FindMember(ensemble);
    if (member == nullptr || member->ensemble == nullptr ||
        IsQualified(subcommand)) {
      return {};
    }
    Command* command = Find(ensemble, member->inline_bit);
    if (command == nullptr || !command->traces.empty() ||
        UnchangedEnsembleRow(*command) != member->ensemble) {
      return {};
    }
    const String name = Cat("::", member->ensemble->ns, "::", subcommand);
    const Builtin found = RelyOn(Find(name, 0), name, arg_count);
    if (found.command == nullptr) return {};
    command->is_inlined = true;
    if (!ensemble.starts_with("::")) inlined |= member->inline_bit;
    return found;
  }

  uint64_t inlined = 0;  // For Bytecode::inlined.

 private:
  const BuiltinNamespace::Member* FindMember(std::string_view name) const {
    return in_.runtime().builtins().global().commands.Find(Unrooted(name));
  }

  // Returns the command that `name` means in the global namespace, unless the
  // name is relative and this namespace shadows its inline bit.
  Command* Find(std::string_view name, uint64_t bit) {
    Namespace& global = in_.global_namespace();
    if (!name.starts_with("::") && (ns_.shadowed & bit) != 0) return nullptr;
    const QualifiedName where = ResolveName(in_, name, global);
    return where.ns == nullptr ? nullptr : where.ns->FindCommand(where.tail);
  }

  // Marks `command` as inlined and returns it, if it is the untraced built-in
  // `name` and accepts `arg_count` arguments.
  static Builtin RelyOn(Command* command, std::string_view name,
                        size_t arg_count) {
    if (command == nullptr || command->kind != Command::Kind::kBuiltin ||
        !command->traces.empty()) {
      return {};
    }
    const tcl::Builtin& row = static_cast<BuiltinCommand*>(command)->row;
    if (row.name != Unrooted(name) || std::cmp_less(arg_count, row.min_args) ||
        std::cmp_greater(arg_count, row.max_args)) {
      return {};
    }
    command->is_inlined = true;
    return {row.name, command};
  }

  Interp& in_;
  Namespace& ns_;
};

// Returns the session's own copy of a short script that has been evaluated
// before as another value, or null.
const Value* FindTwin(Interp& in, const Value& text) {
  constexpr size_t kLongest = 256;
  RecentTexts* recent =
      text.str().size() <= kLongest ? in.runtime().recent_texts() : nullptr;
  if (recent == nullptr) return nullptr;
  const uint32_t hash = text.hash();
  RecentTexts::Script& known =
      recent->scripts[hash % std::size(recent->scripts)];
  if (std::exchange(known.hash, hash) != hash) return nullptr;
  if (!known.text || known.text != text) known.text = Value(text.str());
  return &known.text;
}

}  // namespace

Ref<Bytecode> CompileFor(Interp& in, Namespace& ns, std::string_view source,
                         CodeKind kind, Args parameters) {
  Resolver resolver(in, ns);
  Ref<Bytecode> code =
      Compile(source, kind, parameters,
              {.inlines = !in.is_watched(),
               .checks_limits = in.watchdog != nullptr,
               .defers_reads =
                   in.shadowed == 0 && !in.runtime().has_loaded_read_traces},
              resolver);
  code->id = in.runtime().NewId();
  code->epoch = in.code_epoch;
  code->inlined =
      resolver.inlined | (code->deferred_reads.empty() ? 0 : kDeferredReadsBit);
  return code;
}

Ref<Bytecode> CodeOf(Interp& in, const Value& text, CodeKind kind) {
  Namespace& ns = in.current_namespace();
  if (Bytecode* code = text.cached<Bytecode>();
      code != nullptr && code->kind == kind && IsValid(*code, in, ns)) {
    return code;
  }
  const Value* twin = text.form() == Form::kNone ? FindTwin(in, text) : nullptr;
  Ref<Bytecode> code = twin == nullptr ? nullptr : twin->cached<Bytecode>();
  if (!code || code->kind != kind || !IsValid(*code, in, ns)) {
    code = CompileFor(in, ns, text.str(), kind);
    if (twin != nullptr) twin->Cache(code.get());
  }
  text.Cache(code.get());
  return code;
}

void DeoptimizeStaleCode(Interp& in) noexcept {
  in.stack.checked_invalidations = in.invalidations;
  for (Activation* running = InnermostActivation(in); running != nullptr;
       running = running->Previous()) {
    Bytecode& code = *running->code;
    if ((code.inlined & in.shadowed) != 0) code.UndeferReads();
    if (code.epoch != in.code_epoch ||
        (code.inlined & running->frame->ns->shadowed) != 0)
      code.Deoptimize();
  }
}

}  // namespace tcl
