#include "interp/io/files/path.h"

#include <algorithm>

#include "interp/value/text.h"
#include "interp/vm/interp.h"
#include "interp/vm/variables/variables.h"

namespace tcl {
namespace {

void AppendParts(std::string_view more, String* path) {
  for (std::string_view part; !(part = NextPathPart(&more)).empty();) {
    if (!path->empty() && path->back() != '/') path->push_back('/');
    path->append(part);
  }
}

Value GlobalElement(Interp& in, std::string_view array, std::string_view key) {
  return FindVar(in, VarName(Value(array), Value(key), VarScope::kGlobal));
}

Code FindHome(Interp& in, std::string_view user, Value* home) {
  if (!user.empty()) {
    const Value own_name = GlobalElement(in, "tcl_platform", "user");
    if (!own_name || own_name != user) {
      return in.Error(Cat("user \"", user, "\" doesn't exist"),
                      {"TCL", "VALUE", "PATH", "NOUSER"});
    }
  }
  *home = GlobalElement(in, "env", "HOME");
  if (*home) return kOk;
  return in.Error("couldn't find HOME environment variable to expand path",
                  {"TCL", "VALUE", "PATH", "HOMELESS"});
}

// Splits `path` like SplitPath, but first expands a path that is only "~" or
// "~user".
Code SplitExpanded(Interp& in, const Value& path, List* parts) {
  *parts = SplitPath(path.str());
  if (parts->size() != 1 || !path.str().starts_with('~')) return kOk;
  String expanded;
  TCL_TRY(ExpandPath(in, path, &expanded));
  *parts = SplitPath(expanded);
  return kOk;
}

}  // namespace

std::string_view NextPathPart(std::string_view* path) {
  PollInPrimitive();
  path->remove_prefix(std::min(path->find_first_not_of('/'), path->size()));
  const std::string_view part = path->substr(0, path->find('/'));
  path->remove_prefix(part.size());
  return part;
}

bool PathIsWithin(std::string_view path, std::string_view folder) {
  return path.starts_with(folder) &&
         (path.size() == folder.size() || folder == "/" ||
          path[folder.size()] == '/');
}

String ChildPath(std::string_view folder, std::string_view name) {
  return Cat(folder, folder.empty() || folder.ends_with('/') ? "" : "/", name);
}

bool IsAbsolutePath(std::string_view path) {
  return path.starts_with('/') || path.starts_with('~');
}

List SplitPath(std::string_view path) {
  List parts;
  if (path.starts_with('/')) parts.Append("/");
  for (std::string_view part; !(part = NextPathPart(&path)).empty();) {
    if (part.starts_with('~') && !parts.empty()) {
      parts.Append(Cat("./", part));
    } else {
      parts.Append(part);
    }
  }
  return parts;
}

void JoinPath(std::string_view more, String* path) {
  if (IsAbsolutePath(more)) {
    *path = more.starts_with('/') ? "/" : "";
  } else if (!path->empty() && more.starts_with("./~")) {
    more.remove_prefix(2);
  }
  AppendParts(more, path);
}

std::string_view PathExtension(std::string_view path) {
  const size_t last = path.find_last_of("./");
  return last == path.npos || path[last] == '/' ? "" : path.substr(last);
}

Code ExpandPath(Interp& in, const Value& path, String* expanded) {
  std::string_view rest = path.str();
  expanded->clear();
  if (rest.starts_with('~')) {
    Value home;
    TCL_TRY(FindHome(in, NextPathPart(&rest).substr(1), &home));
    JoinPath(home.str(), expanded);
  } else if (rest.starts_with('/')) {
    expanded->push_back('/');
  }
  AppendParts(rest, expanded);
  return kOk;
}

Code PathFolder(Interp& in, const Value& path, Value* folder) {
  List parts;
  TCL_TRY(SplitExpanded(in, path, &parts));
  String joined;
  for (size_t i = 0; i + 1 < parts.size(); ++i) {
    JoinPath(parts[i].str(), &joined);
  }
  if (parts.size() == 1 && IsAbsolutePath(parts[0].str())) {
    joined = parts[0].str();
  }
  *folder = Value(joined.empty() ? "." : joined);
  return kOk;
}

Code PathTail(Interp& in, const Value& path, Value* tail) {
  List parts;
  TCL_TRY(SplitExpanded(in, path, &parts));
  const bool has_tail = !parts.empty() && !IsAbsolutePath(parts.back().str());
  *tail = has_tail ? parts.back() : Value::Empty();
  return kOk;
}

}  // namespace tcl
