// `glob`: finding files by pattern.
#include <unistd.h>

#include <algorithm>

#include "interp/commands/system/families.h"
#include "interp/io/files/file_tree.h"
#include "interp/io/files/path.h"
#include "interp/io/files/posix_error.h"
#include "interp/value/glob.h"
#include "interp/value/text.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"

namespace tcl {
namespace {

// What -types asks for.
struct Filter {
  Vector<mode_t> kinds;  // A file must be one of these, unless there are none.
  int access = 0;        // A file must allow all of these: R_OK, W_OK and X_OK.
  bool is_hidden = false;
  bool is_read_only = false;
};

struct GlobOptions {
  Value folder;  // -directory
  Value prefix;  // -path
  Value types;
  bool joins = false;
  bool complains = true;
  bool gives_tails = false;
};

Code CombinationError(Interp& in, std::string_view message) {
  return in.Error(message,
                  {"TCL", "OPERATION", "GLOB", "BADOPTIONCOMBINATION"});
}

// Parses the options at the front of `*words`, and removes them from it.
Code TakeOptions(Interp& in, Args* words, GlobOptions* options) {
  enum Option { kFolder, kJoin, kNoComplain, kPath, kTails, kTypes, kEnd };
  static constexpr std::string_view kNames[] = {
      "-directory", "-join", "-nocomplain", "-path", "-tails", "-types", "--"};
  while (!words->empty() && words->front().str().starts_with('-')) {
    Option option = kEnd;
    TCL_TRY(GetOption(in, words->front(), kNames, &option));
    *words = words->subspan(1);
    if (option == kEnd) break;
    options->joins |= option == kJoin;
    options->complains &= option != kNoComplain;
    options->gives_tails |= option == kTails;
    if (option != kFolder && option != kPath && option != kTypes) continue;

    if (words->empty()) {
      return in.Error(Cat("missing argument to \"", kNames[option], "\""),
                      {"TCL", "ARGUMENT", "MISSING"});
    }
    Value& value = option == kFolder ? options->folder
                   : option == kPath ? options->prefix
                                     : options->types;
    if (value && option != kTypes) {
      return CombinationError(
          in, Cat("\"", kNames[option], "\" may only be used once"));
    }
    value = words->front();
    *words = words->subspan(1);
    if (options->folder && options->prefix) {
      // tclsh says "-dictionary" for "-directory" here, so this does too.
      return CombinationError(
          in, option == kPath ? R"("-path" cannot be used with "-dictionary")"
                              : R"("-directory" cannot be used with "-path")");
    }
  }
  if (!options->gives_tails || options->folder || options->prefix) return kOk;
  return CombinationError(
      in, R"("-tails" must be used with either "-directory" or "-path")");
}

Code GetFilter(Interp& in, const Value& types, Filter* filter) {
  static constexpr std::string_view kKindNames[] = {"b", "c", "d", "f",
                                                    "l", "p", "s"};
  constexpr mode_t kKinds[] = {S_IFBLK, S_IFCHR, S_IFDIR, S_IFREG,
                               S_IFLNK, S_IFIFO, S_IFSOCK};
  List words;
  TCL_TRY(GetList(in, types, &words));
  int macintosh_types = 0;
  for (const Value& word : words) {
    const std::string_view text = word.str();
    if (const int kind = FindOption(text, kKindNames, Match::kExact);
        kind >= 0) {
      if (std::ranges::count(filter->kinds, kKinds[kind]) == 0)
        filter->kinds.push_back(kKinds[kind]);
    } else if (text == "r" || text == "w" || text == "x") {
      filter->access |= text == "r" ? R_OK : text == "w" ? W_OK : X_OK;
    } else if (text == "hidden") {
      filter->is_hidden = true;
    } else if (text == "readonly") {
      filter->is_read_only = true;
    } else if (text.size() == 4 || text.starts_with("macintosh ")) {
      // Macintosh type and creator codes are accepted and ignored.
      if (text.starts_with("macintosh creator") || ++macintosh_types == 1)
        continue;
      return in.Error(
          R"(only one MacOS type or creator argument to "-types" allowed)",
          {"TCL", "ARGUMENT", "BAD"});
    } else {
      return in.Error(Cat("bad argument to \"-types\": ", word),
                      {"TCL", "ARGUMENT", "BAD"});
    }
  }
  return kOk;
}

String Escape(std::string_view text) {
  String escaped;
  for (const char c : text) {
    if (std::string_view("\\[]*?{}").find(c) != text.npos) escaped += '\\';
    escaped += c;
  }
  return escaped;
}

String Unescape(std::string_view pattern) {
  String text;
  for (size_t i = 0; i < pattern.size(); ++i) {
    if (pattern[i] == '\\' && i + 1 < pattern.size()) ++i;
    text += pattern[i];
  }
  return text;
}

String UnescapeSlashes(std::string_view pattern) {
  String text;
  for (size_t i = 0; i < pattern.size(); ++i) {
    if (pattern[i] == '\\' && i + 1 < pattern.size() && pattern[++i] != '/')
      text += '\\';
    text += pattern[i];
  }
  return text;
}

// Returns the index of the first unescaped character from `wanted` at or after
// `start`, or npos.
size_t FindUnescaped(std::string_view pattern, std::string_view wanted,
                     size_t start = 0) {
  for (size_t i = start; i < pattern.size(); ++i) {
    if (wanted.find(pattern[i]) != wanted.npos) return i;
    if (pattern[i] == '\\') ++i;
  }
  return pattern.npos;
}

// A file's path, and its type as in FolderVisitor::Visit.
struct Candidate {
  Value path;
  mode_t type = 0;
};

// Collects the entries of one folder that match one component of a pattern.
class Matcher final : public FolderVisitor {
 public:
  Matcher(std::string_view folder, std::string_view pattern, bool wants_hidden)
      : pattern_(pattern),
        wants_hidden_(wants_hidden),
        path_(ChildPath(folder, "")),
        folder_size_(path_.size()) {}

  void Visit(std::string_view name, mode_t type) override {
    if (name.starts_with('.') != wants_hidden_ || !GlobMatch(pattern_, name))
      return;
    path_.resize(folder_size_);
    path_.append(name);
    matches.push_back({Value(path_), type});
  }

  Vector<Candidate> matches;

 private:
  const std::string_view pattern_;
  const bool wants_hidden_;
  String path_;
  const size_t folder_size_;
};

// Expands a pattern's braces, and then matches each alternative against the
// file tree, one path component at a time.
class Search {
 public:
  Search(Interp& in, const Filter& filter)
      : in_(in), tree_(FileTree::Of(in)), filter_(filter) {}

  // Adds to `found` the files that `pattern` matches. The pattern is relative
  // to `folder`, unless that is empty.
  Code Run(const String& folder, std::string_view pattern) {
    CheckStack();
    Poll();
    const size_t open = FindUnescaped(pattern, "{}");
    if (open == pattern.npos) return Start(folder, UnescapeSlashes(pattern));
    if (pattern[open] == '}') return BraceError("close");

    Vector<size_t> marks = {open};  // The braces, and the commas between.
    size_t at = open;
    for (int depth = 1; depth > 0;) {
      at = FindUnescaped(pattern, "{,}", at + 1);
      if (at == pattern.npos) return BraceError("open");
      if (depth == 1 && pattern[at] != '{') marks.push_back(at);
      if (pattern[at] != ',') depth += pattern[at] == '{' ? 1 : -1;
    }
    for (size_t i = 1; i < marks.size(); ++i) {
      const size_t start = marks[i - 1] + 1;
      TCL_TRY(Run(folder, Cat(pattern.substr(0, open),
                              pattern.substr(start, marks[i] - start),
                              pattern.substr(at + 1))));
    }
    return kOk;
  }

  List found;

 private:
  Code BraceError(std::string_view which) {
    return in_.Error(Cat("unmatched ", which, "-brace in file name"),
                     {"TCL", "OPERATION", "GLOB", "BALANCE"});
  }

  Code Start(const String& folder, std::string_view pattern) {
    if (!folder.empty()) return Descend({Value(folder)}, pattern);
    if (!pattern.starts_with('~')) {
      return Descend({Value(pattern.starts_with('/') ? "/" : "")},
                     pattern.empty() ? "." : pattern);
    }
    String home;
    TCL_TRY(ExpandPath(in_, Value(Unescape(NextPathPart(&pattern))), &home));
    return Descend({Value(home)}, pattern);
  }

  Code Descend(const Candidate& file, std::string_view pattern) {
    CheckStack();
    Poll();
    const std::string_view path = file.path.str();
    if (pattern.empty()) {
      if (Passes(file)) found.Append(file.path);
      return kOk;
    }
    if (file.type != 0 && !S_ISDIR(file.type) && !S_ISLNK(file.type))
      return kOk;
    const std::string_view part = NextPathPart(&pattern);
    if (part.empty()) {
      if ((S_ISDIR(file.type) || tree_.IsFolder(path)) && Passes(file))
        found.Append(ChildPath(path, ""));
      return kOk;
    }
    if (FindUnescaped(part, "*?[") == part.npos) {
      return Descend({Value(ChildPath(path, Unescape(part)))}, pattern);
    }

    const bool wants_hidden = part.starts_with('.') ||
                              part.starts_with("\\.") ||
                              (filter_.is_hidden && pattern.empty());
    Matcher matcher(path, part, wants_hidden);
    for (const char* name : {".", ".."}) matcher.Visit(name, S_IFDIR);
    const int error = tree_.ListFolder(path.empty() ? "." : path, matcher);
    if (error == EACCES) {
      return PathError(in_, "couldn't read directory", file.path, error);
    }
    if (error != 0) return kOk;
    for (const Candidate& match : matcher.matches) {
      TCL_TRY(Descend(match, pattern));
    }
    return kOk;
  }

  // Whether the file exists and is what -types asks for. For most files, the
  // type from the folder's listing is enough to decide.
  bool Passes(const Candidate& file) {
    const std::string_view path = file.path.str();
    if (filter_.is_hidden && !path.substr(path.rfind('/') + 1).starts_with('.'))
      return false;
    FileStatus status;
    status.st_mode = file.type;
    if ((file.type == 0 || filter_.is_read_only) &&
        tree_.Stat(path, &status, LastLink::kKeep) != 0) {
      return false;
    }
    const mode_t own_kind = status.st_mode & S_IFMT;
    if (own_kind == S_IFLNK &&
        (filter_.is_read_only || !filter_.kinds.empty())) {
      if (FileStatus target; tree_.Stat(path, &target) == 0) status = target;
    }
    if (filter_.is_read_only && (status.st_mode & 0222) != 0) return false;
    const auto is_wanted = [&](mode_t kind) {
      return kind == own_kind || kind == (status.st_mode & S_IFMT);
    };
    if (!filter_.kinds.empty() &&
        std::ranges::none_of(filter_.kinds, is_wanted))
      return false;
    return filter_.access == 0 || tree_.Access(path, filter_.access) == 0;
  }

  Interp& in_;
  FileTree& tree_;
  const Filter& filter_;
};

// Derives from -directory or -path the folder to search in, and the prefix
// (`*lead`) for each pattern.
Code GetStart(Interp& in, const GlobOptions& options, String* folder,
              String* lead) {
  if (options.folder) return ExpandPath(in, options.folder, folder);
  if (!options.prefix) return kOk;
  const std::string_view prefix = options.prefix.str();
  const size_t tail = prefix.rfind('/') + 1;
  *lead = Escape(prefix.substr(tail));
  return ExpandPath(in, Value(prefix.substr(0, tail)), folder);
}

// Returns `paths` with their leading `folder` replaced by `shown`.
List Rebase(const List& paths, std::string_view folder,
            std::string_view shown) {
  const size_t size = ChildPath(folder, "").size();
  List moved;
  for (const Value& path : paths) {
    const std::string_view text = path.str();
    const std::string_view tail = text.size() > size ? text.substr(size) : ".";
    moved.Append(shown.empty() ? Value(tail) : Value(ChildPath(shown, tail)));
  }
  return moved;
}

String JoinWith(Args words, std::string_view separator) {
  String joined;
  for (const Value& word : words) {
    Append(&joined, &word == words.data() ? "" : separator, word);
  }
  return joined;
}

Code GlobCommand(Interp& in, Args args) {
  Args words = args.subspan(1);
  GlobOptions options;
  Filter filter;
  String folder;
  String lead;
  TCL_TRY(TakeOptions(in, &words, &options));
  if (options.types) TCL_TRY(GetFilter(in, options.types, &filter));
  TCL_TRY(GetStart(in, options, &folder, &lead));

  const List patterns =
      options.joins ? List{Value(JoinWith(words, "/"))} : List(words);
  Search search(in, filter);
  for (const Value& pattern : patterns) {
    TCL_TRY(search.Run(folder, Cat(lead, pattern)));
  }
  if (search.found.empty() && options.complains) {
    return in.Error(
        Cat("no files matched glob pattern", patterns.size() == 1 ? "" : "s",
            " \"", JoinWith(patterns.elements(), " "), "\""),
        {"TCL", "OPERATION", "GLOB", "NOMATCH"});
  }
  if (options.gives_tails) return in.Ok(Rebase(search.found, folder, ""));
  if (options.folder && options.folder.str().starts_with('~')) {
    return in.Ok(Rebase(search.found, folder, options.folder.str()));
  }
  return in.Ok(std::move(search.found));
}

constexpr Builtin kCommands[] = {{"glob", 0, kMany, "", GlobCommand}};

}  // namespace

Family GlobFamily() { return {.commands = kCommands}; }

}  // namespace tcl
