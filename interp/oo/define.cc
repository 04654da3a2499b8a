#include "interp/oo/define.h"

#include <typeinfo>

#include "interp/value/text.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/dirty_flag.h"
#include "interp/vm/interp.h"

namespace tcl::oo {
namespace {

constexpr size_t kMaxShownName = 30;

// Marks the frame in which a definition runs.
class DefinitionFrame final : public FrameOwner {
 public:
  explicit DefinitionFrame(Object& defined) : object(&defined) {}

  static const DefinitionFrame* Of(const Frame& frame) {
    const FrameOwner* owner = frame.owner;
    return owner != nullptr && &typeid(*owner) == &typeid(DefinitionFrame)
               ? static_cast<const DefinitionFrame*>(owner)
               : nullptr;
  }
  String Describe() const override { return "definition script"; }

  const Ref<Object> object;
};

class DefinitionScope final : public NamespaceScope {
 public:
  // `subject` is empty if the definition is one command, and not a script.
  DefinitionScope(Interp& in, Namespace& definers, Args words, Object& object,
                  std::string_view subject)
      : NamespaceScope(in, definers, words),
        owner_(object),
        first_name_(object.Name()),
        subject_(subject) {
    in.frame().owner = &owner_;
  }

  void Explain(Interp& in) override {
    if (subject_.empty()) return;
    Object& object = *owner_.object;
    const Value name = object.is_deleted() ? first_name_ : object.Name();
    in.AddErrorLine(Cat("in definition script for ", subject_, " \"",
                        Abbreviate(name.str(), kMaxShownName), '"'));
  }

 private:
  DefinitionFrame owner_;
  const Value first_name_;
  const std::string_view subject_;
};

Code StartOneCommand(Interp& in, Args args, size_t first) {
  const Command* command =
      FindDefiner(in.current_namespace(), args[first].str());
  const Value name = command == nullptr ? args[first] : command->FullName();
  return StartForwarding(
      in, {.words = args, .removed = first + 1, .prefix = Args(&name, 1)});
}

}  // namespace

Command* FindDefiner(Namespace& ns, std::string_view word) {
  if (word.empty()) return nullptr;
  if (Command* command = ns.FindCommand(word)) return command;
  ns.LoadBuiltins();
  Command* found = nullptr;
  for (const auto& entry : ns.commands) {
    if (!entry.key.str().starts_with(word)) continue;
    if (found != nullptr) return nullptr;
    found = entry.value.get();
  }
  return found;
}

Code StartDefinition(Interp& in, Object& object, Namespace* definers, Args args,
                     size_t first, std::string_view subject) {
  if (definers == nullptr || !definers->is_live()) {
    return MisuseError(in,
                       "cannot process definitions; support namespace deleted");
  }
  const bool is_script = args.size() == first + 1;
  Push<DefinitionScope>(in, in, *definers, args, object,
                        is_script ? subject : "");
  return is_script ? StartScript(in, args[first])
                   : StartOneCommand(in, args, first);
}

Code DefineClassCommand(Interp& in, Args args) {
  Ref<Object> object;
  TCL_TRY(GetObject(in, args[1], &object));
  if (!object->as_class) {
    return in.Error(Cat(args[1], " does not refer to a class"),
                    {"TCL", "LOOKUP", "CLASS", args[1].str()});
  }
  return StartDefinition(in, *object, object->foundation->class_definers.get(),
                         args, 2, "class");
}

Code MisuseError(Interp& in, std::string_view message) {
  return in.Error(message, {"TCL", "OO", "MONKEY_BUSINESS"});
}

Code GetDefinedObject(Interp& in, Ref<Object>* object) {
  const DefinitionFrame* frame = DefinitionFrame::Of(in.frame());
  if (frame == nullptr) {
    return MisuseError(
        in,
        "this command may only be called from within the context "
        "of an ::oo::define or ::oo::objdefine command");
  }
  if (frame->object->is_deleted()) {
    return MisuseError(
        in, "this command cannot be called when the object has been deleted");
  }
  *object = frame->object;
  return kOk;
}

Code GetDefinitions(Interp& in, bool for_class, Ref<Definitions>* definitions) {
  MarkStructureDirty();
  Ref<Object> object;
  TCL_TRY(GetDefinedObject(in, &object));
  *definitions = for_class ? object->as_class.get() : &object->EnsureOwn();
  return *definitions ? kOk : MisuseError(in, "attempt to misuse API");
}

Code GetClassForDefinition(Interp& in, const Value& name,
                           std::string_view complaint, Ref<Class>* cls) {
  const Frame* outer = &in.frame();
  while (DefinitionFrame::Of(*outer) != nullptr) outer = outer->caller;
  Ref<Object> object;
  TCL_TRY(GetObject(in, name, &object, outer->ns));
  *cls = object->as_class;
  if (*cls) return kOk;
  return in.Error(complaint, {"TCL", "LOOKUP", "CLASS", name.str()});
}

}  // namespace tcl::oo
