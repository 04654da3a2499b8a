// The `package` command: which packages are present, and how to load the rest.
#include "interp/commands/library/package_commands.h"

#include <iterator>
#include <optional>

#include "interp/commands/library/families.h"
#include "interp/library/package_version.h"
#include "interp/value/text.h"
#include "interp/vm/archive.h"
#include "interp/vm/calls/coroutine.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

// A version that can be loaded and the script that loads it, as registered by
// `package ifneeded`.
struct Offer {
  Value version;
  Value script;
};

struct Package {
  Offer* FindOffer(std::string_view version) {
    for (Offer& offer : offers) {
      if (CompareVersions(offer.version.str(), version) == 0) return &offer;
    }
    return nullptr;
  }

  Value provided;  // The version that is present, or no value.
  Value loading;   // The version whose script is running, if any.
  Vector<Offer> offers;
};

// An interpreter's package database.
struct Packages final : Extension {
  explicit Packages(Interp& in) {
    if (!in.is_safe) {
      unknown_handler = Value("::tcl::tm::UnknownHandler ::tclPkgUnknown");
    }
    all[Value("Tcl")].provided = Value("8.6.13");
    all[Value("tcl::tommath")].provided = Value("8.6.13");
    all[Value("zlib")].provided = Value("2.0.1");
    Package& objects = all[Value("TclOO")];
    objects.provided = Value("1.1.0");
    objects.offers.push_back(
        {objects.provided, Value("package provide TclOO 1.1.0")});
  }

  Value Save(Saver& /*saver*/, Interp& /*in*/) const override {
    const auto save = [](const Package& package) {
      List fields;
      fields.Reserve(1 + 2 * package.offers.size());
      fields.Append(package.provided ? package.provided : Value::Empty());
      for (const Offer& offer : package.offers)
        AddFields(&fields, offer.version, offer.script);
      return std::move(fields).ToValue();
    };
    return Record(kSavedPackages.kind, SaveTable(all, save), unknown_handler,
                  prefers_latest.has_value(), prefers_latest.value_or(false));
  }

  // Returns the version of `name` that is present, or no value.
  Value Provided(const Value& name) const {
    const Package* package = all.Find(name);
    return package == nullptr ? Value() : package->provided;
  }

  // Like Provided, for a script's query. The script may be an index file whose
  // work depends on the answer, so a later change of answer is a new revision.
  Value Consult(const Value& name) {
    Value version = Provided(name);
    if (!version && running_requires > 0) found_absent[name] = true;
    return version;
  }

  Table<Package> all;
  Value unknown_handler = Value::Empty();
  // Unset until first needed, when it is read from the environment.
  std::optional<bool> prefers_latest;
  // See PackageRevision.
  uint64_t revision = 0;
  int running_requires = 0;
  Table<bool> found_absent;  // Since the outermost `package require` began.
};

// The arguments of `package require` and `package present`.
struct Request {
  Value name;
  List requirements;
  Value first_word;  // The first version or requirement as written, if any.
};

bool PrefersLatest(Interp& in, Packages& packages) {
  if (!packages.prefers_latest.has_value()) {
    packages.prefers_latest =
        VarExists(in, GlobalVar("env(TCL_PKG_PREFER_LATEST)"));
  }
  return *packages.prefers_latest;
}

Code ParseRequest(Interp& in, Args args, Request* request) {
  const bool is_exact = args.size() > 2 && args[2] == "-exact";
  if (args.size() < 3 || (is_exact && args.size() != 5)) {
    return in.WrongArgs(args.first(2), "?-exact? package ?requirement ...?");
  }
  if (is_exact) {
    TCL_TRY(CheckVersion(in, args[4].str()));
    *request = {args[3], {Value(Cat(args[4], '-', args[4]))}, args[4]};
    return kOk;
  }
  *request = {args[2], List(args.subspan(3)),
              args.size() > 3 ? args[3] : Value()};
  return CheckRequirements(in, request->requirements.elements());
}

// Returns the highest registered version that meets the request, and is stable
// if `only_stable`. If there is none, the result's script is no value.
Offer BestOffer(const Packages& packages, const Request& request,
                bool only_stable) {
  Offer best;
  const Package* package = packages.all.Find(request.name);
  if (package == nullptr) return best;
  for (const Offer& offer : package->offers) {
    const std::string_view version = offer.version.str();
    if ((!only_stable || IsStableVersion(version)) &&
        Satisfies(version, request.requirements.elements()) &&
        (!best.script || CompareVersions(version, best.version.str()) > 0)) {
      best = offer;
    }
  }
  return best;
}

Offer ChooseOffer(Interp& in, Packages& packages, const Request& request) {
  Offer latest = BestOffer(packages, request, /*only_stable=*/false);
  if (!latest.script || IsStableVersion(latest.version.str()) ||
      PrefersLatest(in, packages)) {
    return latest;
  }
  Offer stable = BestOffer(packages, request, /*only_stable=*/true);
  return stable.script ? stable : latest;
}

// Checks the outcome of a `package ifneeded` script, which returned `code` and
// provided the version `provided` (no value for none).
Code CheckLoaded(Interp& in, const Value& name, const Value& version,
                 const Value& provided, Code code) {
  auto fail = [&](std::string_view reason, std::string_view kind) {
    return in.Error(Cat("attempt to provide package ", name, ' ', version,
                        " failed: ", reason),
                    {"TCL", "PACKAGE", kind});
  };
  if (code == kError) return code;
  if (code != kOk) {
    return fail(Cat("bad return code: ", static_cast<int>(code)), "BADRESULT");
  }
  if (!provided) {
    return fail(Cat("no version of package ", name, " provided"), "UNPROVIDED");
  }
  if (CompareVersions(provided.str(), version.str()) != 0) {
    return fail(Cat("package ", name, ' ', provided, " provided instead"),
                "WRONGPROVIDE");
  }
  return kOk;
}

// Runs the script of the best offer, if there is one.
Code LoadBestOffer(Interp& in, Packages& packages, const Request& request) {
  const Value& name = request.name;
  if (const Package* package = packages.all.Find(name);
      package != nullptr && package->loading) {
    return in.Error(Cat("circular package dependency: attempt to provide ",
                        name, ' ', package->loading, " requires ", name,
                        DescribeRequirements(request.requirements.elements())),
                    {"TCL", "PACKAGE", "CIRCULARITY"});
  }
  const Offer offer = ChooseOffer(in, packages, request);
  if (!offer.script) return kOk;

  // If the script fails or is stopped, the package is not present, even if the
  // script called `package provide`.
  bool has_loaded = false;
  packages.all[name].loading = offer.version;
  const Finally finish([&] {
    const DeferPolls defer;
    if (Package* package = packages.all.Find(name)) {
      package->loading = Value();
      if (!has_loaded) package->provided = Value();
    }
  });
  const Code code = in.EvalGlobal(offer.script);
  has_loaded = CheckLoaded(in, name, offer.version, packages.Provided(name),
                           code) == kOk;
  if (has_loaded) return kOk;
  in.AddErrorInfo(Cat("\n    (\"package ifneeded ", name, ' ', offer.version,
                      "\" script)"));
  return kError;
}

Code RunUnknownHandler(Interp& in, const Value& handler,
                       const Request& request) {
  String script(handler.str());
  AppendElement(request.name.str(), &script);
  for (const Value& requirement : request.requirements) {
    AppendElement(requirement.str(), &script);
  }
  if (request.requirements.empty()) AppendElement("0-", &script);
  const Code code = in.EvalGlobal(Value(script));
  if (code == kOk) return kOk;
  if (code != kError) {
    in.Error(Cat("bad return code: ", static_cast<int>(code)),
             {"TCL", "PACKAGE", "BADRESULT"});
  }
  in.AddErrorInfo("\n    (\"package unknown\" script)");
  return kError;
}

// Makes `version` the result if it meets the request, and otherwise fails.
Code Accept(Interp& in, const Request& request, const Value& version) {
  const Args requirements = request.requirements.elements();
  if (Satisfies(version.str(), requirements)) return in.Ok(version);
  return in.Error(
      Cat("version conflict for package \"", request.name, "\": have ", version,
          ", need", DescribeRequirements(requirements)),
      {"TCL", "PACKAGE", "VERSIONCONFLICT"});
}

// Whether this is the request with which Tcl's own init.tcl checks that the
// interpreter has the library's patch level. C Tcl ships with its library, but
// this interpreter uses whichever 8.6 library the system has.
// `safe::interpCreate` sources that file in each child.
bool IsLibraryPatchLevelCheck(Interp& in, Args args) {
  if (args.size() != 5 || args[2] != "-exact" || args[3] != "Tcl" ||
      !args[4].str().starts_with("8.6.")) {
    return false;
  }
  const Value* library = FindPlainValue(in, GlobalVar("tcl_library"));
  return library != nullptr && in.script_path == Cat(*library, "/init.tcl");
}

Code Require(Interp& in, Packages& packages, Args args) {
  Request request;
  TCL_TRY(ParseRequest(in, args, &request));
  if (IsLibraryPatchLevelCheck(in, args)) request.requirements = {Value("8.6")};
  if (packages.running_requires++ == 0) ++packages.revision;
  const Finally finish([&] {
    const DeferPolls defer;
    if (--packages.running_requires == 0) packages.found_absent = {};
  });
  auto is_missing = [&] { return !packages.Provided(request.name); };
  if (is_missing()) TCL_TRY(LoadBestOffer(in, packages, request));
  if (is_missing() && !packages.unknown_handler.empty()) {
    TCL_TRY(RunUnknownHandler(in, packages.unknown_handler, request));
    if (is_missing()) TCL_TRY(LoadBestOffer(in, packages, request));
  }
  if (!packages.Consult(request.name)) {
    return in.Error(Cat("can't find package ", request.name,
                        DescribeRequirements(request.requirements.elements())),
                    {"TCL", "PACKAGE", "UNFOUND"});
  }
  in.ResetResult();
  return Accept(in, request, packages.Provided(request.name));
}

Code Present(Interp& in, Packages& packages, Args args) {
  Request request;
  TCL_TRY(ParseRequest(in, args, &request));
  if (const Value version = packages.Consult(request.name)) {
    return Accept(in, request, version);
  }
  String wanted(request.name.str());
  if (request.first_word && IsVersion(request.first_word.str())) {
    Append(&wanted, ' ', request.first_word);
  }
  return in.Error(Cat("package ", wanted, " is not present"),
                  {"TCL", "LOOKUP", "PACKAGE", request.name.str()});
}

Code Forget(Interp& in, Packages& packages, Args args) {
  ++packages.revision;
  for (const Value& name : args.subspan(2)) packages.all.Erase(name);
  return in.Ok();
}

Code IfNeeded(Interp& in, Packages& packages, Args args) {
  const std::string_view version = args[3].str();
  TCL_TRY(CheckVersion(in, version));
  if (args.size() == 4) {
    Package* package = packages.all.Find(args[2]);
    const Offer* offer =
        package == nullptr ? nullptr : package->FindOffer(version);
    return offer == nullptr ? in.Ok() : in.Ok(offer->script);
  }
  ++packages.revision;
  Package& package = packages.all[args[2]];
  // Copy only the string, so that it runs as a script even if it was built as a
  // list.
  Value script(args[4].str());
  if (Offer* offer = package.FindOffer(version)) {
    offer->script = std::move(script);
  } else {
    package.offers.push_back({args[3], std::move(script)});
  }
  return in.Ok();
}

Code PackageNames(Interp& in, Packages& packages, Args /*args*/) {
  List names;
  for (const Value& name : packages.all.KeysInTclOrder()) {
    const Package& package = *packages.all.Find(name);
    if (package.provided || !package.offers.empty()) names.Append(name);
  }
  return in.Ok(std::move(names));
}

Code Prefer(Interp& in, Packages& packages, Args args) {
  enum Preference { kLatest, kStable };
  static constexpr std::string_view kNames[] = {"latest", "stable"};
  if (args.size() == 3) {
    Preference preference = kStable;
    TCL_TRY(GetOption(in, args[2], kNames, &preference, "preference"));
    if (preference == kLatest) packages.prefers_latest = true;
  }
  return in.Ok(kNames[PrefersLatest(in, packages) ? kLatest : kStable]);
}

Code Provide(Interp& in, Packages& packages, Args args) {
  if (args.size() == 3) {
    const Value version = packages.Consult(args[2]);
    return version ? in.Ok(version) : in.Ok();
  }
  const Value provided = packages.Provided(args[2]);
  TCL_TRY(CheckVersion(in, args[3].str()));
  if (!provided) {
    if (packages.found_absent.Find(args[2]) != nullptr) ++packages.revision;
    packages.all[args[2]].provided = args[3];
  } else if (CompareVersions(provided.str(), args[3].str()) != 0) {
    return in.Error(Cat("conflicting versions provided for package \"", args[2],
                        "\": ", provided, ", then ", args[3]),
                    {"TCL", "PACKAGE", "VERSIONCONFLICT"});
  }
  return in.Ok();
}

Code Unknown(Interp& in, Packages& packages, Args args) {
  if (args.size() == 2) return in.Ok(packages.unknown_handler);
  packages.unknown_handler = args[2];
  return in.Ok();
}

Code VCompare(Interp& in, Packages& /*packages*/, Args args) {
  TCL_TRY(CheckVersion(in, args[2].str()));
  TCL_TRY(CheckVersion(in, args[3].str()));
  return in.Ok(CompareVersions(args[2].str(), args[3].str()));
}

Code Versions(Interp& in, Packages& packages, Args args) {
  List versions;
  if (const Package* package = packages.all.Find(args[2])) {
    for (const Offer& offer : package->offers) versions.Append(offer.version);
  }
  return in.Ok(std::move(versions));
}

Code VSatisfies(Interp& in, Packages& /*packages*/, Args args) {
  TCL_TRY(CheckVersion(in, args[2].str()));
  TCL_TRY(CheckRequirements(in, args.subspan(3)));
  return in.Ok(Satisfies(args[2].str(), args.subspan(3)));
}

struct Subcommand {
  std::string_view name;
  int min_args;
  int max_args;
  std::string_view usage;
  Code (*function)(Interp& in, Packages& packages, Args args);
};

constexpr Subcommand kSubcommands[] = {
    {"forget", 0, kMany, "", Forget},
    {"ifneeded", 2, 3, "package version ?script?", IfNeeded},
    {"names", 0, 0, "", PackageNames},
    {"prefer", 0, 1, "?latest|stable?", Prefer},
    {"present", 0, kMany, "", Present},
    {"provide", 1, 2, "package ?version?", Provide},
    {"require", 0, kMany, "", Require},
    {"unknown", 0, 1, "?command?", Unknown},
    {"vcompare", 2, 2, "version1 version2", VCompare},
    {"versions", 1, 1, "package", Versions},
    {"vsatisfies", 2, kMany, "version ?requirement ...?", VSatisfies},
};

Code PackageCommand(Interp& in, Args args) {
  std::string_view names[std::size(kSubcommands)];
  for (size_t i = 0; i < std::size(names); ++i) names[i] = kSubcommands[i].name;
  int index = 0;
  TCL_TRY(GetOption(in, args[1], names, &index));
  const Subcommand& subcommand = kSubcommands[index];
  const auto count = static_cast<int>(args.size()) - 2;
  if (count < subcommand.min_args || count > subcommand.max_args) {
    return in.WrongArgs(args.first(1),
                        subcommand.usage.empty()
                            ? String(subcommand.name)
                            : Cat(subcommand.name, ' ', subcommand.usage));
  }
  // Hold a reference, since a package's script may delete the interpreter.
  const Ref<Packages> packages = &in.State<Packages>();
  return subcommand.function(in, *packages, args);
}

constexpr Builtin kCommands[] = {
    {"package", 1, kMany, "option ?arg ...?", Yieldable<PackageCommand>},
};

}  // namespace

uint64_t PackageRevision(Interp& in) {
  auto& packages = in.State<Packages>();
  return packages.running_requires > 0 ? packages.revision
                                       : ++packages.revision;
}

Family PackageFamily() { return {.commands = kCommands}; }

namespace {

void LoadPackages(Loader& /*loader*/, Interp& in, Fields& saved) {
  const auto version = [](Value text) {
    tcl::Require(IsVersion(text.str()), "a package has a bad version");
    return text;
  };
  auto& packages = in.State<Packages>();
  packages.all = {};
  LoadTable(
      saved.Nested(), &packages.all, [&](const Value&, const Value& field) {
        Fields fields(field);
        Package package;
        if (const Value provided = fields.Next(); !provided.empty())
          package.provided = version(provided);
        while (fields.has_more())
          package.offers.push_back({version(fields.Next()), fields.Next()});
        return package;
      });
  packages.unknown_handler = saved.Next();
  if (saved.Bool()) packages.prefers_latest = saved.Bool();
}

}  // namespace

const SavedType kSavedPackages = {.kind = SavedKind{34},
                                  .load_interp_extension = LoadPackages};

}  // namespace tcl
