// The methods of EvaluatorImpl that save and load a session.
#include <algorithm>
#include <new>
#include <string>
#include <utility>

#include "interp/evaluator_impl.h"
#include "interp/saved_types.h"
#include "interp/snapshot/loader.h"
#include "interp/snapshot/writer.h"
#include "interp/vm/archive.h"

namespace tcl {
namespace {

constexpr size_t kUnlimited = SIZE_MAX / 4;
// SaveChanges writes a whole frame, which replaces all earlier ones, once the
// cost of loading those exceeds twice the session's memory by this many bytes.
constexpr size_t kToleratedCost = size_t{256} << 10;
// Import may use this many bytes on top of three times the session's limit.
constexpr size_t kReadingRoom = size_t{1} << 20;

Outcome Failure(const std::string& message, const char* cause) {
  return {.code = kError,
          .result = message,
          .error_info = message,
          .error_code = {"TCLEVAL", "SNAPSHOT", cause}};
}

}  // namespace

template <typename Work>
Outcome EvaluatorImpl::RunSaveOrLoad(size_t memory_bytes, const Work& work) {
  const Finally restore([this] { LimitMemory(); });
  runtime_.LimitMemory(memory_bytes);
  try {
    runtime_.ThrowIfStopped();
    work();
    return {};
  } catch (const Damaged& damaged) {
    return Failure(
        std::string("the snapshot cannot be read: ") + damaged.reason,
        "INVALID");
  } catch (const Stopped& stopped) {
    return Stop(stopped);
  } catch (const std::bad_alloc&) {
    return Stop({Stopped::kMemoryLimit});
  }
}

void EvaluatorImpl::LimitMemory() {
  const size_t limit = std::min(memory_limit_, kUnlimited) +
                       (baseline_ ? baseline_->overhead : 0);
  excess_ =
      std::min(excess_, runtime_.used() - std::min(runtime_.used(), limit));
  runtime_.LimitMemory(limit + excess_);
}

void EvaluatorImpl::DiscardState() noexcept {
  baseline_ = nullptr;
  lost_.clear();
  in_->Discard();
  runtime_.extensions.Clear();
  runtime_.ClearCaches();
  runtime_.precision = {};
  for (Recent& recent : recent_) recent = {};
}

void EvaluatorImpl::ResetState() {
  DiscardState();
  const Runtime::Shield shield(runtime_);
  in_ = New<Interp>(runtime_, nullptr);
}

Outcome EvaluatorImpl::Export(std::string* snapshot) {
  std::vector<std::string> unsaved;
  Outcome outcome = RunSaveOrLoad(
      kUnlimited, [&] { *snapshot = WriteSnapshot(*in_, &unsaved); });
  if (outcome.code != kOk || unsaved.empty()) return outcome;
  snapshot->clear();
  std::string message = "the session holds what cannot be saved: ";
  for (const std::string& item : unsaved)
    message += item + (&item == &unsaved.back() ? "" : ", ");
  return Failure(std::move(message), "UNSAVED");
}

Outcome EvaluatorImpl::Import(std::string_view snapshot) {
  ResetState();
  Outcome outcome = RunSaveOrLoad(
      3 * std::min(memory_limit_, kUnlimited) + kReadingRoom, [&] {
        Document document;
        document.Apply(snapshot);
        LoadSession(std::move(document), AllSavedTypes(), *in_, nullptr);
        if (runtime_.used() > memory_limit_) Budget::ThrowOutOfMemory();
      });
  if (outcome.code != kOk) ResetState();
  return outcome;
}

Outcome EvaluatorImpl::Load(std::span<const std::string> frames) {
  ResetState();
  if (frames.empty()) return {};
  Outcome outcome = RunSaveOrLoad(kUnlimited, [&] {
    Document document;
    for (const std::string& frame : frames) document.Apply(frame);
    baseline_ = New<Baseline>();
    baseline_->journals->Open();
    LoadSession(std::move(document), AllSavedTypes(), *in_, baseline_.get());
    lost_ = baseline_->lost;
    // A value that was shared, but saved in several frames, is now several
    // copies, so the session may be over its limit. LimitMemory reduces this to
    // the actual excess.
    excess_ = SIZE_MAX;
  });
  if (outcome.code != kOk) ResetState();
  return outcome;
}

Outcome EvaluatorImpl::SaveChanges(Changes* changes) {
  const auto write = [&](bool is_whole) {
    if (is_whole) {
      baseline_ = New<Baseline>();
      baseline_->journals->Open();
    }
    baseline_->lost = lost_;
    changes->is_whole = is_whole;
    changes->frame = WriteChanges(*in_, *baseline_);
  };
  const auto charged = [&] {
    return runtime_.used() -
           std::min(runtime_.used(), baseline_ ? baseline_->overhead : 0);
  };
  Outcome outcome = RunSaveOrLoad(kUnlimited, [&] {
    runtime_.ClearCaches();
    const size_t charged_before = charged();
    write(/*is_whole=*/!baseline_);
    if (!changes->is_whole && !changes->frame.empty() &&
        baseline_->cost > 2 * runtime_.used() + kToleratedCost) {
      write(/*is_whole=*/true);
    }
    changes->unsaved = baseline_->unsaved;
    // The overhead is an estimate. Whatever it misses must not push a full
    // session so far over its limit that it cannot even free anything.
    excess_ += std::max(charged(), charged_before) - charged_before;
  });
  if (outcome.code != kOk) baseline_ = nullptr;
  return outcome;
}

std::vector<std::string> EvaluatorImpl::TakeLost() {
  if (!lost_.empty()) runtime_.is_structure_dirty = true;
  return std::exchange(lost_, {});
}

}  // namespace tcl
