#include "interp/prepared_scripts.h"

#include <unistd.h>

#include <utility>

#include "interp/vm/archive.h"
#include "interp/vm/interp.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {

int64_t PreparedScripts::Add(Entry entry) {
  if (uint64_t bits = 0; last_id == 0 && getentropy(&bits, sizeof bits) == 0) {
    last_id = static_cast<int64_t>(bits % (Fields::kLarge / 2));
  }
  by_id[Value::Int(last_id + 1)] = std::move(entry);
  return ++last_id;
}

Value PreparedScripts::Save(Saver& /*saver*/, Interp& /*in*/) const {
  return Record(kSavedPrepared.kind, last_id,
                SaveTable(by_id, [](const Entry& entry) {
                  return Record(entry.is_expression, entry.text);
                }));
}

namespace {

void LoadPrepared(Loader& /*loader*/, Interp& in, Fields& saved) {
  auto& scripts = in.runtime().State<PreparedScripts>();
  scripts.last_id = saved.Int();
  LoadTable(saved.Nested(), &scripts.by_id,
            [](const Value& /*id*/, const Value& field) {
              Fields entry(field);
              return PreparedScripts::Entry{entry.Bool(), entry.Next()};
            });
}

}  // namespace

const SavedType kSavedPrepared = {.kind = SavedKind{50},
                                  .load_session_extension = LoadPrepared};

}  // namespace tcl
