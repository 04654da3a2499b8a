// The stream's side of an Attach call, as a state machine. Nothing in this file
// runs Tcl code; AttachTask does that.
//
// Each outermost step is one task in the session's queue. The next step is
// queued only when the previous one has ended, so other calls on the session
// run between steps. A task that needs the client pauses, and the reader thread
// that receives the client's message resumes it.
//
// Lock order: the handler's mutex, then the session table's, then a session's.
#include "server/rpc/attach/attach_handler.h"

#include <string>
#include <string_view>
#include <utility>

#include "common/failure_cause.h"
#include "common/mutex.h"
#include "common/refusal.h"
#include "common/status_macros.h"
#include "common/text.h"
#include "server/base/metrics.h"
#include "server/rpc/attach/attach_task.h"
#include "server/rpc/attach/client_commands.h"
#include "server/rpc/attach/inbox.h"
#include "server/rpc/attach/outbox.h"
#include "server/rpc/core/session_messages.h"

namespace tcleval {
namespace {

// What the stream is doing. These are all the transitions:
//
//   from                 to                   when
//   -------------------  -------------------  --------------------------------
//   kAwaitingOpen        kJoined              `open` names a session in memory
//   kAwaitingOpen        kFetchingSession     `open` needs the store
//   kFetchingSession     kJoined              the store has the session
//   kFetchingSession     kAwaitingOpen        the store lacks it, or fails
//   kJoined              kIdle                no commands, and not durable
//   kJoined              kDefiningCommands    it has commands, or is durable
//   kDefiningCommands    kIdle                the task ends
//   kIdle                kRunningStep         a step is ready
//   kRunningStep         kWaitingForClient    the script needs the client
//   kWaitingForClient    kRunningStep         the client acts, or the job stops
//   kRunningStep         kIdle                the task ends
//   a resting state      kRemovingCommands    ending, with commands defined
//   a resting state      kClosing             ending, with none
//   kRemovingCommands    kClosing             the task ends
//   kClosing             kFinished            the last write has ended
//
// The resting states are kAwaitingOpen, kJoined and kIdle. In them, neither a
// task nor a store request is outstanding, so only they can lead to the end.
enum class State {
  kAwaitingOpen,      // The stream has no session.
  kFetchingSession,   // A store thread is looking for the session.
  kJoined,            // The stream has its session, but has not sent `opened`.
  kDefiningCommands,  // A task that defines the commands is queued or running.
  kIdle,              // The stream is between steps.
  kRunningStep,       // A step's task is queued or running.
  kWaitingForClient,  // That task is paused for the client, or about to pause.
  kRemovingCommands,  // A task that removes the commands is queued or running.
  kClosing,           // No task remains, but a write may be in progress.
  kFinished,          // The call's status has been sent.
};

// Whether the stream has been told to end. That can happen in any State, and
// takes effect once the stream is in a resting state. The value only advances.
enum class Ending {
  kNo,
  kAfterTask,  // The server is draining: the current task may finish.
  kNow,        // The final status is fixed, and the task has been interrupted.
};

class AttachHandler final : public StreamingCall::Listener,
                            public AttachedClient,
                            public std::enable_shared_from_this<AttachHandler> {
 public:
  AttachHandler(std::shared_ptr<StreamingCall> stream, Resources* resources,
                Catalog* catalog)
      : stream_(std::move(stream)),
        resources_(*resources),
        catalog_(*catalog),
        inbox_(stream_.get(), &resources->options),
        outbox_(stream_.get()) {}

  // ---- Events from the transport. See StreamingCall::Listener.

  void OnStart() override {
    MutexLock lock(&mutex_);
    Advance();
  }

  Continuation OnMessage(std::unique_ptr<Call::Message> message,
                         size_t bytes) override {
    Inbox::Request request(static_cast<v1::AttachRequest*>(message.release()));
    MutexLock lock(&mutex_);
    if (ending_ != Ending::kNow) {
      if (absl::Status status = Receive(std::move(request), bytes);
          !status.ok())
        End(status);
    }
    const bool must_schedule = StartNextTask();
    const bool must_wake = state_ == State::kWaitingForClient;
    // The continuation runs the task before it starts the next read, so that
    // the read does not delay the response.
    return [self = shared_from_this(), session = session_, must_schedule,
            must_wake] {
      if (must_schedule) {
        self->resources_.scheduler.RunHere(session);
      } else if (must_wake) {
        self->resources_.scheduler.WakeHere(session.get());
      }
      self->OnMessageHandled();
    };
  }

  void OnReadEnd(const absl::Status& status) override {
    MutexLock lock(&mutex_);
    inbox_.OnReadEnd();
    if (!status.ok()) End(status);
    // Only a clean half-close is the end of standard input. Otherwise a script
    // would mistake input that was cut off for the whole of it.
    if (ending_ != Ending::kNow) inbox_.EndInput();
    WakeTask();
    Advance();
  }

  void OnWritten() override {
    MutexLock lock(&mutex_);
    const bool was_full = outbox_.is_full();
    outbox_.OnWritten();
    if (was_full && !outbox_.is_full()) WakeTask();
    Advance();
  }

  void OnCancel() override {
    MutexLock lock(&mutex_);
    outbox_.Close();
    // This applies even if the stream is already ending, because it is what
    // makes a durable session undo the step.
    if (task_ != nullptr)
      session_->Interrupt(task_, SessionTask::Cancellation::kCallerGone);
    End(absl::CancelledError("the client has gone"));
    Advance();
  }

  void OnDrain() override {
    MutexLock lock(&mutex_);
    if (ending_ == Ending::kNo) ending_ = Ending::kAfterTask;
    Advance();
  }

  // ---- Requests from the running task. See AttachedClient.

  Inbox::Request TakeStep() override {
    MutexLock lock(&mutex_);
    return ending_ == Ending::kNow ? nullptr : inbox_.TakeStep();
  }

  bool IsEnding() override {
    MutexLock lock(&mutex_);
    return ending_ == Ending::kNow;
  }

  bool Poll(Wait* wait) override {
    MutexLock lock(&mutex_);
    if (HasHappened(wait->event)) {
      StopWaiting();
      return true;
    }
    if (state_ == State::kRunningStep) state_ = State::kWaitingForClient;
    if (!wait->deadline)
      wait->deadline = Clock::now() + resources_.options.client_timeout;
    if (ending_ != Ending::kNow) EndIfWaitIsFutile(*wait);
    return false;
  }

  void AbandonWait() override {
    MutexLock lock(&mutex_);
    StopWaiting();
  }

  void SendOutput(tcl::Stream stream, std::string_view bytes) override {
    MutexLock lock(&mutex_);
    outbox_.SendOutput(stream, bytes);
  }

  void RequestInput() override {
    MutexLock lock(&mutex_);
    if (inbox_.has_input()) return;
    v1::AttachResponse message;
    message.set_input_wanted(true);
    outbox_.Send(std::move(message));
  }

  size_t ReadInput(char* buffer, size_t capacity) override {
    MutexLock lock(&mutex_);
    const size_t size = inbox_.ReadInput(buffer, capacity);
    Advance();
    return size;
  }

  void BeginCommand(v1::AttachResponse call) override {
    MutexLock lock(&mutex_);
    inbox_.BeginCommand();
    outbox_.Send(std::move(call));
  }

  Inbox::Request TakeReply() override {
    MutexLock lock(&mutex_);
    return inbox_.TakeReply();
  }

  void EndCommand() override {
    MutexLock lock(&mutex_);
    inbox_.EndCommand();
  }

  void OnNestedStepEnd(const absl::Status& status,
                       v1::AttachResponse answer) override {
    MutexLock lock(&mutex_);
    status.ok() ? SendResponse(std::move(answer)) : End(status);
    Advance();
  }

  void OnTaskEnd(const absl::Status& status,
                 v1::AttachResponse answer) override {
    MutexLock lock(&mutex_);
    task_ = nullptr;
    const State ended = state_;
    state_ = ended == State::kRemovingCommands ? State::kClosing : State::kIdle;
    if (!status.ok()) {
      End(status);
      // Whatever else ends the stream, this step may have been committed.
      if (absl::IsUnavailable(status))
        final_status_ = AsUncertain(WithoutRefusal(final_status_));
    } else if (ended == State::kDefiningCommands) {
      SendOpened();
    } else if (answer.has_response()) {
      SendResponse(std::move(answer));
    }
    Advance();
  }

 private:
  // ---- The client's messages.

  absl::Status Receive(Inbox::Request request, size_t bytes)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    RETURN_IF_ERROR(resources_.budget.CheckRoomForMessage(bytes));
    if (request->has_open() != (state_ == State::kAwaitingOpen)) {
      return absl::InvalidArgumentError(
          "the first message must be open, and no other may be");
    }
    switch (request->kind_case()) {
      case v1::AttachRequest::kOpen:
        return Open(request->open());
      case v1::AttachRequest::kInterrupt:
        if (request->interrupt()) InterruptStep();
        return absl::OkStatus();
      case v1::AttachRequest::KIND_NOT_SET:
        return absl::InvalidArgumentError(
            "step, command_result, input or interrupt is required");
      default:
        return inbox_.Add(std::move(request), bytes);
    }
  }

  void OnMessageHandled() ABSL_LOCKS_EXCLUDED(mutex_) {
    MutexLock lock(&mutex_);
    inbox_.OnMessageHandled();
    Advance();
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
    state_ = State::kFetchingSession;
    catalog_.Fetch(stream_->caller(), open.session_id(),
                   [self = shared_from_this(), open](
                       const absl::Status& status,
                       const std::shared_ptr<Session>& fetched) {
                     self->OnFetched(status, fetched, open);
                   });
    return absl::OkStatus();
  }

  void OnFetched(absl::Status status, const std::shared_ptr<Session>& session,
                 const v1::AttachOpen& open) ABSL_LOCKS_EXCLUDED(mutex_) {
    MutexLock lock(&mutex_);
    if (status.ok()) {
      status = Join(session, open);
    } else {
      state_ = State::kAwaitingOpen;
    }
    if (!status.ok()) End(status);
    Advance();
  }

  absl::Status Join(const std::shared_ptr<Session>& session,
                    const v1::AttachOpen& open)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    state_ = State::kJoined;
    session_ = session;
    session_->Attach();
    RETURN_IF_ERROR(
        ReadTimeLimit(open.time_limit(), session_->limits(), &time_limit_));
    commands_.SetNames({open.commands().begin(), open.commands().end()});
    // A durable session needs a task even with no commands, because only a task
    // checks the session against the store.
    if (commands_.empty() && session_->durability() == nullptr) {
      state_ = State::kIdle;
      SendOpened();
    }
    return absl::OkStatus();
  }

  void InterruptStep() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    inbox_.WaiveCommandResults();
    if (state_ == State::kRunningStep || state_ == State::kWaitingForClient) {
      session_->Interrupt(task_);
    } else {
      inbox_.InterruptNextStep();
    }
  }

  // ---- The server's messages.

  void SendOpened() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    v1::AttachResponse message;
    Describe(session_->info(), message.mutable_opened());
    outbox_.Send(std::move(message));
  }

  void SendResponse(v1::AttachResponse message)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    v1::EvalResponse& response = *message.mutable_response();
    // If End interrupted the step, the response says why the stream is ending.
    if (ending_ == Ending::kNow &&
        response.error().stop() == v1::STOP_INTERRUPTED) {
      response.set_result(std::string(final_status_.message()));
      v1::Error& error = *response.mutable_error();
      error.set_info(response.result());
      error.clear_code();
      error.add_code("TCLEVAL");
      error.add_code("CLIENT");
      error.add_code(absl::StatusCodeToString(final_status_.code()));
    }
    if (EndsEnclosingSteps(response)) last_stop_ = message;
    outbox_.Send(std::move(message));
  }

  // ---- Waiting for the client.

  bool HasHappened(Wait::Event event) const
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    switch (event) {
      case Wait::kOutboxRoom:
        return !outbox_.is_full();
      case Wait::kInput:
        return inbox_.has_input();
      case Wait::kCommandReply:
        break;
    }
    return inbox_.has_reply();
  }

  void WakeTask() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (state_ == State::kWaitingForClient)
      resources_.scheduler.Wake(session_.get());
  }

  void StopWaiting() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (state_ == State::kWaitingForClient) state_ = State::kRunningStep;
  }

  // Ends the stream if the client is out of time, or cannot send the message
  // that the task needs. Otherwise makes sure that the stream is being read.
  void EndIfWaitIsFutile(const Wait& wait)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    const std::string expected_action(wait.expected_action);
    const bool needs_message = wait.event != Wait::kOutboxRoom;
    if (Clock::now() >= *wait.deadline) {
      End(WithFailureCause(
          absl::DeadlineExceededError(
              "the client did not " + expected_action + " within " +
              DurationText(resources_.options.client_timeout) +
              " (--client-timeout)"),
          FailureCause::kClientTimeout));
      // A client that does not read would block the pending write for ever.
      if (!needs_message) stream_->Abort();
    } else if (needs_message && inbox_.is_closed()) {
      End(absl::FailedPreconditionError(
          "the client closed the stream and did not " + expected_action));
    } else if (needs_message && inbox_.is_full()) {
      End(absl::ResourceExhaustedError(
          "the client sent too much ahead, and did not " + expected_action));
    } else {
      return Advance();
    }
    CountStop(StopCause::kClient);
  }

  // ---- Transitions.

  bool IsResting() const ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    return state_ == State::kAwaitingOpen || state_ == State::kJoined ||
           state_ == State::kIdle;
  }

  // Fixes the call's final status, unless an earlier End has, and interrupts
  // the task. A later Advance does the rest.
  void End(const absl::Status& status) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (ending_ == Ending::kNow) return;
    ending_ = Ending::kNow;
    final_status_ = status;
    if (task_ != nullptr) session_->Interrupt(task_);
  }

  // Makes every transition that is possible now. Every event ends with this.
  void Advance() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (state_ == State::kFetchingSession || state_ == State::kFinished) return;
    if (IsResting() && ending_ == Ending::kAfterTask)
      End(AsRefusal(ShuttingDown()));
    if (StartNextTask()) resources_.scheduler.Submit(session_);
    if (IsResting() && inbox_.is_closed() && !inbox_.has_step()) {
      // The client has half-closed the stream, and all its steps have run.
      End(absl::OkStatus());
      return Advance();
    }
    if (ending_ != Ending::kNow) {
      inbox_.ReadIfRoom();
    } else if (state_ == State::kClosing) {
      Close();
    }
  }

  // Leaves a resting state if there is work to do, and always if the stream is
  // ending. Returns whether the caller must give the session to the scheduler.
  bool StartNextTask() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (!IsResting()) return false;
    if (ending_ == Ending::kNow) return StartClosing();
    if (state_ == State::kAwaitingOpen) return false;

    const bool is_step = state_ == State::kIdle;
    if (is_step) {
      for (size_t count = inbox_.TakeRefusals(); count > 0; --count)
        outbox_.Send(last_stop_);
      if (!inbox_.has_step() || outbox_.is_full()) return false;
    }
    const auto task = NewTask(is_step ? AttachTask::Kind::kStep
                                      : AttachTask::Kind::kDefineCommands);
    bool was_idle = false;
    if (absl::Status status = session_->Enqueue(task, &was_idle);
        !status.ok()) {
      End(status);
      return StartClosing();
    }
    state_ = is_step ? State::kRunningStep : State::kDefiningCommands;
    task_ = task.get();
    if (is_step && inbox_.next_step_is_interrupted())
      session_->Interrupt(task_);
    return was_idle;
  }

  // The part of StartNextTask for a stream that is ending.
  bool StartClosing() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    state_ = State::kClosing;
    if (!commands_.are_defined()) return false;
    const auto task = NewTask(AttachTask::Kind::kRemoveCommands);
    bool was_idle = false;
    // This fails only if the session is gone, and the commands with it.
    if (!session_->EnqueueFirst(task, &was_idle).ok()) return false;
    state_ = State::kRemovingCommands;
    task_ = task.get();
    return was_idle;
  }

  std::shared_ptr<AttachTask> NewTask(AttachTask::Kind kind)
      ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    return std::make_shared<AttachTask>(kind, time_limit_, shared_from_this(),
                                        &commands_, session_.get(),
                                        &resources_);
  }

  // Releases the session at once, and finishes the call after the last write.
  void Close() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_) {
    if (const std::shared_ptr<Session> session = std::move(session_)) {
      session->Detach();
      Catalog::ReleaseTemporary(session);
    }
    if (outbox_.is_writing()) return;
    state_ = State::kFinished;
    stream_->Finish(final_status_);
  }

  const std::shared_ptr<StreamingCall> stream_;
  Resources& resources_;
  Catalog& catalog_;

  Mutex mutex_;
  State state_ ABSL_GUARDED_BY(mutex_) = State::kAwaitingOpen;
  Ending ending_ ABSL_GUARDED_BY(mutex_) = Ending::kNo;
  // Meaningful once `ending_` is kNow.
  absl::Status final_status_ ABSL_GUARDED_BY(mutex_);

  // The stream holds the session from kJoined until kClosing.
  std::shared_ptr<Session> session_ ABSL_GUARDED_BY(mutex_);
  Duration time_limit_ ABSL_GUARDED_BY(mutex_) = {};
  // The task that is queued or running, which the session owns; or null.
  SessionTask* task_ ABSL_GUARDED_BY(mutex_) = nullptr;
  // While there is a task, it alone uses this member, and without the lock.
  ClientCommands commands_ ABSL_GUARDED_BY(mutex_);

  Inbox inbox_ ABSL_GUARDED_BY(mutex_);
  Outbox outbox_ ABSL_GUARDED_BY(mutex_);
  // The last response that reported a stop or an `exit`, either of which also
  // ends the enclosing steps. Each nested step that arrived too late to run
  // gets a copy.
  v1::AttachResponse last_stop_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace

std::shared_ptr<StreamingCall::Listener> NewAttachHandler(
    std::shared_ptr<StreamingCall> stream, Resources* resources,
    Catalog* catalog) {
  return std::make_shared<AttachHandler>(std::move(stream), resources, catalog);
}

}  // namespace tcleval
