#include "interp/vm/calls/proc.h"

#include <algorithm>

#include "interp/value/text.h"
#include "interp/vm/archive.h"
#include "interp/vm/calls/control.h"
#include "interp/vm/calls/enter.h"
#include "interp/vm/code_cache.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

Code BadParameter(Interp& in, std::string_view message) {
  return in.Error(message,
                  {"TCL", "OPERATION", "PROC", "FORMALARGUMENTFORMAT"});
}

Code ReadParameter(Interp& in, const Value& specifier,
                   Proc::Parameter* parameter) {
  List fields;
  TCL_TRY(GetList(in, specifier, &fields));
  if (fields.size() > 2) {
    return BadParameter(
        in, Cat("too many fields in argument specifier \"", specifier, '"'));
  }
  if (fields.empty() || fields[0].empty()) {
    return BadParameter(in, "argument with no name");
  }
  const VarName name(fields[0]);
  if (IsQualified(name.name.str())) {
    return BadParameter(
        in, Cat("formal parameter \"", fields[0], "\" is not a simple name"));
  }
  if (name.index) {
    return BadParameter(
        in, Cat("formal parameter \"", fields[0], "\" is an array element"));
  }
  *parameter = {Value(fields[0].str()),
                fields.size() == 2 ? fields[1] : Value()};
  return kOk;
}

}  // namespace

Proc::Proc() = default;

Proc::~Proc() {
  if (code_ != nullptr) code_->DropRef();
}

Code Proc::Create(Interp& in, const Value& parameters, const Value& body,
                  Ref<Proc>* proc, bool may_be_literal) {
  List specifiers;
  TCL_TRY(GetList(in, parameters, &specifiers));
  const Ref<Proc> made = New<Proc>();
  made->parameters.resize(specifiers.size());
  for (size_t i = 0; i < specifiers.size(); ++i) {
    Poll();
    Parameter& parameter = made->parameters[i];
    TCL_TRY(ReadParameter(in, specifiers[i], &parameter));
    made->is_variadic = i + 1 == specifiers.size() && parameter.name == "args";
    if (!made->is_variadic && !parameter.default_value) made->min_args = i + 1;
  }
  made->fixed_count = specifiers.size() - (made->is_variadic ? 1 : 0);
  made->body = body;
  if (may_be_literal) made->location = LocateWord(in, body);
  *proc = made;
  return kOk;
}

Value Proc::Save() const {
  List specifiers;
  specifiers.Reserve(parameters.size());
  for (const Parameter& parameter : parameters) {
    specifiers.Append(parameter.default_value
                          ? Record(parameter.name, parameter.default_value)
                          : Record(parameter.name));
  }
  List joins;
  for (const uint32_t offset : location.joins) AddFields(&joins, offset);
  return Record(std::move(specifiers), body, Optional(location.file),
                location.line, std::move(joins));
}

Ref<Proc> Proc::Load(Interp& in, Fields saved) {
  const Value parameters = saved.Next();
  Ref<Proc> proc;
  Require(Create(in, parameters, saved.Next(), &proc) == kOk,
          "a procedure has a bad parameter");
  proc->location.file = saved.Optional();
  proc->location.line = static_cast<int>(
      std::clamp<int64_t>(saved.Int(INT32_MIN, INT32_MAX), 1, INT32_MAX / 4));
  Vector<uint32_t>& joins = proc->location.joins;
  for (Fields offsets = saved.Nested(); offsets.has_more();)
    joins.push_back(offsets.Int(0, UINT32_MAX));
  std::sort(joins.begin(), joins.end());
  return proc;
}

Value ProcCommand::Save(Saver& /*saver*/) const {
  return Record(kSavedProcCommand.kind, proc->Save());
}

bool Proc::Fits(const Bytecode* code, const Interp& in,
                const Namespace& ns) const {
  return code != nullptr && code->kind == CodeKind::kProcedure &&
         IsValid(*code, in, ns) && code->parameter_count == parameters.size() &&
         std::equal(parameters.begin(), parameters.end(),
                    code->local_names.begin(),
                    [](const Parameter& parameter, const Value& name) {
                      return parameter.name == name;
                    });
}

void Proc::ReuseCode(const Proc& other, const Interp& in, const Namespace& ns) {
  if (body.word() != other.body.word() || !Fits(other.code_, in, ns)) return;
  code_ = other.code_;
  code_->AddRef();
}

Bytecode& Proc::CodeFor(Interp& in, Namespace& ns) {
  // Lambdas and methods are often made afresh around the same body, so their
  // code is also cached in the body's value. Named procedures do not share
  // code: those of different namespaces would evict each other's inline caches.
  const bool shares_code = command == nullptr;
  Ref<Bytecode> code = shares_code ? body.cached<Bytecode>() : nullptr;
  if (!Fits(code.get(), in, ns)) {
    Vector<Value> names;
    names.reserve(parameters.size());
    for (const Parameter& each : parameters) names.push_back(each.name);
    code = CompileFor(in, ns, body.str(), CodeKind::kProcedure, names);
    if (shares_code) body.Cache(code.get());
  }
  code->AddRef();
  if (Bytecode* old = std::exchange(code_, code.get())) old->DropRef();
  return *code_;
}

Code ProcCommand::Invoke(Interp& in, Args words) {
  if (is_deleted()) return StartCommand(in, words);
  return EnterProc(in, *proc, {.ns = ns, .words = words}) != nullptr ? kEntered
                                                                     : kError;
}

namespace {

Command& LoadProcCommand(Loader& loader, Interp& in, Fields& saved) {
  return loader.Make<ProcCommand>(Proc::Load(in, saved.Nested()));
}

}  // namespace

const SavedType kSavedProcCommand = {.kind = SavedKind{11},
                                     .load_command = LoadProcCommand};

}  // namespace tcl
