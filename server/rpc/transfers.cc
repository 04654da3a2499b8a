#include "server/rpc/transfers.h"

#include <atomic>
#include <optional>
#include <utility>

#include "common/status_macros.h"
#include "common/text.h"
#include "server/rpc/core/session_messages.h"

namespace tcleval {
namespace {

// A chunk is well under the 4 MiB that gRPC clients accept by default.
constexpr size_t kChunkBytes = kMiB;

// The base of both handlers. Only one read, write or piece of work is in
// progress at a time, and its completion starts the next. A Transfer is also
// scheduled as a timer, which cancels the call if the client stalls.
class Transfer : public StreamingCall::Listener,
                 public Schedulable,
                 public std::enable_shared_from_this<Transfer> {
 public:
  Transfer(std::shared_ptr<StreamingCall> stream, Resources* resources,
           const SessionCopier* copier)
      : stream_(std::move(stream)), resources_(*resources), copier_(*copier) {}

  void OnStart() override {
    Read();
    resources_.scheduler.Submit(shared_from_this());
  }
  void OnCancel() override { is_cancelled_ = true; }

  Next RunSlice(Duration /*slice*/) override {
    MutexLock lock(&mutex_);
    if (is_finished_) return {};
    const Duration timeout = resources_.options.client_timeout;
    const TimePoint deadline = waiting_since_.value_or(Clock::now()) + timeout;
    if (Clock::now() < deadline)
      return {.state = Next::kAsleep, .wake_time = deadline};
    is_cancelled_ = true;
    stream_->Abort();
    return {};
  }

 protected:
  void Read() {
    SetWaiting(true);
    stream_->Read();
  }
  void Write(const Call::Message& message) {
    SetWaiting(true);
    stream_->Write(message);
  }
  void SetWaiting(bool is_waiting) {
    MutexLock lock(&mutex_);
    waiting_since_ = is_waiting ? std::optional(Clock::now()) : std::nullopt;
  }
  void Finish(const absl::Status& status) {
    const std::shared_ptr<Transfer> self = shared_from_this();
    Scheduler& scheduler = resources_.scheduler;
    snapshot_.reset();
    {
      MutexLock lock(&mutex_);
      is_finished_ = true;
    }
    scheduler.Wake(this);
    stream_->Finish(status);
  }

  const std::shared_ptr<StreamingCall> stream_;
  Resources& resources_;
  const SessionCopier& copier_;
  std::shared_ptr<Snapshot> snapshot_;
  std::atomic<bool> is_cancelled_ = false;

 private:
  Mutex mutex_;
  std::optional<TimePoint> waiting_since_ ABSL_GUARDED_BY(mutex_);
  bool is_finished_ ABSL_GUARDED_BY(mutex_) = false;
};

class ExportHandler final : public Transfer {
 public:
  using Transfer::Transfer;

  Continuation OnMessage(std::unique_ptr<Call::Message> message,
                         size_t /*bytes*/) override {
    SetWaiting(false);
    std::string id = static_cast<v1::SessionRequest&>(*message).session_id();
    stream_->set_session(id);
    return [this, self = shared_from_this(), id = std::move(id)] {
      copier_.Export(stream_, id,
                     [this, self](absl::Status status,
                                  const std::shared_ptr<Snapshot>& snapshot) {
                       if (status.ok())
                         status = resources_.quotas.Reserve(
                             stream_->caller(), QuotaAmountOf(*snapshot));
                       if (!status.ok()) return Finish(status);
                       snapshot_ = snapshot;
                       OnWritten();
                     });
    };
  }

  void OnReadEnd(const absl::Status& status) override {
    Finish(status.ok() ? absl::InvalidArgumentError("session_id is required")
                       : status);
  }

  void OnWritten() override {
    const std::string_view next = snapshot_->bytes().substr(sent_, kChunkBytes);
    if (next.empty() || is_cancelled_) {
      resources_.quotas.Release(stream_->caller(), QuotaAmountOf(*snapshot_));
      return Finish(next.empty() ? absl::OkStatus()
                                 : absl::CancelledError("the client has gone"));
    }
    sent_ += next.size();
    v1::SnapshotChunk chunk;
    chunk.set_data(next.data(), next.size());
    Write(chunk);
  }

 private:
  static QuotaAmount QuotaAmountOf(const Snapshot& snapshot) {
    return {0, snapshot.bytes().size()};
  }

  size_t sent_ = 0;
};

class ImportHandler final : public Transfer {
 public:
  using Transfer::Transfer;

  Continuation OnMessage(std::unique_ptr<Call::Message> message,
                         size_t /*bytes*/) override {
    if (absl::Status status =
            Take(static_cast<v1::ImportSessionRequest&>(*message));
        status.ok()) {
      Read();
    } else {
      Fail(status);
    }
    return nullptr;
  }

  void OnReadEnd(const absl::Status& ended) override {
    if (!ended.ok()) return Fail(ended);
    if (is_cancelled_) return Fail(absl::CancelledError("the client has gone"));
    if (!plan_.draft)
      return Fail(absl::InvalidArgumentError("the snapshot is required"));
    SetWaiting(false);
    copier_.Create(stream_, std::exchange(plan_, {}),
                   std::exchange(snapshot_, nullptr),
                   [this, self = shared_from_this()](const absl::Status& status,
                                                     const SessionInfo& info) {
                     if (!status.ok()) return Finish(status);
                     v1::Session response;
                     Describe(info, &response);
                     Write(response);
                   });
  }

  void OnWritten() override { Finish(absl::OkStatus()); }

 private:
  absl::Status Take(v1::ImportSessionRequest& request) {
    if (!plan_.draft) {
      RETURN_IF_ERROR(copier_.Plan(*stream_, request.target(), &plan_));
      stream_->set_session(plan_.draft->id());
      snapshot_ = std::make_shared<Snapshot>(&resources_.budget);
    } else if (request.has_target()) {
      return absl::InvalidArgumentError(
          "only the first message may have a target");
    }
    // The bound is above the memory limit, because a number can take more bytes
    // in a snapshot than in memory.
    const size_t limit = plan_.draft->limits().memory_bytes;
    if (snapshot_->bytes().size() + request.data().size() >
        2 * limit + kChunkBytes) {
      return absl::ResourceExhaustedError(
          "the snapshot is too large for a memory limit of " + SizeText(limit));
    }
    return snapshot_->Append(std::move(*request.mutable_data()));
  }

  void Fail(const absl::Status& status) {
    plan_ = {};
    Finish(status);
  }

  SessionPlan plan_;
};

}  // namespace

std::shared_ptr<StreamingCall::Listener> NewExportHandler(
    std::shared_ptr<StreamingCall> stream, Resources* resources,
    const SessionCopier* copier) {
  return std::make_shared<ExportHandler>(std::move(stream), resources, copier);
}

std::shared_ptr<StreamingCall::Listener> NewImportHandler(
    std::shared_ptr<StreamingCall> stream, Resources* resources,
    const SessionCopier* copier) {
  return std::make_shared<ImportHandler>(std::move(stream), resources, copier);
}

}  // namespace tcleval
