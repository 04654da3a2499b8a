// `file attributes`: a file's group, owner and permissions.
#include <grp.h>
#include <pwd.h>

#include <cstdio>
#include <optional>

#include "interp/commands/system/families.h"
#include "interp/io/files/file_tree.h"
#include "interp/io/files/path.h"
#include "interp/io/files/posix_error.h"
#include "interp/value/number.h"
#include "interp/value/text.h"
#include "interp/value/utf8.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"

namespace tcl {
namespace {

enum Attribute { kGroup, kOwner, kPermissions };
constexpr std::string_view kNames[] = {"-group", "-owner", "-permissions"};

Value AttributeValue(const FileStatus& status, Attribute attribute) {
  char buffer[4096];
  if (attribute == kGroup) {
    group entry;
    group* found = nullptr;
    getgrgid_r(status.st_gid, &entry, buffer, sizeof buffer, &found);
    return found == nullptr ? Value::Int(status.st_gid)
                            : Value(ImportText(entry.gr_name));
  }
  if (attribute == kOwner) {
    passwd entry;
    passwd* found = nullptr;
    getpwuid_r(status.st_uid, &entry, buffer, sizeof buffer, &found);
    return found == nullptr ? Value::Int(status.st_uid)
                            : Value(ImportText(entry.pw_name));
  }
  std::snprintf(buffer, sizeof buffer, "%05o", status.st_mode & ALLPERMS);
  return Value(buffer);
}

// Reads the form "rwxr-x--T".
std::optional<mode_t> ParseListedMode(std::string_view text) {
  constexpr std::string_view kPlain = "rwxrwxrwx";
  constexpr std::string_view kSpecial = "--s--s--t";
  if (text.size() != kPlain.size()) return std::nullopt;
  mode_t mode = 0;
  for (size_t i = 0; i < text.size(); ++i) {
    if (text[i] == '-') continue;
    const bool is_special = i % 3 == 2 && (text[i] | 0x20) == kSpecial[i];
    if (!is_special && text[i] != kPlain[i]) return std::nullopt;
    if (is_special) mode |= S_ISUID >> (i / 3);
    if (text[i] >= 'a') mode |= S_IRUSR >> i;
  }
  return mode;
}

// Removes any of `letters` from the front of `*text`, and returns the union of
// their `bits`.
mode_t TakeLetters(std::string_view* text, std::string_view letters,
                   std::initializer_list<mode_t> bits) {
  mode_t taken = 0;
  for (; !text->empty(); text->remove_prefix(1)) {
    const size_t index = letters.find(text->front());
    if (index == letters.npos) break;
    taken |= bits.begin()[index];
  }
  return taken;
}

// Applies the form "u+x,go-w" to `mode`.
std::optional<mode_t> ApplySymbolicMode(std::string_view text, mode_t mode) {
  while (!text.empty()) {
    mode_t who = TakeLetters(&text, "ugoa", {04700, 02070, 01007, 07777});
    if (who == 0) who = ALLPERMS;
    if (text.find_first_of("+-=") != 0) return std::nullopt;
    const char operation = text[0];
    text.remove_prefix(1);
    const mode_t bits =
        who & TakeLetters(&text, "rwxst", {0444, 0222, 0111, 06000, 01000});
    if (operation == '=') mode &= ~who;
    mode = operation == '-' ? mode & ~bits : mode | bits;
    if (text.empty()) break;
    if (text[0] != ',') return std::nullopt;
    text.remove_prefix(1);
  }
  return mode;
}

Code SetPermissions(Interp& in, const Value& name, const String& path,
                    const Value& value) {
  FileTree& tree = FileTree::Of(in);
  FileChange change;
  if (Classify(value) == NumberKind::kInt) {
    change.permissions = static_cast<mode_t>(IntOf(value));
  } else {
    FileStatus status;
    if (const int error = tree.Stat(path, &status)) {
      return PathError(in, "could not read", name, error);
    }
    change.permissions = ParseListedMode(value.str());
    if (!change.permissions) {
      change.permissions = ApplySymbolicMode(value.str(), status.st_mode);
    }
    if (!change.permissions) {
      return in.Error(Cat("unknown permission string format \"", value, "\""),
                      {"TCL", "VALUE", "PERMISSION"});
    }
  }
  const int error = tree.Change(path, change);
  if (error == 0) return kOk;
  return PathError(in, "could not set permissions for file", name, error);
}

// Succeeds only if nothing would change. The sandbox never changes a file's
// ownership, and knows no names but those of the file's own owner and group.
Code SetOwnership(Interp& in, const Value& name, const String& path,
                  Attribute attribute, const Value& value) {
  const bool is_group = attribute == kGroup;
  const String what = Cat("could not set ", kNames[attribute].substr(1),
                          " for file \"", name, "\"");
  FileStatus status;
  const int error = FileTree::Of(in).Stat(path, &status);
  if (error == 0 &&
      (value == AttributeValue(status, attribute) ||
       value == Value::Int(is_group ? status.st_gid : status.st_uid))) {
    return kOk;
  }
  if (Classify(value) == NumberKind::kInt) {
    return PosixError(in, what, error == 0 ? EPERM : error);
  }
  return in.Error(Cat(what, ": ", is_group ? "group" : "user", " \"", value,
                      "\" does not exist"),
                  {"TCL", "OPERATION", is_group ? "SETGRP" : "SETOWN",
                   is_group ? "NO_GROUP" : "NO_USER"});
}

Code GetAttributes(Interp& in, Args args, const String& path) {
  Attribute attribute = kGroup;
  if (args.size() == 3) TCL_TRY(GetOption(in, args[2], kNames, &attribute));
  FileStatus status;
  if (const int error = FileTree::Of(in).Stat(path, &status)) {
    return PathError(in, "could not read", args[1], error);
  }
  if (args.size() == 3) return in.Ok(AttributeValue(status, attribute));
  List all;
  for (const Attribute each : {kGroup, kOwner, kPermissions}) {
    all.Append(kNames[each]);
    all.Append(AttributeValue(status, each));
  }
  return in.Ok(std::move(all));
}

Code AttributesCommand(Interp& in, Args args) {
  String path;
  TCL_TRY(ExpandPath(in, args[1], &path));
  if (args.size() <= 3) return GetAttributes(in, args, path);
  for (size_t i = 2; i < args.size(); i += 2) {
    Attribute attribute = kGroup;
    TCL_TRY(GetOption(in, args[i], kNames, &attribute));
    if (i + 1 == args.size()) {
      return in.Error(Cat("value for \"", args[i], "\" missing"),
                      {"TCL", "OPERATION", "FATTR", "NOVALUE"});
    }
    TCL_TRY(attribute == kPermissions
                ? SetPermissions(in, args[1], path, args[i + 1])
                : SetOwnership(in, args[1], path, attribute, args[i + 1]));
  }
  return in.Ok();
}

constexpr Builtin kCommands[] = {
    {"tcl::file::attributes", 1, kMany, "name ?-option value ...?",
     AttributesCommand},
};

}  // namespace

Family FileAttributeFamily() { return {.commands = kCommands}; }

}  // namespace tcl
