#include "interp/snapshot/writer.h"

#include <algorithm>
#include <utility>

#include "interp/children/tree.h"
#include "interp/snapshot/patch.h"
#include "interp/snapshot/record_kinds.h"
#include "interp/snapshot/variable_writer.h"
#include "interp/value/text.h"
#include "interp/value/utf8.h"
#include "interp/vm/archive.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

constexpr size_t kMostNamedUnsaved = 100;
constexpr size_t kLongestShownName = 200;

// Builds the records of all state except variables, and writes those that
// differ from the baseline.
class StructureWriter final : public Saver {
 public:
  StructureWriter(FrameWriter& out, Differ& differ, VariableWriter& variables,
                  Baseline& baseline, bool watches)
      : out_(out),
        differ_(differ),
        variables_(variables),
        baseline_(baseline),
        watches_(watches) {}

  void Write(Interp& root) {
    VmRuntime& runtime = root.runtime();
    const size_t memory_before = runtime.used() - out_.charged();
    baseline_.unsaved.clear();
    const Value root_id = Include(root);
    while (!interps_.empty()) {
      Interp* in = interps_.back();
      interps_.pop_back();
      SaveInterp(*in);
    }
    objects_[Baseline::KeyOf(&runtime)].id = kSessionId;
    List session;
    AddFields(&session, kSessionRecord, root_id, runtime.precision.digits,
              SaveExtensions(runtime.extensions, root));
    if (unnamed_ > 0)
      baseline_.unsaved.push_back(std::to_string(unnamed_) + " more");
    if (List missing = ListMissing(); !missing.empty())
      AddFields(&session, std::move(missing));
    Put(&runtime, std::move(session).ToValue());
    for (const auto& old : baseline_.objects) {
      const SavedObject* now = objects_.Find(old.key);
      if (!old.value.record || (now != nullptr && now->record)) continue;
      out_.PutTag(FrameOp::kDrop);
      out_.PutNumber(old.value.id);
    }
    baseline_.overhead =
        std::max(runtime.used() - out_.charged(), memory_before) -
        memory_before + namespace_count_ * sizeof(VarJournal);
    baseline_.objects = std::move(objects_);
  }

  Value IdOf(const RefCounted* object) override {
    return Value::Int(object == nullptr ? 0 : EntryFor(object).id);
  }

  void Put(const RefCounted& object, Value record) override {
    Put(&object, std::move(record));
  }

  void PutWithBytes(const RefCounted& object, Value record, size_t index,
                    std::string_view bytes,
                    std::optional<RangeLog>* changes) override {
    const SavedObject* old = baseline_.objects.Find(Baseline::KeyOf(&object));
    const int64_t id = EntryFor(&object).id;
    // With no changes on record, `object` is new, whatever was at its address.
    if (old == nullptr || !old->record || !*changes ||
        !PatchBytes(id, old->record, record, index, bytes, **changes)) {
      BeginRecord(id, Change::kValue);
      out_.PutRecordWithBytes(record, index, bytes);
    }
    if (!watches_) return;
    EntryFor(&object).record = std::move(record);
    changes->emplace().Reset(bytes.size());
  }

  Value Include(Interp& child) override {
    interps_.push_back(&child);
    return IdOf(&child);
  }

  void IncludeDisplaced(Command& command, Namespace& home,
                        const Value& name) override {
    CheckStack();
    if (const Value id = SaveCommand(command); id && home.is_live())
      AddFields(&displaced_, IdOf(&home), name, id);
  }

  Value Refuse(Interp& in, std::string_view kind, const Value& name) override {
    if (baseline_.unsaved.size() == kMostNamedUnsaved) {
      ++unnamed_;
      return {};
    }
    String text =
        Cat(kind, " \"", Abbreviate(name.str(), kLongestShownName), '"');
    if (in.parent != nullptr) {
      Append(&text, " in interpreter \"",
             Abbreviate(in.State<InterpNode>().name.str(), kLongestShownName),
             '"');
    }
    baseline_.unsaved.push_back(ExportText(text));
    return {};
  }

 private:
  using SavedObject = Baseline::SavedObject;

  // Describes what a session that is loaded from this frame will have lost.
  List ListMissing() const {
    List missing;
    for (const auto* items : {&baseline_.lost, &baseline_.unsaved}) {
      for (const std::string& item : *items) missing.Append(ImportValue(item));
    }
    return missing;
  }

  SavedObject& EntryFor(const void* object) {
    const Value key = Baseline::KeyOf(object);
    SavedObject& entry = objects_[key];
    if (entry.id == 0) {
      const SavedObject* old = baseline_.objects.Find(key);
      entry.id = old != nullptr ? old->id : ++baseline_.last_id;
    }
    return entry;
  }

  void Put(const void* object, Value record) {
    SavedObject& entry = EntryFor(object);
    const SavedObject* old = baseline_.objects.Find(Baseline::KeyOf(object));
    const Value before = old != nullptr ? old->record : Value();
    if (!differ_.AreSame(before, record)) {
      const Value patch = differ_.MakePatch(before, record);
      BeginRecord(entry.id, patch ? Change::kPatch : Change::kValue);
      out_.PutValue(patch ? patch : record, /*is_record=*/true);
    }
    if (watches_) entry.record = std::move(record);
  }

  void BeginRecord(int64_t id, Change change) {
    out_.PutTag(FrameOp::kRecord);
    out_.PutNumber(id);
    out_.PutTag(change);
  }

  // Writes the changes to a record that has bytes, as patches. Returns false if
  // it is better written whole.
  bool PatchBytes(int64_t id, const Value& before, const Value& record,
                  size_t index, std::string_view bytes,
                  const RangeLog& changes) {
    const Vector<RangeLog::Splice> splices = changes.Splices(bytes.size());
    if (splices.size() == 1 && splices[0].inserted == bytes.size())
      return false;
    List old_fields;
    ToList(before, &old_fields);
    const List& fields = List::Of(record);
    if (old_fields.size() != fields.size()) return false;
    const auto write = [&](size_t field, Value patch) {
      BeginRecord(id, Change::kPatch);
      out_.PutValue(PatchOfElement(field, std::move(patch)),
                    /*is_record=*/true);
    };
    for (size_t i = 0; i < fields.size(); ++i) {
      if (!differ_.AreSame(old_fields[i], fields[i]))
        write(i, differ_.PatchOrReplace(old_fields[i], fields[i]));
    }
    for (const RangeLog::Splice& splice : splices)
      write(index, differ_.PatchSplice(splice, bytes, /*is_text=*/false));
    return true;
  }

  List SaveExtensions(const Extensions& extensions, Interp& in) {
    List records;
    for (const Ref<Extension>& extension : extensions.all()) {
      if (Value record = extension->Save(*this, in))
        records.Append(std::move(record));
    }
    return records;
  }

  Value SaveCommand(const Command& command) {
    Value own = command.Save(*this);
    if (!own) return {};
    List traces;
    for (const Ref<CommandTrace>& trace : command.traces)
      AddFields(&traces, trace->events, trace->script);
    List importers;
    for (const Command* importer : command.importers)
      importers.Append(IdOf(importer));
    Put(command, Record(kCommandRecord, std::move(own), std::move(traces),
                        std::move(importers)));
    return IdOf(&command);
  }

  Value SaveCommands(const CommandTable& commands) {
    return SaveTable(commands, [this](const Ref<Command>& command) {
      return SaveCommand(*command);
    });
  }

  // Returns three lists of names: the built-in commands that `ns` has used and
  // no longer has, the same for its children, and all the built-in variables
  // that it has used. Returns no value if `ns` has no built-ins.
  static Value SaveBuiltins(const Namespace& ns) {
    if (ns.builtins() == nullptr) return {};
    const auto used = [&](const BuiltinNamespace::Members& members,
                          const auto& is_here) {
      List names;
      for (const BuiltinNamespace::Member& member : members) {
        if (!ns.interp.IsUnusedBuiltin(member.number) && !is_here(member.tail))
          names.Append(member.tail);
      }
      return names;
    };
    return Record(
        used(ns.builtins()->commands,
             [&](std::string_view tail) {
               return ns.commands.Find(tail) != nullptr;
             }),
        used(ns.builtins()->children,
             [&](std::string_view tail) {
               return ns.children.Find(tail) != nullptr;
             }),
        used(ns.builtins()->variables, [](std::string_view) { return false; }));
  }

  void SaveNamespace(const Namespace& ns, Vector<const Namespace*>* waiting) {
    ++namespace_count_;
    List path;
    for (const Ref<Namespace>& step : ns.path()) path.Append(IdOf(step.get()));
    Value children = SaveTable(ns.children, [&](const Ref<Namespace>& child) {
      waiting->push_back(child.get());
      return IdOf(child.get());
    });
    Value commands = SaveCommands(ns.commands);
    Put(ns, Record(kNamespaceRecord, Optional(SaveBuiltins(ns)),
                   std::move(children), variables_.IdOf(ns.variables),
                   ns.export_patterns, Optional(ns.unknown_handler),
                   std::move(path), std::move(commands)));
  }

  void SaveInterp(Interp& in) {
    for (Vector<const Namespace*> waiting = {&in.global_namespace()};
         !waiting.empty();) {
      const Namespace* ns = waiting.back();
      waiting.pop_back();
      SaveNamespace(*ns, &waiting);
    }
    Value hidden = SaveCommands(in.hidden_commands);
    List extensions = SaveExtensions(in.extensions, in);
    // The root's command count changes with every evaluation, so it is saved at
    // the end of the frame instead.
    Put(in,
        Record(kInterpRecord, IdOf(&in.global_namespace()), in.is_safe,
               in.recursion_limit, in.parent == nullptr ? 0 : in.command_count,
               in.script_path, in.last_error_stack, std::move(hidden),
               std::exchange(displaced_, {}), std::move(extensions)));
  }

  FrameWriter& out_;
  Differ& differ_;
  VariableWriter& variables_;
  Baseline& baseline_;
  const bool watches_;
  Table<SavedObject> objects_;
  Vector<Interp*> interps_;
  List displaced_;
  size_t namespace_count_ = 0;
  size_t unnamed_ = 0;
};

std::string WriteFrame(Interp& root, Baseline& baseline, bool watches) {
  VmRuntime& runtime = root.runtime();
  const bool is_whole = baseline.objects.empty();
  FrameWriter out(is_whole);
  Differ differ;
  VariableWriter variables(out, differ, baseline, watches);
  if (is_whole || runtime.is_structure_dirty)
    StructureWriter(out, differ, variables, baseline, watches).Write(root);
  variables.Write();
  if (watches) {
    runtime.is_structure_dirty = false;
    ++runtime.variable_epoch;
  }
  if (!out.has_content()) return "";
  baseline.cost += out.size() + differ.replay_cost() + kFrameCost;
  out.PutTag(FrameOp::kEnd);
  out.PutNumber(root.command_count);
  out.PutNumber(baseline.last_id);
  out.PutNumber(baseline.cost);
  return out.Finish();
}

}  // namespace

std::string WriteSnapshot(Interp& root, std::vector<std::string>* unsaved) {
  const Ref<Baseline> nothing = New<Baseline>();
  std::string frame = WriteFrame(root, *nothing, /*watches=*/false);
  *unsaved = std::move(nothing->unsaved);
  return frame;
}

std::string WriteChanges(Interp& root, Baseline& baseline) {
  return WriteFrame(root, baseline, /*watches=*/true);
}

}  // namespace tcl
