#include "server/resources/scheduler.h"

#include <pthread.h>

#include <utility>

namespace tcleval {
namespace {

// The first slice is the shorter, because the caller of RunHere has other calls
// to read.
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

void Scheduler::Submit(std::shared_ptr<Schedulable> item) {
  MutexLock lock(&mutex_);
  Schedule(std::move(item), {.state = Schedulable::Next::kReady});
  changed_.notify_one();
}

void Scheduler::RunHere(std::shared_ptr<Schedulable> item) {
  const Schedulable::Next next = item->RunSlice(kFirstSlice);
  if (next.state == Schedulable::Next::kDone) return;
  MutexLock lock(&mutex_);
  Schedule(std::move(item), next);
  if (AnyReady()) changed_.notify_one();
}

void Scheduler::Wake(Schedulable* item) {
  MutexLock lock(&mutex_);
  if (SlotOf(*item).queue == nullptr) {
    SlotOf(*item).woken = true;
  } else if (SlotOf(*item).queue != &short_queue_) {
    Insert(&short_queue_, Clock::now(), Remove(item));
    changed_.notify_one();
  }
}

void Scheduler::WakeHere(Schedulable* item) {
  std::shared_ptr<Schedulable> sleeper;
  {
    MutexLock lock(&mutex_);
    if (SlotOf(*item).queue == nullptr) SlotOf(*item).woken = true;
    if (SlotOf(*item).queue != &sleepers_) return;
    sleeper = Remove(item);
  }
  RunHere(std::move(sleeper));
}

size_t Scheduler::ready_count() {
  MutexLock lock(&mutex_);
  return short_queue_.size() + long_queue_.size();
}

void Scheduler::Work() {
  pthread_setname_np(pthread_self(), "tcl-worker");
  std::shared_ptr<Schedulable> item;
  Schedulable::Next next;
  while (true) {
    {
      // Requeueing this item and taking the next under one lock means that a
      // lone item stays on this thread, and so on its core.
      MutexLock lock(&mutex_);
      if (item) Schedule(std::move(item), next);
      item = TakeReady();
    }
    if (!item) return;
    next = item->RunSlice(kSlice);
    if (next.state == Schedulable::Next::kDone) item.reset();
  }
}

std::shared_ptr<Schedulable> Scheduler::TakeReady() {
  while (!stopping_) {
    const TimePoint now = Clock::now();
    while (!sleepers_.empty() && sleepers_.begin()->first <= now) {
      Schedulable* item = sleepers_.begin()->second.get();
      Insert(SlotOf(*item).long_running ? &long_queue_ : &short_queue_, now,
             Remove(item));
    }
    if (AnyReady()) {
      served_short_last_ =
          long_queue_.empty() || (!short_queue_.empty() && !served_short_last_);
      Queue& queue = served_short_last_ ? short_queue_ : long_queue_;
      std::shared_ptr<Schedulable> item = Remove(queue.begin()->second.get());
      if (AnyReady()) changed_.notify_one();
      return item;
    }
    if (sleepers_.empty() || sleepers_.begin()->first == TimePoint::max()) {
      changed_.wait(mutex_);
    } else {
      // The time is copied, since the entry may be removed while this thread
      // waits.
      const TimePoint wake_time = sleepers_.begin()->first;
      changed_.wait_until(mutex_, wake_time);
    }
  }
  return nullptr;
}

void Scheduler::Schedule(std::shared_ptr<Schedulable> item,
                         const Schedulable::Next& next) {
  SlotOf(*item).long_running = next.long_running;
  if (std::exchange(SlotOf(*item).woken, false)) {
    Insert(&short_queue_, Clock::now(), std::move(item));
  } else if (next.state == Schedulable::Next::kReady) {
    Insert(next.long_running ? &long_queue_ : &short_queue_, Clock::now(),
           std::move(item));
  } else {
    // Every idle worker must learn the earliest wake time, because any one of
    // them may be the only worker that is still idle then.
    if (next.wake_time <
        (sleepers_.empty() ? TimePoint::max() : sleepers_.begin()->first)) {
      changed_.notify_all();
    }
    Insert(&sleepers_, next.wake_time, std::move(item));
  }
}

void Scheduler::Insert(Queue* queue, TimePoint time,
                       std::shared_ptr<Schedulable> item) {
  Schedulable* inserted = item.get();
  SlotOf(*inserted).queue = queue;
  SlotOf(*inserted).position = queue->emplace(time, std::move(item));
}

std::shared_ptr<Schedulable> Scheduler::Remove(Schedulable* item) {
  Queue* queue = std::exchange(SlotOf(*item).queue, nullptr);
  return std::move(queue->extract(SlotOf(*item).position).mapped());
}

bool Scheduler::AnyReady() const {
  return !short_queue_.empty() || !long_queue_.empty();
}

}  // namespace tcleval
