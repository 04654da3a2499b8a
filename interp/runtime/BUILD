# Runs jobs on fibers, within their limits on time and memory.
cc_library(
    name = "runtime",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = ["//interp:__subpackages__"],
    deps = [
        "//interp:host",
        "//interp/value",
        "//third_party:boost_context",
    ],
)
