# Parses scripts and expressions into syntax trees.
cc_library(
    name = "parse",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = [
        "//interp:__pkg__",
        "//interp/commands/core:__pkg__",
        "//interp/commands/data:__pkg__",
        "//interp/compile:__pkg__",
        "//interp/vm:__pkg__",
    ],
    deps = ["//interp/value"],
)
