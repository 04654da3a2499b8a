// Loads the variables of namespaces and arrays. Throws Damaged if they are
// invalid.
#ifndef INTERP_SNAPSHOT_VARIABLE_LOADER_H_
#define INTERP_SNAPSHOT_VARIABLE_LOADER_H_

#include <cstddef>

#include "interp/snapshot/baseline.h"
#include "interp/snapshot/document.h"
#include "interp/snapshot/record_kinds.h"
#include "interp/vm/archive.h"
#include "interp/vm/namespaces/namespace.h"
#include "interp/vm/variables/var.h"

namespace tcl {

class VariableLoader {
 public:
  // The loader moves each table out of `document` as it loads it.
  VariableLoader(Document& document, const SavedTypeTable& types)
      : document_(document), types_(types) {}

  void Load(const Value& id, Namespace& ns) { Load(id, {&ns.variables, &ns}); }
  // Resolves the links between variables. Call it once all namespaces are
  // loaded.
  void MakeLinks();
  // Starts a journal for each table that was loaded.
  void WatchAll(const Baseline& baseline) const;

 private:
  struct Home {
    VarTable* table = nullptr;
    Namespace* ns = nullptr;  // Exactly one of `ns` and `array` is set.
    Ref<Array> array;
    size_t saved_bytes = 0;
  };
  struct Link {
    Var* var;
    Fields target;
  };

  void Load(const Value& id, Home home);
  void LoadDetails(const Value& details, Var& var);
  Ref<Array> LoadArray(const Value& id);
  static Var& Promote(const Home& home, const Value& name, Slot& slot);

  Document& document_;
  const SavedTypeTable& types_;
  Table<Home> homes_;  // By id.
  Vector<Link> links_;
};

}  // namespace tcl

#endif  // INTERP_SNAPSHOT_VARIABLE_LOADER_H_
