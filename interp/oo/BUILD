# TclOO's objects, classes and method dispatch.
cc_library(
    name = "oo",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    copts = ["-fno-tree-slp-vectorize"],  # As in //interp/vm.
    visibility = [
        "//interp:__pkg__",
        "//interp/commands/core:__pkg__",
    ],
    deps = [
        "//interp/compile",
        "//interp/io/events",
        "//interp/runtime",
        "//interp/value",
        "//interp/vm",
    ],
)
