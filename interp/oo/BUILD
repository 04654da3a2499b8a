# TclOO's objects, classes and method dispatch.
cc_library(
    name = "oo",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    # As in //interp/vm.
    copts = [
        "-fno-tree-slp-vectorize",
        "-fno-lto",
    ],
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
