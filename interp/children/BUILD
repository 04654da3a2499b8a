# Child interpreters, with their aliases, hidden commands and limits.
cc_library(
    name = "children",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = [
        "//interp:__pkg__",
        "//interp/commands/core:__pkg__",
        "//interp/snapshot:__pkg__",
    ],
    deps = [
        "//interp/io/events",
        "//interp/runtime",
        "//interp/value",
        "//interp/vm",
    ],
)
