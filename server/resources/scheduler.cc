#include "server/resources/scheduler.h"

#include <pthread.h>

#include <utility>

namespace tcleval {
namespace {

// The caller of RunHere has other calls to read, so its slice is the shorter.
constexpr Duration kFirstSlice = std::chrono::microseconds(500);
constexpr Duration kSlice = std::chrono::milliseconds(2);

}  // namespace

Scheduler::Scheduler(size_t workers) {
  for (size_t i = 0; i < workers; ++i) {
    workers_.emplace_back(&Scheduler::Work, this);
  }
}

Scheduler::~Scheduler() {
  {
    MutexLock lock(&mutex_);
    stopping_ = true;
  }
  changed_.notify_all();
  for (std::thread& worker : workers_) worker.join();
}

void Scheduler::Submit(std::shared_ptr<Task> task) {
  MutexLock lock(&mutex_);
  File(std::move(task), {.state = Task::Next::kReady});
  changed_.notify_one();
}

void Scheduler::RunHere(std::shared_ptr<Task> task) {
  const Task::Next next = task->RunSlice(kFirstSlice);
  if (next.state == Task::Next::kDone) return;
  MutexLock lock(&mutex_);
  File(std::move(task), next);
  if (AnyReady()) changed_.notify_one();
}

void Scheduler::Wake(Task* task) {
  MutexLock lock(&mutex_);
  if (task->line_ == nullptr) {
    task->woken_ = true;
  } else if (task->line_ != &short_line_) {
    Join(&short_line_, Clock::now(), Leave(task));
    changed_.notify_one();
  }
}

void Scheduler::WakeHere(Task* task) {
  std::shared_ptr<Task> sleeper;
  {
    MutexLock lock(&mutex_);
    if (task->line_ == nullptr) task->woken_ = true;
    if (task->line_ != &sleepers_) return;
    sleeper = Leave(task);
  }
  RunHere(std::move(sleeper));
}

size_t Scheduler::ready_count() {
  MutexLock lock(&mutex_);
  return short_line_.size() + long_line_.size();
}

void Scheduler::Work() {
  pthread_setname_np(pthread_self(), "tcl-worker");
  std::shared_ptr<Task> task;
  Task::Next next;
  while (true) {
    {
      // Filing and taking under one lock keeps a lone task on its core.
      MutexLock lock(&mutex_);
      if (task) File(std::move(task), next);
      task = Take();
    }
    if (!task) return;
    next = task->RunSlice(kSlice);
    if (next.state == Task::Next::kDone) task.reset();
  }
}

std::shared_ptr<Task> Scheduler::Take() {
  while (!stopping_) {
    const TimePoint now = Clock::now();
    while (!sleepers_.empty() && sleepers_.begin()->first <= now) {
      Task* task = sleepers_.begin()->second.get();
      Join(task->long_running_ ? &long_line_ : &short_line_, now, Leave(task));
    }
    if (AnyReady()) {
      served_short_last_ =
          long_line_.empty() || (!short_line_.empty() && !served_short_last_);
      Line& line = served_short_last_ ? short_line_ : long_line_;
      std::shared_ptr<Task> task = Leave(line.begin()->second.get());
      if (AnyReady()) changed_.notify_one();
      return task;
    }
    if (sleepers_.empty()) {
      changed_.wait(mutex_);
    } else {
      // A copy, since the entry may go while this thread waits.
      const TimePoint wake_time = sleepers_.begin()->first;
      changed_.wait_until(mutex_, wake_time);
    }
  }
  return nullptr;
}

void Scheduler::File(std::shared_ptr<Task> task, const Task::Next& next) {
  task->long_running_ = next.long_running;
  if (std::exchange(task->woken_, false)) {
    Join(&short_line_, Clock::now(), std::move(task));
  } else if (next.state == Task::Next::kReady) {
    Join(next.long_running ? &long_line_ : &short_line_, Clock::now(),
         std::move(task));
  } else {
    // Every idle worker must know the first wake time: any may be the last.
    if (sleepers_.empty() || next.wake_time < sleepers_.begin()->first) {
      changed_.notify_all();
    }
    Join(&sleepers_, next.wake_time, std::move(task));
  }
}

void Scheduler::Join(Line* line, TimePoint time, std::shared_ptr<Task> task) {
  Task* joining = task.get();
  joining->line_ = line;
  joining->place_ = line->emplace(time, std::move(task));
}

std::shared_ptr<Task> Scheduler::Leave(Task* task) {
  Line* line = std::exchange(task->line_, nullptr);
  return std::move(line->extract(task->place_).mapped());
}

bool Scheduler::AnyReady() const {
  return !short_line_.empty() || !long_line_.empty();
}

}  // namespace tcleval
