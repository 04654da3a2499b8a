#include "interp/value/range_log.h"

#include <algorithm>

namespace tcl {
namespace {

// An edit can take time in proportion to the number of runs.
constexpr size_t kMaxRuns = 4096;

}  // namespace

void RangeLog::Reset(size_t size) noexcept {
  original_ = {0, 0, size};
  is_edited_ = false;
  runs_ = Vector<Run>();
}

std::span<const RangeLog::Run> RangeLog::runs() const {
  if (is_edited_) return runs_;
  return {&original_, original_.size > 0 ? 1U : 0U};
}

void RangeLog::Replace(size_t first, size_t removed, size_t inserted) noexcept {
  if (runs().empty() || first >= runs().back().end() || removed + inserted == 0)
    return;
  const DeferPolls defer;
  try {
    ReplaceOrThrow(first, removed, inserted);
    if (runs_.size() <= kMaxRuns) return;
  } catch (const Stopped&) {
  }
  is_edited_ = true;
  runs_ = Vector<Run>();
}

void RangeLog::ReplaceOrThrow(size_t first, size_t removed, size_t inserted) {
  if (!is_edited_) runs_ = {original_};
  is_edited_ = true;
  // Splits the run that spans `index`, and returns the position of the first
  // run from there on.
  const auto split = [&](size_t index) {
    auto run = std::ranges::upper_bound(runs_, index, {}, &Run::end);
    if (run != runs_.end() && run->start < index) {
      const size_t head = index - run->start;
      run = runs_.insert(run + 1,
                         {run->old_start + head, index, run->size - head});
      run[-1].size = head;
    }
    return run - runs_.begin();
  };
  const auto from = split(first);
  const auto to = split(first + removed);
  auto later = runs_.erase(runs_.begin() + from, runs_.begin() + to);
  for (; inserted != removed && later != runs_.end(); ++later)
    later->start += inserted - removed;
}

std::optional<size_t> RangeLog::OldIndex(size_t index) const {
  const auto run = std::ranges::upper_bound(runs(), index, {}, &Run::end);
  if (run == runs().end() || index < run->start) return std::nullopt;
  return run->old_start + (index - run->start);
}

std::optional<size_t> RangeLog::NewIndex(size_t old_index) const {
  const auto run = std::ranges::upper_bound(
      runs(), old_index, {},
      [](const Run& each) { return each.old_start + each.size; });
  if (run == runs().end() || old_index < run->old_start) return std::nullopt;
  return run->start + (old_index - run->old_start);
}

Vector<RangeLog::Splice> RangeLog::Splices(size_t size) const {
  Vector<Splice> splices;
  size_t old_end = 0;
  size_t end = 0;
  const auto fill_gap_before = [&](const Run& run) {
    if (run.old_start > old_end || run.start > end)
      splices.push_back({end, run.old_start - old_end, run.start - end});
    old_end = run.old_start + run.size;
    end = run.end();
  };
  for (const Run& run : runs()) fill_gap_before(run);
  fill_gap_before({original_.size, size, 0});
  return splices;
}

}  // namespace tcl
