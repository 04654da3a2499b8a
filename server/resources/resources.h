// What all sessions share.
#ifndef SERVER_RESOURCES_RESOURCES_H_
#define SERVER_RESOURCES_RESOURCES_H_

#include <utility>

#include "server/base/options.h"
#include "server/resources/memory_budget.h"
#include "server/resources/quotas.h"
#include "server/resources/scheduler.h"
#include "server/store/store_threads.h"

namespace tcleval {

// Each part is thread-safe.
struct Resources {
  explicit Resources(ServiceOptions service_options)
      : options(std::move(service_options)),
        budget(options.memory_budget),
        quotas(options.max_per_caller),
        store(options.store),
        scheduler(options.workers) {}
  // The two wake each other.
  ~Resources() { store.Stop(); }

  const ServiceOptions options;
  MemoryBudget budget;
  Quotas quotas;
  StoreThreads store;
  // After all that a task uses, so that the workers stop first.
  Scheduler scheduler;
};

}  // namespace tcleval

#endif  // SERVER_RESOURCES_RESOURCES_H_
