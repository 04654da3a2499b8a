// The `lsort` command.
#include <algorithm>
#include <bit>
#include <utility>

#include "interp/commands/data/families.h"
#include "interp/commands/support/ordering.h"
#include "interp/commands/support/radix_sort.h"
#include "interp/commands/support/slices.h"
#include "interp/value/text.h"
#include "interp/vm/convert.h"
#include "interp/vm/interp.h"
#include "interp/vm/namespaces/builtin.h"

namespace tcl {
namespace {

struct SortOptions {
  void OrderBy(Ordering chosen) {
    ordering = chosen;
    command = Value();
  }

  Ordering ordering = Ordering::kAscii;
  Value command;  // If set, this overrides `ordering`.
  Vector<SublistIndex> path;
  size_t stride = 1;
  bool decreasing = false;
  bool ignore_case = false;
  bool indices = false;
  bool unique = false;
};

enum class Option {
  kAscii,
  kCommand,
  kDecreasing,
  kDictionary,
  kIncreasing,
  kIndex,
  kIndices,
  kInteger,
  kNoCase,
  kReal,
  kStride,
  kUnique,
};
constexpr std::string_view kOptionNames[] = {
    "-ascii",      "-command", "-decreasing", "-dictionary",
    "-increasing", "-index",   "-indices",    "-integer",
    "-nocase",     "-real",    "-stride",     "-unique"};

Code TakeStride(Interp& in, Args* words, size_t* stride) {
  Value value;
  int length = 0;
  TCL_TRY(TakeOptionValue(
      in, words, "\"-stride\" option must be followed by stride length",
      &value));
  TCL_TRY(GetInt(in, value, &length));
  if (length < 2) {
    return in.Error("stride length must be at least 2",
                    {"TCL", "OPERATION", "LSORT", "BADSTRIDE"});
  }
  *stride = length;
  return kOk;
}

Code TakeOption(Interp& in, Args* words, SortOptions* options) {
  Option option{};
  TCL_TRY(GetOption(in, words->front(), kOptionNames, &option));
  *words = words->subspan(1);
  switch (option) {
    case Option::kCommand:
      return TakeOptionValue(
          in, words,
          "\"-command\" option must be followed by comparison command",
          &options->command);
    case Option::kIndex:
      return TakeIndexOption(in, words, &options->path);
    case Option::kStride:
      return TakeStride(in, words, &options->stride);
    case Option::kAscii:
      options->OrderBy(Ordering::kAscii);
      break;
    case Option::kDictionary:
      options->OrderBy(Ordering::kDictionary);
      break;
    case Option::kInteger:
      options->OrderBy(Ordering::kInteger);
      break;
    case Option::kReal:
      options->OrderBy(Ordering::kReal);
      break;
    case Option::kDecreasing:
    case Option::kIncreasing:
      options->decreasing = option == Option::kDecreasing;
      break;
    case Option::kIndices:
      options->indices = true;
      break;
    case Option::kNoCase:
      options->ignore_case = true;
      break;
    case Option::kUnique:
      options->unique = true;
      break;
  }
  return kOk;
}

// The sort for `-command`. It is a merge sort, which terminates even if the
// command's answers are inconsistent. It makes the same comparisons as tclsh,
// in the same order.
class CommandSort {
 public:
  CommandSort(Interp& in, const SortOptions& options, const List& prefix,
              Args keys)
      : in_(in), options_(options), keys_(keys) {
    words_.assign(prefix.begin(), prefix.end());
    words_.resize(prefix.size() + 2);
  }

  // Sorts `*items`, and shortens it if `-unique` removes duplicates.
  Code Sort(std::span<SortItem>* items) {
    if (items->size() < 2) return kOk;
    const size_t half = std::bit_floor(items->size() - 1);
    std::span<SortItem> left = items->first(half);
    std::span<SortItem> right = items->subspan(half);
    TCL_TRY(Sort(&left));
    TCL_TRY(Sort(&right));
    scratch_.assign(left.begin(), left.end());
    return Merge(scratch_, right, items);
  }

 private:
  // Merges into `*out`. `right` lies inside `*out`, but far enough along that
  // no item is overwritten before it is read.
  Code Merge(std::span<SortItem> left, std::span<SortItem> right,
             std::span<SortItem>* out) {
    size_t size = 0;
    const auto take = [&](std::span<SortItem>& from) {
      (*out)[size++] = from.front();
      from = from.subspan(1);
    };
    while (!left.empty() && !right.empty()) {
      int order = 0;
      TCL_TRY(Compare(left.front(), right.front(), &order));
      if (order == 0 && options_.unique) {
        left = left.subspan(1);
        take(right);
      } else {
        take((options_.decreasing ? order < 0 : order > 0) ? right : left);
      }
    }
    while (!left.empty()) take(left);
    while (!right.empty()) take(right);
    *out = out->first(size);
    return kOk;
  }

  Code Compare(const SortItem& a, const SortItem& b, int* order) {
    Poll();
    words_[words_.size() - 2] = keys_[a.index];
    words_[words_.size() - 1] = keys_[b.index];
    const YieldBarrier barrier(in_);
    if (const Code code = in_.Invoke(words_); code != kOk) {
      if (code == kError) in_.AddErrorInfo("\n    (-compare command)");
      return code;
    }
    if (GetInt(in_, in_.TakeResult(), order) != kOk) {
      return in_.Error("-compare command returned non-integer result",
                       {"TCL", "OPERATION", "LSORT", "COMPARISONFAILED"});
    }
    return kOk;
  }

  Interp& in_;
  const SortOptions& options_;
  Args keys_;
  Vector<Value> words_;
  Vector<SortItem> scratch_;
};

// Keeps the last of each run of equal items.
template <typename Equal>
void DropDuplicates(Vector<SortItem>* items, Equal equal) {
  size_t kept = 0;
  for (size_t i = 0; i < items->size(); ++i) {
    Poll();
    if (i + 1 == items->size() || !equal((*items)[i], (*items)[i + 1])) {
      (*items)[kept++] = (*items)[i];
    }
  }
  items->resize(kept);
}

// Sorts items whose ranks are filled in.
void SortNumbers(const SortOptions& options, Vector<SortItem>* items) {
  if (options.decreasing) {
    for (SortItem& item : *items) item.rank = ~item.rank;
  }
  SortByRank(*items);
  if (!options.unique) return;
  DropDuplicates(items, [](const SortItem& a, const SortItem& b) {
    return a.rank == b.rank;
  });
}

// Returns whether the keys are so long that comparing them, which stops at the
// first difference, is likely to cost less than collating them whole.
bool AreLongStrings(Args keys) {
  constexpr size_t kLongAverage = 100;
  size_t total = 0;
  for (const Value& key : keys)
    total += key.is_object() && key.has_string() ? key.str().size() : 0;
  return total > kLongAverage * keys.size();
}

void SortByComparing(const SortOptions& options, Ordering ordering, Args keys,
                     Vector<SortItem>* items) {
  Vector<std::string_view> texts(keys.size());
  Budget& budget = Budget::Current();
  for (SortItem& item : *items) {
    budget.Poll();
    texts[item.index] = keys[item.index].str();
    item.rank = RankOfPrefix(texts[item.index], ordering);
  }
  const auto compare = [&](const SortItem& a, const SortItem& b) {
    budget.Poll();
    if (a.rank != b.rank) return a.rank < b.rank ? -1 : 1;
    return CompareTexts(texts[a.index], texts[b.index], ordering);
  };
  std::sort(items->begin(), items->end(),
            [&](const SortItem& a, const SortItem& b) {
              const int order = compare(a, b);
              return order == 0 ? a.index < b.index
                                : (order < 0) != options.decreasing;
            });
  if (!options.unique) return;
  DropDuplicates(items, [&](const SortItem& a, const SortItem& b) {
    return compare(a, b) == 0;
  });
}

void SortStrings(const SortOptions& options, Args keys,
                 Vector<SortItem>* items) {
  const Ordering ordering =
      options.ordering == Ordering::kAscii && options.ignore_case
          ? Ordering::kNoCase
          : options.ordering;
  if (AreLongStrings(keys))
    return SortByComparing(options, ordering, keys, items);
  // Sort keys that have to be built share one buffer. It may be reallocated as
  // it grows, so the views into it are taken in a second pass. Until then, an
  // item's rank holds the size of its key in the buffer.
  String made;
  Vector<std::string_view> texts(keys.size());
  Budget& budget = Budget::Current();
  for (SortItem& item : *items) {
    budget.Poll();
    const Text text(keys[item.index]);
    const size_t start = made.size();
    if (keys[item.index].has_string() && IsCollated(text, ordering)) {
      texts[item.index] = text;
    } else {
      AppendCollated(text, ordering, &made);
    }
    item.rank = made.size() - start;
  }
  const char* next = made.data();
  for (const SortItem& item : *items) {
    if (item.rank != 0) texts[item.index] = {next, item.rank};
    next += item.rank;
  }
  SortByText(*items, texts, options.decreasing);
  if (!options.unique) return;
  DropDuplicates(items, [&texts](const SortItem& a, const SortItem& b) {
    return texts[a.index] == texts[b.index];
  });
}

// With `-stride`, the first `-index` selects a member of each group. Moves that
// index from `options->path` to `*column`.
Code TakeColumn(Interp& in, size_t size, SortOptions* options, size_t* column) {
  if (size % options->stride != 0) {
    return in.Error("list size must be a multiple of the stride length",
                    {"TCL", "OPERATION", "LSORT", "BADSTRIDE"});
  }
  if (options->stride == 1 || options->path.empty()) return kOk;
  const int64_t index = options->path.front().In(options->stride);
  if (!IsWithin(index, options->stride)) {
    return in.Error(
        "when used with \"-stride\", the leading \"-index\" value must be "
        "within the group",
        {"TCL", "OPERATION", "LSORT", "BADINDEX"});
  }
  *column = index;
  options->path.erase(options->path.begin());
  return kOk;
}

// Creates a SortItem for each group. Numeric keys become ranks at once. Other
// keys go in `keys`, which is left empty if they are the list's own elements.
Code MakeItems(Interp& in, const List& list, const SortOptions& options,
               size_t column, Vector<SortItem>* items, Vector<Value>* keys) {
  const bool is_numeric = !options.command && IsNumeric(options.ordering);
  const bool is_flat = options.stride == 1 && options.path.empty();
  items->resize(list.size() / options.stride);
  if (!is_numeric && !is_flat) keys->reserve(items->size());
  Budget& budget = Budget::Current();
  for (uint32_t i = 0; i < items->size(); ++i) {
    budget.Poll();
    SortItem& item = (*items)[i];
    item.index = i;
    Value key;
    if (!is_flat) {
      TCL_TRY(
          SelectKey(in, list[i * options.stride + column], options.path, &key));
    }
    if (is_numeric) {
      TCL_TRY(
          GetRank(in, is_flat ? list[i] : key, options.ordering, &item.rank));
    } else if (!is_flat) {
      keys->push_back(std::move(key));
    }
  }
  return kOk;
}

List Arrange(const List& list, const SortOptions& options,
             std::span<const SortItem> items) {
  List result;
  result.Reserve(items.size() * options.stride);
  Budget& budget = Budget::Current();
  for (const SortItem& item : items) {
    budget.Poll();
    if (options.stride == 1 && !options.indices) {
      result.Append(list[item.index]);
      continue;
    }
    const size_t first = item.index * options.stride;
    for (size_t i = first; i < first + options.stride; ++i) {
      result.Append(options.indices ? Value::Int(static_cast<int64_t>(i))
                                    : list[i]);
    }
  }
  return result;
}

Code LsortCommand(Interp& in, Args args) {
  SortOptions options;
  for (Args words = args.subspan(1, args.size() - 2); !words.empty();) {
    Poll();
    TCL_TRY(TakeOption(in, &words, &options));
  }
  List prefix;
  List list;
  if (options.command) TCL_TRY(GetList(in, options.command, &prefix));
  TCL_TRY(GetList(in, args.back(), &list));
  if (list.empty()) return in.Ok();

  size_t column = 0;
  Vector<SortItem> items;
  Vector<Value> selected;
  TCL_TRY(TakeColumn(in, list.size(), &options, &column));
  TCL_TRY(MakeItems(in, list, options, column, &items, &selected));
  const Args keys = selected.empty() ? list.elements() : selected;
  if (options.command) {
    std::span<SortItem> kept = items;
    TCL_TRY(CommandSort(in, options, prefix, keys).Sort(&kept));
    items.resize(kept.size());
  } else if (IsNumeric(options.ordering)) {
    SortNumbers(options, &items);
  } else {
    if (selected.empty()) list.PrepareToReadAsText();
    SortStrings(options, keys, &items);
  }
  return in.Ok(Arrange(list, options, items));
}

constexpr Builtin kCommands[] = {
    {"lsort", 1, kMany, "?-option value ...? list", LsortCommand},
};

}  // namespace

Family LsortFamily() { return {.commands = kCommands}; }

}  // namespace tcl
