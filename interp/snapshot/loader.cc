#include "interp/snapshot/loader.h"

#include <bitset>
#include <limits>
#include <utility>

#include "interp/children/safety.h"
#include "interp/snapshot/variable_loader.h"
#include "interp/value/utf8.h"
#include "interp/vm/archive.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

// Marks the built-ins that the saved namespace had used, so that they are not
// created again. The others are still created when they are first named.
void MarkUsedBuiltins(Namespace& ns, Fields saved) {
  using Members = BuiltinNamespace::Members;
  const auto mark = [&](const Members& members, const Value& name) {
    if (const auto* member = members.Find(name.str()))
      ns.interp.MarkBuiltinUsed(member->number);
  };
  const BuiltinNamespace& builtins = *ns.builtins();
  for (const auto& entry : ns.commands) mark(builtins.commands, entry.key);
  for (const auto& entry : ns.children) mark(builtins.children, entry.key);
  for (const Members* members :
       {&builtins.commands, &builtins.children, &builtins.variables}) {
    for (Fields names = saved.Nested(); names.has_more();)
      mark(*members, names.Next());
  }
}

const BuiltinNamespace* BuiltinsOf(const Namespace& ns) {
  if (ns.is_global()) return ns.builtins();
  if (ns.parent->builtins() == nullptr) return nullptr;
  const auto* member = ns.parent->builtins()->children.Find(ns.name.str());
  return member == nullptr ? nullptr : member->child;
}

// Loads a session in phases. For each interpreter it creates all namespaces,
// and then their variables and commands. Next it links variables, and finally
// it runs the steps that were passed to Later.
class SessionLoader final : public Loader {
 public:
  SessionLoader(Document& document, const SavedTypeTable& types)
      : document_(document), types_(types), variables_(document, types) {}

  ~SessionLoader() {
    for (const Ref<Command>& command : made_) {
      if (command->is_deleted() || command->table == &orphans_)
        DiscardCommand(*command);
    }
  }

  void Load(Interp& root, Baseline* baseline) {
    VmRuntime& runtime = root.runtime();
    Fields session =
        Claim(Value::Int(kSessionId), kSessionRecord, &runtime, nullptr);
    interps_.emplace_back(&root, Claim(session.Next(), kInterpRecord, root));
    runtime.precision.Set(static_cast<int>(
        session.Int(0, std::numeric_limits<double>::max_digits10)));
    LoadExtensionsLater(root, session.Nested(),
                        &SavedType::load_session_extension,
                        "the session has state of no known kind");
    for (size_t i = 0; i < interps_.size(); ++i) {
      const auto [in, saved] = interps_[i];
      LoadInterp(*in, saved);
    }
    variables_.MakeLinks();
    for (size_t i = 0; i < steps_.size(); ++i) {
      Poll();
      std::exchange(steps_[i], nullptr)();
    }
    root.command_count = document_.command_count;
    if (baseline == nullptr) return;
    FillBaseline(baseline);
    if (!session.has_more()) return;
    for (const Value& item : session.NextList())
      baseline->lost.push_back(ExportText(item.str()));
  }

  Ref<Interp> MakeChild(Interp& parent, const Value& id) override {
    Ref<Interp> child = New<Interp>(parent.runtime(), &parent);
    interps_.emplace_back(child, Claim(id, kInterpRecord, *child));
    return child;
  }

  Fields Claim(const Value& id, SavedKind kind,
               const RefCounted& object) override {
    return Claim(id, kind, &object, &object);
  }

  void ForgetField(const Value& id, size_t index) override {
    ToMutableList(document_.records.Find(id))->MutableElements()[index] =
        Value::Empty();
  }

  Interp* FindInterp(const Value& id) override {
    return Find<Interp>(id, kInterpRecord);
  }

  Namespace* FindNamespace(Interp& in, const Value& id) override {
    auto* ns = Find<Namespace>(id, kNamespaceRecord);
    return ns != nullptr && &ns->interp == &in ? ns : nullptr;
  }

  Command* FindCommand(Interp& in, const Value& id) override {
    auto* command = Find<Command>(id, kCommandRecord);
    return command != nullptr && !command->is_deleted() &&
                   &command->ns->interp == &in
               ? command
               : nullptr;
  }

  void Later(std::function<void()> step) override {
    steps_.push_back(std::move(step));
  }

 private:
  struct Claimed {
    SavedKind kind = kSessionRecord;
    const void* address = nullptr;
    const RefCounted* object = nullptr;
  };
  // The part of a namespace's record that cannot be loaded until all of the
  // interpreter's namespaces exist.
  struct Unfilled {
    Namespace* ns;
    Value builtins;
    Fields rest;
  };

  void Keep(Command& command) override { made_.emplace_back(&command); }

  Fields Open(const Value& id, SavedKind kind) const {
    Fields::AsInt(id);
    const Value* record = document_.records.Find(id);
    Require(record != nullptr && *record && claimed_.Find(id) == nullptr,
            "a record is missing, or has two owners");
    Fields fields(*record);
    Require(fields.Kind() == kind, "a record is of the wrong kind");
    return fields;
  }

  Fields Claim(const Value& id, SavedKind kind, const void* address,
               const RefCounted* object) {
    Fields fields = Open(id, kind);
    claimed_[id] = {kind, address, object};
    return fields;
  }

  template <typename T>
  T* Find(const Value& id, SavedKind kind) const {
    const Claimed* found = claimed_.Find(id);
    if (found == nullptr || found->kind != kind) return nullptr;
    return static_cast<T*>(const_cast<RefCounted*>(found->object));
  }

  // `role` selects the member of each SavedType that loads its record.
  template <typename Function>
  void LoadExtensionsLater(Interp& in, Fields records,
                           Function SavedType::*role,
                           const char* unknown_kind_error) {
    Later([this, &in, records, role, unknown_kind_error]() mutable {
      std::bitset<UINT8_MAX + 1> seen;
      while (records.has_more()) {
        Fields saved = records.Nested();
        const SavedKind kind = saved.Kind();
        Require(!seen[static_cast<size_t>(kind)], "some state is there twice");
        seen.set(static_cast<size_t>(kind));
        const Function load = types_.Find(kind).*role;
        Require(load != nullptr, unknown_kind_error);
        load(*this, in, saved);
      }
    });
  }

  // Creates a command from the part of its record that depends on its class.
  Command& MakeCommand(Interp& in, Fields saved) {
    const auto load = types_.Find(saved.Kind()).load_command;
    Require(load != nullptr, "a command is of no known kind");
    return load(*this, in, saved);
  }

  Command& LoadCommand(const Value& id, Namespace& ns, CommandTable& table,
                       const Value& key) {
    Interp& in = ns.interp;
    Fields saved = Open(id, kCommandRecord);
    Command& command = MakeCommand(in, saved.Nested());
    claimed_[id] = {kCommandRecord, &command, &command};
    Value name(key.str());
    Require(!IsQualified(name.str()), "a command has a bad name");
    table[name] = &command;
    command.name = std::move(name);
    command.ns = &ns;
    command.table = &table;
    ns.OnCommandAdded(command);

    for (Fields traces = saved.Nested(); traces.has_more();) {
      const Ref<CommandTrace> trace = New<CommandTrace>();
      trace->events = static_cast<unsigned>(
          traces.Int(0, 2 * CommandTrace::kLeaveStep - 1));
      trace->script = traces.Next();
      command.traces.push_back(trace);
    }
    if (Fields importers = saved.Nested(); importers.has_more()) {
      Later([this, &in, &command, importers]() mutable {
        while (importers.has_more()) {
          if (Command* importer = FindCommand(in, importers.Next()))
            importer->LoadSource(command);
        }
      });
    }
    return command;
  }

  void LoadCommands(Fields saved, Namespace& ns, CommandTable& table) {
    LoadTable(std::move(saved), &table,
              [&](const Value& name, const Value& id) {
                return Ref<Command>(&LoadCommand(id, ns, table, name));
              });
  }

  void LoadDisplaced(Interp& in, Fields saved) {
    while (saved.has_more()) {
      Namespace* home = FindNamespace(in, saved.Next());
      Require(home != nullptr, "a command has no namespace");
      const Value name = saved.Next();
      if (home->commands.Find(name) == nullptr) {
        LoadCommand(saved.Next(), *home, home->commands, name);
        continue;
      }
      // A script has taken the name, so the displaced command would not have
      // been restored when the client left.
      const Value id = saved.Next();
      Require(orphans_.Find(id) == nullptr, "a command has two names");
      LoadCommand(id, *home, orphans_, id);
    }
  }

  Vector<Unfilled> MakeNamespaces(Interp& in, const Value& global_id) {
    Namespace& global = in.global_namespace();
    Vector<Unfilled> all = {
        {&global, {}, Claim(global_id, kNamespaceRecord, global)}};
    for (size_t i = 0; i < all.size(); ++i) {
      Namespace& ns = *all[i].ns;
      all[i].builtins = all[i].rest.Optional();
      ns.SetBuiltins(all[i].builtins ? BuiltinsOf(ns) : nullptr);
      LoadTable(
          all[i].rest.Nested(), &ns.children,
          [&](const Value& name, const Value& id) {
            Require(!name.empty() && !IsQualified(name.str()),
                    "a namespace has a bad name");
            Namespace& child = ns.AddChild(name.str());
            all.push_back({&child, {}, Claim(id, kNamespaceRecord, child)});
            return Ref<Namespace>(&child);
          });
    }
    return all;
  }

  void FillNamespace(Namespace& ns, Fields& saved) {
    variables_.Load(saved.Next(), ns);
    ns.export_patterns = saved.NextList();
    ns.unknown_handler = saved.Optional();
    Vector<Ref<Namespace>> path;
    for (Fields ids = saved.Nested(); ids.has_more();) {
      if (Namespace* step = FindNamespace(ns.interp, ids.Next()))
        path.emplace_back(step);
    }
    if (!path.empty()) ns.SetPath(std::move(path));
    LoadCommands(saved.Nested(), ns, ns.commands);
  }

  void LoadInterp(Interp& in, Fields saved) {
    Vector<Unfilled> namespaces = MakeNamespaces(in, saved.Next());
    in.is_safe = saved.Bool();
    in.recursion_limit = static_cast<int>(saved.Int(1, INT32_MAX));
    in.command_count = saved.Int();
    in.script_path = saved.Next();
    in.last_error_stack = saved.NextList();
    for (Unfilled& item : namespaces) FillNamespace(*item.ns, item.rest);
    LoadCommands(saved.Nested(), in.global_namespace(), in.hidden_commands);
    LoadDisplaced(in, saved.Nested());
    for (const Unfilled& item : namespaces) {
      if (item.ns->builtins() != nullptr)
        MarkUsedBuiltins(*item.ns, Fields(item.builtins));
    }
    // This release may have more unsafe built-ins than the one that saved it.
    if (in.is_safe) WithholdUnsafeBuiltins(in);
    LoadExtensionsLater(in, saved.Nested(), &SavedType::load_interp_extension,
                        "an interpreter has state of no known kind");
  }

  void FillBaseline(Baseline* baseline) const {
    for (const auto& claimed : claimed_) {
      Poll();
      baseline->objects[Baseline::KeyOf(claimed.value.address)] = {
          Fields::AsInt(claimed.key), *document_.records.Find(claimed.key)};
    }
    variables_.WatchAll(*baseline);
    baseline->last_id = document_.last_id;
    baseline->cost = document_.cost;
  }

  Document& document_;
  const SavedTypeTable& types_;
  VariableLoader variables_;
  Table<Claimed> claimed_;  // By id.
  Vector<std::pair<Ref<Interp>, Fields>> interps_;
  Vector<Ref<Command>> made_;
  // Displaced commands whose names are taken. They are discarded after the
  // load.
  CommandTable orphans_;
  Vector<std::function<void()>> steps_;
};

}  // namespace

void LoadSession(Document document, const SavedTypeTable& types, Interp& root,
                 Baseline* baseline) {
  SessionLoader(document, types).Load(root, baseline);
}

}  // namespace tcl
