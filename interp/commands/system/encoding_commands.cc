// The `encoding` ensemble.
#include "interp/commands/system/families.h"
#include "interp/io/encodings/encoding.h"
#include "interp/value/chars.h"
#include "interp/value/text.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

// Finds the encoding for a command whose usage is "?encoding? data".
Code GetOptionalEncoding(Interp& in, Args args, const Encoding** encoding) {
  return GetEncoding(in, args.size() == 3 ? args[1] : Value::Empty(), encoding);
}

Code ConvertFromCommand(Interp& in, Args args) {
  const Encoding* encoding = nullptr;
  TCL_TRY(GetOptionalEncoding(in, args, &encoding));
  return in.Ok(encoding->Decode(BytesOf(args.back()).narrow()));
}

Code ConvertToCommand(Interp& in, Args args) {
  const Encoding* encoding = nullptr;
  TCL_TRY(GetOptionalEncoding(in, args, &encoding));
  String bytes;
  Encoding::State state = 0;
  encoding->Encode(Text(args.back()), &state, &bytes);
  encoding->Finish(&state, &bytes);
  return in.Ok(BinaryValue(bytes));
}

Code DirsCommand(Interp& in, Args args) {
  Value& folders = in.runtime().State<EncodingSettings>().folders;
  if (args.size() == 1) return in.Ok(folders);
  if (List list; !ToList(args[1], &list)) {
    return in.Error(Cat("expected directory list but got \"", args[1], "\""),
                    {"TCL", "OPERATION", "ENCODING", "BADPATH"});
  }
  return in.Ok(folders = args[1]);
}

Code NamesCommand(Interp& in, Args /*args*/) { return in.Ok(EncodingNames()); }

Code SystemCommand(Interp& in, Args args) {
  if (args.size() == 1) return in.Ok(SystemEncoding(in).name());
  const Encoding* encoding = nullptr;
  TCL_TRY(GetEncoding(in, args[1].empty() ? Value("iso8859-1") : args[1],
                      &encoding));
  in.runtime().State<EncodingSettings>().system = encoding;
  return in.Ok();
}

constexpr Builtin kCommands[] = {
    {"tcl::encoding::convertfrom", 1, 2, "?encoding? data", ConvertFromCommand},
    {"tcl::encoding::convertto", 1, 2, "?encoding? data", ConvertToCommand},
    {"tcl::encoding::dirs", 0, 1, "?dirList?", DirsCommand},
    {"tcl::encoding::names", 0, 0, "", NamesCommand},
    {"tcl::encoding::system", 0, 1, "?encoding?", SystemCommand},
};

constexpr BuiltinEnsemble kEnsembles[] = {{"encoding", "tcl::encoding"}};

}  // namespace

Family EncodingFamily() {
  return {.commands = kCommands, .ensembles = kEnsembles};
}

}  // namespace tcl
