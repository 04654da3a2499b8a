#include "interp/children/aliases.h"

#include <cstddef>
#include <string_view>
#include <typeinfo>
#include <utility>

#include "interp/children/tree.h"
#include "interp/runtime/extension.h"
#include "interp/value/text.h"
#include "interp/vm/archive.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/command_lookup.h"
#include "interp/vm/return_options.h"

namespace tcl {
namespace {

class Alias;

// An interpreter's own aliases (`by_token`), and the aliases in any interpreter
// whose target it is (`incoming`).
struct Aliases final : Extension {
  void OnInterpDelete(Interp& in) override;
  void Clear() noexcept override;
  Value Save(Saver& saver, Interp& in) const override;

  Table<Alias*> by_token;
  Vector<Alias*> incoming;
};

// A command that runs `prefix_`, followed by its own arguments, in the target
// interpreter.
class Alias final : public Command {
 public:
  explicit Alias(Args prefix) : prefix_(prefix) {}
  ~Alias() override { Alias::Clear(); }

  Code Invoke(Interp& in, Args words) override;
  Code CheckRename(Interp& in, Namespace& new_ns,
                   std::string_view tail) override;
  void Clear() noexcept override;

  Value Save(Saver& saver) const override {
    return Record(kSavedAlias.kind, saver.IdOf(target_), prefix_);
  }

  void SetTarget(Interp& target);
  // Records that the loader is entering this alias in `aliases` under `token`.
  void LoadToken(Aliases& aliases, const Value& token) {
    Require(!source_aliases_, "an alias has two names");
    token_ = token;
    source_aliases_ = &aliases;
  }
  // Enters the alias in the table of `source`, and returns its token: `wanted`,
  // with "::" prepended as often as it takes to make it unique.
  const Value& Register(Interp& source, const Value& wanted);
  // Unlinks the alias from its target interpreter.
  void LeaveTarget() noexcept;
  // Whether the alias would end up calling itself, if it were named `tail` in
  // `home`.
  bool WouldLoop(Namespace& home, std::string_view tail) const;

  AliasTarget target() const { return {target_, prefix_}; }

 private:
  // Whether the name of the target command resolves to `tail` in `home`.
  bool Names(Namespace& home, std::string_view tail) const;
  // Returns the target command if that is an alias too, or else null.
  const Alias* Next() const;

  List prefix_;
  Interp* target_ = nullptr;
  Ref<Aliases> target_aliases_;
  size_t incoming_place_ = 0;
  Ref<Aliases> source_aliases_;
  Value token_;
};

void Aliases::OnInterpDelete(Interp& /*in*/) {
  while (!incoming.empty()) {
    const Ref<Alias> alias = incoming.back();
    alias->LeaveTarget();
    if (alias->is_deleted()) continue;
    const Ref<Interp> source = &alias->ns->interp;
    const YieldBarrier barrier(*source);
    DeleteCommand(*source, *alias);
  }
}

void Aliases::Clear() noexcept {
  while (!incoming.empty()) incoming.back()->LeaveTarget();
}

Value Aliases::Save(Saver& saver, Interp& /*in*/) const {
  return Record(kSavedAliases.kind,
                SaveTable(by_token, [&](const Alias* alias) {
                  return alias->is_deleted() ? Value() : saver.IdOf(alias);
                }));
}

void Alias::SetTarget(Interp& target) {
  target_aliases_ = &target.State<Aliases>();
  incoming_place_ = target_aliases_->incoming.size();
  target_aliases_->incoming.push_back(this);
  target_ = &target;
}

const Value& Alias::Register(Interp& source, const Value& wanted) {
  Aliases& aliases = source.State<Aliases>();
  token_ = Value(wanted.str());
  while (aliases.by_token.Find(token_) != nullptr) {
    Poll();
    token_ = Value(Cat("::", token_));
  }
  aliases.by_token[token_] = this;
  source_aliases_ = &aliases;
  return token_;
}

void Alias::LeaveTarget() noexcept {
  if (std::exchange(target_, nullptr) == nullptr) return;
  Vector<Alias*>& incoming = target_aliases_->incoming;
  incoming.back()->incoming_place_ = incoming_place_;
  incoming[incoming_place_] = incoming.back();
  incoming.pop_back();
  target_aliases_ = nullptr;
}

void Alias::Clear() noexcept {
  LeaveTarget();
  // The prefix's words may cache compiled code that refers to this alias, which
  // would be a reference cycle.
  prefix_ = {};
  if (source_aliases_) source_aliases_->by_token.Erase(token_);
  source_aliases_ = nullptr;
}

Code Alias::Invoke(Interp& in, Args words) {
  if (target_ == nullptr) return InvalidNameError(in, words[0]);
  Interp& target = *target_;
  const List prefix = prefix_;
  const Forwarding forwarding{.words = words,
                              .removed = 1,
                              .prefix = prefix.elements(),
                              .context = &target.global_namespace()};
  if (&target == &in) return StartForwarding(in, forwarding);

  CrossInterpCall cross_call(in, target);
  target.ResetResult();
  Code code =
      RunToEnd(target, [&] { return StartForwarding(target, forwarding); });
  if (cross_call.is_outermost()) {
    if (code == kReturn) code = UnwindReturn(target);
    if (code != kOk && code != kError) code = UnexpectedCode(target, code);
  }
  return cross_call.Finish(code);
}

bool Alias::Names(Namespace& home, std::string_view tail) const {
  if (target_ != &home.interp) return false;
  const QualifiedName place =
      ResolveName(*target_, prefix_[0].str(), target_->global_namespace());
  return place.ns == &home && place.tail == tail;
}

const Alias* Alias::Next() const {
  if (target_ == nullptr) return nullptr;
  const Command* command =
      FindCommand(*target_, prefix_[0], &target_->global_namespace());
  if (command == nullptr || typeid(*command) != typeid(Alias)) return nullptr;
  return static_cast<const Alias*>(command);
}

bool Alias::WouldLoop(Namespace& home, std::string_view tail) const {
  // The chain may run into a cycle that this alias is not part of, since
  // `interp expose` can create one. Brent's algorithm detects that: `marker`
  // moves up to the current link at each power of two.
  const Alias* marker = this;
  const Alias* link = this;
  for (size_t steps = 1; !link->Names(home, tail); ++steps) {
    Poll();
    link = link->Next();
    if (link == nullptr || link == this || link == marker) return false;
    if ((steps & (steps - 1)) == 0) marker = link;
  }
  return true;
}

Code LoopError(Interp& in, std::string_view name) {
  return in.Error(
      Cat("cannot define or rename alias \"", name, "\": would create a loop"),
      {"TCL", "OPERATION", "INTERP", "ALIASLOOP"});
}

Code Alias::CheckRename(Interp& in, Namespace& new_ns, std::string_view tail) {
  return WouldLoop(new_ns, tail) ? LoopError(in, tail) : kOk;
}

}  // namespace

void DefineGlobalCommand(Interp& in, const Value& name,
                         const Ref<Command>& command) {
  Namespace& context =
      IsQualified(name.str()) ? in.current_namespace() : in.global_namespace();
  const QualifiedName place =
      ResolveName(in, name.str(), context, /*create=*/true);
  if (place.ns != nullptr) DefineCommand(in, *place.ns, place.tail, command);
}

Code CreateAlias(Interp& in, Interp& source, const Value& name, Interp& target,
                 Args prefix) {
  const Ref<Alias> alias = New<Alias>(prefix);
  alias->SetTarget(target);
  DefineGlobalCommand(source, name, alias);
  // The alias may have replaced, and so deleted, the command that owns the
  // target interpreter.
  if (target.is_deleted || alias->is_deleted()) {
    DeleteCommand(source, *alias);
    return in.Error(Cat("cannot define or rename alias \"",
                        NameTail(name.str()), "\": interpreter deleted"));
  }
  if (alias->WouldLoop(*alias->ns, alias->name.str())) {
    DeleteCommand(source, *alias);
    return LoopError(in, NameTail(name.str()));
  }
  return in.Ok(alias->Register(source, name));
}

Code DeleteAlias(Interp& in, Interp& source, const Value& token) {
  Alias* const* found = source.State<Aliases>().by_token.Find(token);
  if (found == nullptr) {
    return in.Error(Cat("alias \"", token, "\" not found"),
                    {"TCL", "LOOKUP", "ALIAS", token.str()});
  }
  const Ref<Alias> alias = *found;
  DeleteCommand(source, *alias);
  return in.Ok();
}

AliasTarget FindAlias(Interp& source, const Value& token) {
  Alias* const* found = source.State<Aliases>().by_token.Find(token);
  return found == nullptr ? AliasTarget() : (*found)->target();
}

List AliasTokens(Interp& source) {
  return source.State<Aliases>().by_token.KeysInTclOrder();
}

namespace {

Command& LoadAlias(Loader& loader, Interp& /*in*/, Fields& saved) {
  const Value target_id = saved.Next();
  const List prefix = saved.NextList();
  Require(!prefix.empty(), "an alias stands for nothing");
  auto& alias = loader.Make<Alias>(prefix.elements());
  loader.Later([&loader, &alias, target_id] {
    if (Interp* target = loader.FindInterp(target_id)) alias.SetTarget(*target);
  });
  return alias;
}

void LoadAliases(Loader& loader, Interp& in, Fields& saved) {
  auto& aliases = in.State<Aliases>();
  LoadTable(saved.Nested(), &aliases.by_token,
            [&](const Value& token, const Value& id) {
              auto* alias = dynamic_cast<Alias*>(loader.FindCommand(in, id));
              Require(alias != nullptr, "a token is no alias's");
              alias->LoadToken(aliases, token);
              return alias;
            });
}

}  // namespace

const SavedType kSavedAlias = {.kind = SavedKind{15},
                               .load_command = LoadAlias};
const SavedType kSavedAliases = {.kind = SavedKind{32},
                                 .load_interp_extension = LoadAliases};

}  // namespace tcl
