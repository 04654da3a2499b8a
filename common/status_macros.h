#ifndef COMMON_STATUS_MACROS_H_
#define COMMON_STATUS_MACROS_H_

#include "absl/status/status.h"

// Returns from the enclosing function if `expression`, a Status, is not OK.
#define RETURN_IF_ERROR(expression)                             \
  do {                                                          \
    if (absl::Status if_error = (expression); !if_error.ok()) { \
      return if_error;                                          \
    }                                                           \
  } while (false)

#endif  // COMMON_STATUS_MACROS_H_
