// Each outermost step is one turn on the session, and the next is put in line
// when it has ended, so other calls come between steps. Inside a turn, the job
// waits for the client by pausing, and the reader that gets the client's
// message resumes it.
//
// Locks are taken in this order: the attachment's, the table's, the session's.
#include "server/rpc/attach/attach_handler.h"

#include <atomic>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "common/status_macros.h"
#include "common/text.h"
#include "server/base/metrics.h"
#include "server/rpc/attach/inbox.h"
#include "server/rpc/attach/outbox.h"
#include "server/rpc/core/evaluation.h"
#include "server/rpc/core/session_messages.h"
#include "server/session/durability.h"

namespace tcleval {
namespace {

constexpr int kTclError = 1;

tcl::CommandSetId NewCommandSet() {
  static std::atomic<uint64_t> last = 0;
  return tcl::CommandSetId{++last};
}

// Whether all evaluations around it end with it.
bool EndsAll(const v1::EvalResponse& response) {
  return response.error().stop() != v1::STOP_UNSPECIFIED ||
         response.has_exit_status();
}

class AttachHandler final : public StreamingCall::Listener,
                            public std::enable_shared_from_this<AttachHandler> {
 public:
  AttachHandler(std::shared_ptr<StreamingCall> stream, Resources* resources,
                Catalog* catalog)
      : stream_(std::move(stream)),
        resources_(*resources),
        catalog_(*catalog) {}

  void OnStart() override {
    MutexLock lock(&mutex_);
    Advance();
  }

  Continuation OnMessage(std::unique_ptr<Call::Message> message,
                         size_t bytes) override {
    Inbox::Request request(static_cast<v1::AttachRequest*>(message.release()));
    MutexLock lock(&mutex_);
    if (!end_) {
      if (absl::Status status = Take(std::move(request), bytes); !status.ok())
        End(status);
    }
    const bool was_idle = BeginTask();
    // The next Read comes after the work, so as not to delay the answer.
    return [self = shared_from_this(), session = session_, was_idle,
            is_awaited = is_waiting_] {
      if (was_idle) {
        self->resources_.scheduler.RunHere(session);
      } else if (is_awaited) {
        self->resources_.scheduler.WakeHere(session.get());
      }
      MutexLock later(&self->mutex_);
      self->is_reading_ = false;
      self->Advance();
    };
  }

  void OnReadEnd(const absl::Status& status) override {
    MutexLock lock(&mutex_);
    has_read_all_ = true;
    if (!status.ok()) End(status);
    // A script must not take input that was cut off for the whole of it.
    if (!end_) inbox_.EndInput();
    Wake();
    Advance();
  }

  void OnWritten() override {
    MutexLock lock(&mutex_);
    const bool was_full = outbox_.is_full();
    outbox_.OnWritten();
    if (was_full && !outbox_.is_full()) Wake();
    Advance();
  }

  void OnCancel() override {
    MutexLock lock(&mutex_);
    outbox_.Close();
    if (task_ != nullptr)
      session_->Interrupt(task_, SessionTask::Cancellation::kCallerGone);
    End(absl::CancelledError("the client has gone"));
    Advance();
  }

  void OnDrain() override {
    MutexLock lock(&mutex_);
    is_draining_ = true;
    Advance();
  }

 private:
  enum class Work { kDefine, kStep, kRemove };

  class AttachTask final : public SessionTask {
   public:
    AttachTask(std::shared_ptr<AttachHandler> owner, Work work)
        : SessionTask(owner->time_limit_),
          owner_(std::move(owner)),
          work_(work) {}

    absl::Status Run(tcl::Evaluator& evaluator) override {
      return owner_->Run(evaluator, work_);
    }
    void Write(tcl::Stream stream, std::string_view bytes) override {
      owner_->WriteOutput(stream, bytes);
    }
    std::ptrdiff_t Read(char* buffer, size_t capacity) override {
      return owner_->ReadInput(buffer, capacity);
    }
    std::optional<tcl::CommandResult> Invoke(
        tcl::CommandSetId set, std::vector<std::string> words) override {
      if (set != owner_->command_set_) return std::nullopt;
      return owner_->CallClient(std::move(words));
    }
    void Finish(const absl::Status& status) override {
      owner_->EndTask(work_, status);
    }
    bool needs_store() const override { return work_ != Work::kRemove; }
    void NoteUnsaved(const std::vector<std::string>& unsaved) override {
      if (!owner_->answer_.has_response()) return;
      owner_->answer_.mutable_response()->mutable_unsaved()->Assign(
          unsaved.begin(), unsaved.end());
    }
    bool ResetForRetry() override { return work_ == Work::kDefine; }

   private:
    const std::shared_ptr<AttachHandler> owner_;
    const Work work_;
  };

  // ---- The stream's side. None of it runs Tcl code.

  absl::Status Take(Inbox::Request request, size_t bytes)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    RETURN_IF_ERROR(resources_.budget.CheckRoomForMessage(bytes));
    if (request->has_open() == (session_ != nullptr)) {
      return absl::InvalidArgumentError(
          "the first message must be open, and no other may be");
    }
    switch (request->kind_case()) {
      case v1::AttachRequest::kOpen:
        return Open(request->open());
      case v1::AttachRequest::kInterrupt:
        if (request->interrupt()) Interrupt();
        return absl::OkStatus();
      case v1::AttachRequest::KIND_NOT_SET:
        return absl::InvalidArgumentError(
            "step, command_result, input or interrupt is required");
      default:
        return inbox_.Add(std::move(request), bytes);
    }
  }

  absl::Status Open(const v1::AttachOpen& open)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    stream_->set_session(open.session_id());
    for (const std::string& name : open.commands()) {
      if (name.empty() || name.ends_with("::")) {
        return absl::InvalidArgumentError("bad command name " +
                                          Quote(Abridge(name, 200)));
      }
    }
    std::shared_ptr<Session> session;
    if (open.session_id().empty()) {
      RETURN_IF_ERROR(catalog_.CreateTemporary(stream_->caller(), &session));
    } else {
      session = catalog_.FindWithoutStore(stream_->caller(), open.session_id());
    }
    if (session) return Join(session, open);
    is_fetching_ = true;
    catalog_.Fetch(
        stream_->caller(), open.session_id(),
        [self = shared_from_this(), open](
            absl::Status status, const std::shared_ptr<Session>& fetched) {
          MutexLock lock(&self->mutex_);
          self->is_fetching_ = false;
          if (status.ok()) status = self->Join(fetched, open);
          if (!status.ok()) self->End(status);
          self->Advance();
        });
    return absl::OkStatus();
  }

  absl::Status Join(const std::shared_ptr<Session>& session,
                    const v1::AttachOpen& open)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    session_ = session;
    session_->Attach();
    RETURN_IF_ERROR(
        ReadTimeLimit(open.time_limit(), session_->limits(), &time_limit_));
    names_.assign(open.commands().begin(), open.commands().end());
    std::sort(names_.begin(), names_.end());
    names_.erase(std::unique(names_.begin(), names_.end()), names_.end());
    if (names_.empty() && session_->durability() == nullptr) SendOpened();
    return absl::OkStatus();
  }

  void SendOpened() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    is_open_ = true;
    v1::AttachResponse message;
    Describe(session_->info(), message.mutable_opened());
    outbox_.Send(std::move(message));
  }

  void Interrupt() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    inbox_.WaiveCommandResults();
    if (task_ != nullptr && is_open_) {
      session_->Interrupt(task_);
    } else {
      interrupts_next_step_ = inbox_.has_step();
    }
  }

  // Decides how the stream will end, and stops the running step.
  void End(const absl::Status& status) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (end_) return;
    end_ = status;
    if (task_ != nullptr) session_->Interrupt(task_);
  }

  void Wake() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (is_waiting_) resources_.scheduler.Wake(session_.get());
  }

  // Puts a turn in line, if one is due. Returns whether the caller must give
  // the session to the scheduler.
  bool BeginTask() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (task_ != nullptr || !session_) return false;
    const Work work = end_       ? Work::kRemove
                      : is_open_ ? Work::kStep
                                 : Work::kDefine;
    if (work == Work::kRemove && !std::exchange(has_commands_, false))
      return false;
    if (work == Work::kStep) {
      for (size_t count = inbox_.TakeRefusals(); count > 0; --count)
        outbox_.Send(last_stop_);
      if (!inbox_.has_step() || outbox_.is_full() || is_draining_) return false;
    }
    const auto task = std::make_shared<AttachTask>(shared_from_this(), work);
    bool was_idle = false;
    const absl::Status status = work == Work::kRemove
                                    ? session_->EnqueueFirst(task, &was_idle)
                                    : session_->Enqueue(task, &was_idle);
    if (!status.ok()) {
      End(status);
      return BeginTask();
    }
    task_ = task.get();
    if (work == Work::kStep && std::exchange(interrupts_next_step_, false)) {
      session_->Interrupt(task_);
    }
    return was_idle;
  }

  void EndTask(Work work, const absl::Status& status)
      ABSL_LOCKS_EXCLUDED(mutex_) {
    MutexLock lock(&mutex_);
    task_ = nullptr;
    if (!status.ok()) {
      End(status);
    } else if (work == Work::kDefine) {
      SendOpened();
    } else if (work == Work::kStep && answer_.has_response()) {
      Respond(std::exchange(answer_, {}));
    }
    Advance();
  }

  void Respond(v1::AttachResponse message)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    v1::EvalResponse& response = *message.mutable_response();
    if (end_ && response.error().stop() == v1::STOP_INTERRUPTED) {
      response.set_result(std::string(end_->message()));
      v1::Error& error = *response.mutable_error();
      error.set_info(response.result());
      error.clear_code();
      error.add_code("TCLEVAL");
      error.add_code("CLIENT");
      error.add_code(absl::StatusCodeToString(end_->code()));
    }
    if (EndsAll(response)) last_stop_ = message;
    outbox_.Send(std::move(message));
  }

  // Does whatever can be done now, and at last finishes the call.
  void Advance() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (is_finished_ || is_fetching_) return;
    if (task_ == nullptr && is_draining_) End(ShuttingDown());
    if (BeginTask()) resources_.scheduler.Submit(session_);
    if (task_ == nullptr && !end_ && has_read_all_ && !inbox_.has_step()) {
      End(absl::OkStatus());
      return Advance();
    }
    if (!end_) {
      if (!inbox_.is_full(resources_.options) &&
          !std::exchange(is_reading_, true)) {
        stream_->Read();
      }
    } else if (task_ == nullptr) {
      if (const std::shared_ptr<Session> session = std::move(session_)) {
        session->Detach();
        Catalog::ReleaseTemporary(session);
      }
      is_finished_ = !outbox_.is_writing();
      if (is_finished_) stream_->Finish(*end_);
    }
  }

  // ---- The job's side. It may pause, so it holds the lock only briefly.

  absl::Status Run(tcl::Evaluator& evaluator, Work work)
      ABSL_LOCKS_EXCLUDED(mutex_) {
    evaluator_ = &evaluator;
    absl::Status status;
    Inbox::Request request;
    if (MutexLock lock(&mutex_); work == Work::kDefine) {
      has_commands_ = !names_.empty();
    } else if (!end_) {
      request = inbox_.TakeStep();
    }
    if (work == Work::kDefine || request) status = DefineCommands();
    if (request && status.ok()) status = Evaluate(request->step(), &answer_);
    // If the stream is ending, no other turn may see its commands.
    bool removes = work == Work::kRemove;
    if (MutexLock lock(&mutex_); end_ && std::exchange(has_commands_, false))
      removes = true;
    if (removes) evaluator.RemoveCommands(command_set_);
    return status;
  }

  // A durable session loses them whenever it is loaded again.
  absl::Status DefineCommands() {
    const Durability* durability = session_->durability();
    const uint64_t loads = durability != nullptr ? durability->load_count() : 0;
    if (names_.empty() || std::exchange(defined_after_loads_, loads) == loads)
      return absl::OkStatus();
    return ToStatus(evaluator_->DefineCommands(
        command_set_,
        std::vector<std::string_view>(names_.begin(), names_.end())));
  }

  absl::Status Evaluate(const v1::Step& step, v1::AttachResponse* answer) {
    return Evaluation(evaluator_, &resources_)
        .Step(step, answer->mutable_response());
  }

  void WriteOutput(tcl::Stream stream, std::string_view bytes)
      ABSL_LOCKS_EXCLUDED(mutex_) {
    {
      MutexLock lock(&mutex_);
      outbox_.SendOutput(stream, bytes);
    }
    AwaitRoom();
  }

  bool AwaitRoom() ABSL_LOCKS_EXCLUDED(mutex_) {
    return Await("read what it was sent", /*needs_message=*/false,
                 [this] { return !outbox_.is_full(); });
  }

  std::ptrdiff_t ReadInput(char* buffer, size_t capacity)
      ABSL_LOCKS_EXCLUDED(mutex_) {
    if (MutexLock lock(&mutex_); !inbox_.has_input()) {
      v1::AttachResponse message;
      message.set_input_wanted(true);
      outbox_.Send(std::move(message));
    }
    if (!Await("send input", /*needs_message=*/true,
               [this] { return inbox_.has_input(); })) {
      evaluator_->Wait(Clock::now());  // It throws the stop.
    }
    MutexLock lock(&mutex_);
    const size_t size = inbox_.ReadInput(buffer, capacity);
    Advance();
    return static_cast<std::ptrdiff_t>(size);
  }

  // If the job is stopped meanwhile, what this returns is not used.
  tcl::CommandResult CallClient(std::vector<std::string> words)
      ABSL_LOCKS_EXCLUDED(mutex_) {
    const std::string expected_action =
        "answer the command " + Quote(Abridge(words[0], 200));
    v1::AttachResponse call;
    for (std::string& word : words)
      call.mutable_command_call()->add_words(std::move(word));
    if (const size_t maximum = resources_.options.call_limits.result_bytes;
        call.ByteSizeLong() > maximum) {
      return {kTclError,
              "the command's words are too large to send: the limit is " +
                  SizeText(maximum) + " (--max-result-bytes)",
              {"TCLEVAL", "LIMIT", "RESULT"}};
    }
    if (!AwaitRoom()) return {};
    {
      MutexLock lock(&mutex_);
      inbox_.BeginCommand();
      outbox_.Send(std::move(call));
    }
    Inbox::Request reply;
    const auto take_reply = [&] {
      return (reply = inbox_.TakeReply()) != nullptr;
    };
    while (Await(expected_action, /*needs_message=*/true, take_reply) &&
           reply->has_step() && Nest(reply->step())) {
    }
    {
      MutexLock lock(&mutex_);
      inbox_.EndCommand();
    }
    if (!reply) return {};
    v1::CommandResult& result = *reply->mutable_command_result();
    return {result.code(),
            std::move(*result.mutable_result()),
            {result.error_code().begin(), result.error_code().end()}};
  }

  // Runs a nested step. Returns false if the job has been stopped.
  bool Nest(const v1::Step& step) ABSL_LOCKS_EXCLUDED(mutex_) {
    v1::AttachResponse answer;
    const absl::Status status = Evaluate(step, &answer);
    const bool goes_on = status.ok() && !EndsAll(answer.response());
    {
      MutexLock lock(&mutex_);
      status.ok() ? Respond(std::move(answer)) : End(status);
      Advance();
    }
    return goes_on && AwaitRoom();
  }

  // Pauses until `is_done`, which is called with the lock held. Returns false
  // if the job is stopped, as it is if the client does not do its `duty` in
  // time.
  template <typename Condition>
  bool Await(std::string_view expected_action, bool needs_message,
             const Condition& is_done) ABSL_LOCKS_EXCLUDED(mutex_) {
    std::optional<TimePoint> deadline;
    while (true) {
      {
        MutexLock lock(&mutex_);
        is_waiting_ = !is_done();
        if (!is_waiting_) return true;
        if (!deadline)
          deadline = Clock::now() + resources_.options.client_timeout;
        if (!end_)
          CheckOnClient(std::string(expected_action), needs_message, *deadline);
      }
      if (!evaluator_->WaitUntimed(*deadline)) break;
    }
    MutexLock lock(&mutex_);
    is_waiting_ = false;
    return false;
  }

  // Ends the stream if waiting is of no more use.
  void CheckOnClient(const std::string& expected_action, bool needs_message,
                     TimePoint deadline) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (Clock::now() >= deadline) {
      End(absl::DeadlineExceededError(
          "the client did not " + expected_action + " within " +
          DurationText(resources_.options.client_timeout) +
          " (--client-timeout)"));
      if (!needs_message) stream_->Abort();
    } else if (needs_message && has_read_all_) {
      End(absl::FailedPreconditionError(
          "the client closed the stream and did not " + expected_action));
    } else if (needs_message && inbox_.is_full(resources_.options)) {
      End(absl::ResourceExhaustedError(
          "the client sent too much ahead, and did not " + expected_action));
    } else {
      return Advance();
    }
    CountStop(StopCause::kClient);
  }

  const std::shared_ptr<StreamingCall> stream_;
  Resources& resources_;
  Catalog& catalog_;
  const tcl::CommandSetId command_set_ = NewCommandSet();

  // These change only while there is no turn, or else in the turn.
  std::shared_ptr<Session> session_;
  Duration time_limit_ = {};
  std::vector<std::string> names_;  // Of the commands.
  std::optional<uint64_t> defined_after_loads_;
  tcl::Evaluator* evaluator_ = nullptr;
  v1::AttachResponse answer_;

  Mutex mutex_;  // Guards all that follows.
  Inbox inbox_;
  Outbox outbox_{stream_.get()};
  v1::AttachResponse last_stop_;  // What a refused step is told.
  SessionTask* task_ = nullptr;   // The one that is in line or running.
  bool is_fetching_ = false;      // The session, from the store.
  bool is_open_ = false;
  bool has_commands_ = false;
  bool is_waiting_ =
      false;  // The job is paused for the client, or about to be.
  bool interrupts_next_step_ = false;
  bool is_reading_ = false;
  bool has_read_all_ = false;
  bool is_draining_ = false;
  std::optional<absl::Status> end_;
  bool is_finished_ = false;
};

}  // namespace

std::shared_ptr<StreamingCall::Listener> NewAttachHandler(
    std::shared_ptr<StreamingCall> stream, Resources* resources,
    Catalog* catalog) {
  return std::make_shared<AttachHandler>(std::move(stream), resources, catalog);
}

}  // namespace tcleval
