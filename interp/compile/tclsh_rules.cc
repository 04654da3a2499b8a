// Which commands tclsh's own compiler inlines, where scripts can see that and
// we call the command instead.
#include <algorithm>

#include "interp/compile/compiler.h"

namespace tcl {
namespace {

// Sorted. The operators of tcl::mathop are compiled too. For the commands that
// have bodies, see TclInlinesBodies.
constexpr std::string_view kCompiled[] = {"append",
                                          "break",
                                          "concat",
                                          "continue",
                                          "error",
                                          "format",
                                          "global",
                                          "incr",
                                          "lappend",
                                          "lassign",
                                          "lindex",
                                          "linsert",
                                          "list",
                                          "llength",
                                          "lrange",
                                          "lreplace",
                                          "lset",
                                          "oo::Helpers::next",
                                          "oo::Helpers::nextto",
                                          "oo::Helpers::self",
                                          "return",
                                          "set",
                                          "tailcall",
                                          "tcl::array::exists",
                                          "tcl::array::set",
                                          "tcl::dict::append",
                                          "tcl::dict::create",
                                          "tcl::dict::exists",
                                          "tcl::dict::get",
                                          "tcl::dict::incr",
                                          "tcl::dict::lappend",
                                          "tcl::dict::merge",
                                          "tcl::dict::set",
                                          "tcl::dict::unset",
                                          "tcl::info::coroutine",
                                          "tcl::info::exists",
                                          "tcl::info::level",
                                          "tcl::namespace::code",
                                          "tcl::namespace::current",
                                          "tcl::namespace::origin",
                                          "tcl::namespace::qualifiers",
                                          "tcl::namespace::tail",
                                          "tcl::namespace::upvar",
                                          "tcl::namespace::which",
                                          "tcl::string::cat",
                                          "tcl::string::compare",
                                          "tcl::string::equal",
                                          "tcl::string::first",
                                          "tcl::string::index",
                                          "tcl::string::is",
                                          "tcl::string::last",
                                          "tcl::string::length",
                                          "tcl::string::match",
                                          "tcl::string::range",
                                          "tcl::string::replace",
                                          "tcl::string::tolower",
                                          "tcl::string::totitle",
                                          "tcl::string::toupper",
                                          "tcl::string::trim",
                                          "tcl::string::trimleft",
                                          "tcl::string::trimright",
                                          "throw",
                                          "unset",
                                          "upvar",
                                          "variable",
                                          "yield",
                                          "yieldto"};
static_assert(std::is_sorted(std::begin(kCompiled), std::end(kCompiled)));

// Returns whether any clause of a `try` is `trap {}`. The clauses must be
// verbatim.
bool TrapsEverything(Words clauses) {
  for (; clauses.size() >= 4; clauses = clauses.subspan(4)) {
    if (Verbatim(*clauses[0]) == "trap" &&
        Verbatim(*clauses[1])->find_first_not_of(" \t\n") == String::npos)
      return true;
  }
  return false;
}

// Returns whether `word` is a verbatim list of names that can be local scalars.
bool NamesLocals(const Token* word) {
  const std::optional<Texts> names = VerbatimElements(*word);
  return names &&
         std::none_of(names->begin(), names->end(), [](std::string_view name) {
           return name.find("::") != name.npos ||
                  (name.ends_with(')') && name.find('(') != name.npos);
         });
}

// Returns whether NamesLocals holds for every `step`th word, from the first.
bool AllNameLocals(Words words, size_t step) {
  for (size_t i = 0; i < words.size(); i += step) {
    if (!NamesLocals(words[i])) return false;
  }
  return true;
}

}  // namespace

bool TclCompiles(std::string_view name) {
  return name.starts_with("tcl::mathop::") ||
         std::binary_search(std::begin(kCompiled), std::end(kCompiled), name);
}

void ReserveNamedLocal(Compiler& compiler, const Invocation& command) {
  constexpr std::string_view kOnVariables[] = {"append",
                                               "lappend",
                                               "lset",
                                               "tcl::array::exists",
                                               "tcl::array::set",
                                               "tcl::array::unset",
                                               "tcl::dict::append",
                                               "tcl::dict::incr",
                                               "tcl::dict::lappend",
                                               "tcl::dict::set",
                                               "tcl::dict::unset"};
  if (compiler.has_registers() && !command.args.empty() &&
      std::count(std::begin(kOnVariables), std::end(kOnVariables),
                 command.builtin.name) > 0) {
    compiler.LocalNamedBy(*command.args[0]);
  }
  if (compiler.has_registers() && command.builtin.name == "unset") {
    for (const std::string_view name :
         AllVerbatim(command.args).value_or(Texts())) {
      if (!name.starts_with('-')) compiler.Local(name);
    }
  }
}

bool TclInlinesBodies(const Compiler& compiler, const Invocation& command) {
  const std::string_view name = command.builtin.name;
  const Words args = command.args;
  const auto is_verbatim = [](const Token* word) {
    return Verbatim(*word).has_value();
  };
  if (args.empty() || !is_verbatim(args.back())) return false;
  if (name == "subst") return true;
  if (name == "switch") return TclInlinesSwitch(args);
  if (!compiler.has_registers() && compiler.code().kind != CodeKind::kBody)
    return false;
  if (name == "try") {
    return std::all_of(args.begin() + 1, args.end(), is_verbatim) &&
           !TrapsEverything(args.subspan(1));
  }
  if (name == "catch") return AllNameLocals(args.subspan(1), 1);
  if (name == "tcl::dict::with") return is_verbatim(args[0]);
  return (name == "foreach" || name == "lmap" || name == "tcl::dict::for" ||
          name == "tcl::dict::map" || name == "tcl::dict::update") &&
         AllNameLocals(args.first(args.size() - 1), 2);
}

}  // namespace tcl
