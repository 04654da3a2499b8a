#include "interp/library/support.h"

#include <algorithm>

#include "interp/value/utf8.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/calls/enter.h"
#include "interp/vm/calls/proc.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/variables/variables.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

class IndexFrame final : public FrameOwner {
 public:
  String Describe() const override { return "index file"; }
};

}  // namespace

Code RunWords(Interp& in, CommandWords words) {
  List command;
  command.Reserve(words.size());
  for (const CommandWord& word : words) command.Append(word.value);
  return in.InvokeUnlogged(command.elements());
}

Value Query(Interp& in, CommandWords words) {
  const SavedCompletion saved(in);
  return RunWords(in, words) == kOk ? in.TakeResult() : Value::Empty();
}

List QueryList(Interp& in, CommandWords words) {
  List list;
  return ToList(Query(in, words), &list) ? list : List();
}

bool QueryTruth(Interp& in, CommandWords words) {
  return Query(in, words) == "1";
}

Code GetGlobalList(Interp& in, std::string_view name, List* list) {
  const Value value = FindVar(in, GlobalVar(name));
  return GetList(in, value ? value : Value::Empty(), list);
}

Code RunIndexScript(Interp& in, const Value& script, const Value& folder,
                    Args words) {
  Ref<Proc> proc;
  const Value parameters = ListValue({ListValue({Value("dir"), folder})});
  TCL_TRY(Proc::Create(in, parameters, script, &proc));
  return RunToEnd(in, [&] {
    const ProcCall call{
        .ns = &in.global_namespace(), .words = words, .skip = words.size()};
    if (EnterOwnedProc<IndexFrame>(in, *proc, call) == nullptr) return kError;
    for (const char* text : {"auto_index", "auto_path", "env"}) {
      const Value name(text);
      LinkVar(in, name, in.global_namespace(), name);
    }
    return kEntered;
  });
}

Value LibraryFolder(Interp& in) {
  for (const Value& folder : PackageFolders(in)) {
    if (folder.str().ends_with("/tcl8.6")) return folder;
  }
  return Value("/usr/share/tcltk/tcl8.6");
}

Value InitialEnvironment(Interp& in, std::string_view name) {
  for (const auto& [key, value] : in.runtime().host().world().environment) {
    if (key == name) return Value(ImportText(value));
  }
  return {};
}

List PackageFolders(Interp& in) {
  List folders;
  for (const std::string& folder : in.runtime().host().world().package_path) {
    folders.Append(ImportText(folder));
  }
  return folders;
}

List SplitSearchPath(std::string_view path) {
  List parts;
  for (size_t start = 0; !path.empty() && start <= path.size();) {
    const size_t end = std::min(path.find(':', start), path.size());
    parts.Append(path.substr(start, end - start));
    start = end + 1;
  }
  return parts;
}

}  // namespace tcl
