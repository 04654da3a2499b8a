// The resources that all sessions share.
#ifndef SERVER_RESOURCES_RESOURCES_H_
#define SERVER_RESOURCES_RESOURCES_H_

#include <utility>

#include "server/base/options.h"
#include "server/resources/memory_budget.h"
#include "server/resources/quotas.h"
#include "server/resources/scheduler.h"
#include "server/store/store_threads.h"

namespace tcleval {

// Each member is thread-safe.
struct Resources {
  explicit Resources(ServiceOptions service_options)
      : options(std::move(service_options)),
        budget(options.memory_budget),
        quotas(options.max_per_caller),
        store(options.store),
        scheduler(options.workers) {}
  // The store threads stop before the scheduler is destroyed, because each of
  // the two hands work to the other.
  ~Resources() { store.Stop(); }

  const ServiceOptions options;
  MemoryBudget budget;
  Quotas quotas;
  StoreThreads store;
  // The scheduler is declared last, so that its workers stop before anything
  // that they use is destroyed.
  Scheduler scheduler;
};

}  // namespace tcleval

#endif  // SERVER_RESOURCES_RESOURCES_H_
