# What the commands that replace Tcl's script library are built on.
cc_library(
    name = "library",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = [
        "//interp/clock:__pkg__",
        "//interp/commands/core:__pkg__",
        "//interp/commands/library:__pkg__",
    ],
    deps = [
        "//interp/value",
        "//interp/vm",
    ],
)
