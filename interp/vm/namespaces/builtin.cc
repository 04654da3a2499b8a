#include "interp/vm/namespaces/builtin.h"

#include <algorithm>
#include <cstdlib>

#include "interp/compile/compile.h"
#include "interp/vm/archive.h"
#include "interp/vm/interp.h"
#include "interp/vm/vm_runtime.h"

namespace tcl {
namespace {

constexpr size_t kMaxNamespaces = 64;

using Member = BuiltinNamespace::Member;

bool IsBefore(const Member& member, std::string_view tail) {
  // Most comparisons are decided by the first character.
  if (!tail.empty() && member.tail[0] != tail[0])
    return member.tail[0] < tail[0];
  return member.tail < tail;
}

std::string_view Qualifiers(std::string_view name) {
  const size_t colons = name.rfind("::");
  return name.substr(0, colons == name.npos ? 0 : colons);
}

}  // namespace

const Member* BuiltinNamespace::Members::Search(std::string_view tail) const {
  // Few members have the same first character, and fewer the same size.
  auto member = std::partition_point(begin(), end(), [&](const Member& each) {
    return each.tail[0] < tail[0];
  });
  for (; member != end() && member->tail[0] == tail[0]; ++member) {
    if (SameBytes(member->tail, tail)) return &*member;
  }
  return nullptr;
}

BuiltinTable::BuiltinTable(std::span<const Family> families) {
  namespaces_.reserve(kMaxNamespaces);
  namespaces_.emplace_back();
  for (const Family& family : families) {
    for (const Builtin& row : family.commands) {
      Member& member = Add(&BuiltinNamespace::commands, row.name);
      member.command = &row;
      member.reach = family.reach;
    }
    for (const BuiltinEnsemble& row : family.ensembles) {
      Add(&BuiltinNamespace::commands, row.name).ensemble = &row;
    }
    for (const BuiltinVariable& row : family.variables) {
      Add(&BuiltinNamespace::variables, row.name).variable = &row;
    }
    for (const BuiltinSetup& row : family.setups) {
      Ensure(row.ns).setups.push_back(&row);
    }
  }
  uint64_t bit = kDeferredReadsBit;
  for (Member& member : namespaces_.front().commands.all_) {
    if (member.ensemble == nullptr && !MayInline(member.tail)) continue;
    member.inline_bit = bit <<= 1;
    if (bit == 0) std::abort();
  }
}

const BuiltinNamespace* BuiltinTable::FindNamespace(
    std::string_view name) const {
  if (name.empty()) return &global();
  const BuiltinNamespace* parent = FindNamespace(Qualifiers(name));
  const Member* member =
      parent == nullptr ? nullptr : parent->children.Find(NameTail(name));
  return member == nullptr ? nullptr : member->child;
}

const Member* BuiltinTable::FindCommand(std::string_view name) const {
  const BuiltinNamespace* ns = FindNamespace(Qualifiers(name));
  return ns == nullptr ? nullptr : ns->commands.Find(NameTail(name));
}

BuiltinNamespace& BuiltinTable::Ensure(std::string_view name) {
  if (const BuiltinNamespace* found = FindNamespace(name)) {
    return namespaces_[found - namespaces_.data()];
  }
  Member& member = Add(&BuiltinNamespace::children, name);
  if (namespaces_.size() == kMaxNamespaces) std::abort();
  member.child = &namespaces_.emplace_back();
  return namespaces_.back();
}

Member& BuiltinTable::Add(BuiltinNamespace::Members BuiltinNamespace::*kind,
                          std::string_view name) {
  BuiltinNamespace::Members& members = Ensure(Qualifiers(name)).*kind;
  const std::string_view tail = NameTail(name);
  // The rows are fixed at compile time, so every test finds an overflow or a
  // duplicate name.
  if (member_count_ == kMaxBuiltins || members.Find(tail) != nullptr) {
    std::abort();
  }
  members.sizes_[tail[0] & 63] |= 1 << tail.size() % 16;
  return *members.all_.insert(
      std::lower_bound(members.begin(), members.end(), tail, IsBefore),
      {.tail = tail, .number = member_count_++});
}

Code BuiltinCommand::WrongCount(Interp& in, Args words) const {
  return in.WrongArgs(words.first(1), row.usage);
}

Value BuiltinCommand::Save(Saver& /*saver*/) const {
  return Record(kSavedBuiltinCommand.kind, row.name);
}

namespace {

Command& LoadBuiltinCommand(Loader& loader, Interp& in, Fields& saved) {
  constexpr size_t kLongestName = 100;
  const Value name = saved.Next();
  Require(name.str().size() <= kLongestName, "a built-in command is unknown");
  const BuiltinTable& builtins = in.runtime().builtins();
  const Member* member = builtins.FindCommand(name.str());
  if (member != nullptr && member->command != nullptr)
    return loader.Make<BuiltinCommand>(*member->command, member->reach);
  if (const auto* ns = builtins.FindNamespace(Qualifiers(name.str()))) {
    for (const BuiltinSetup* setup : ns->setups) {
      if (setup->unlisted != nullptr && name == setup->unlisted->name)
        return loader.Make<BuiltinCommand>(*setup->unlisted);
    }
  }
  throw Damaged{"a built-in command is unknown"};
}

}  // namespace

const SavedType kSavedBuiltinCommand = {.kind = SavedKind{10},
                                        .load_command = LoadBuiltinCommand};

}  // namespace tcl
