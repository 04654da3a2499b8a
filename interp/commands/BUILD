# The table of all built-in commands, made from the folders below this one.
cc_library(
    name = "commands",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = [
        "//interp:__pkg__",
        "//interp/testing:__pkg__",
    ],
    deps = [
        "//interp/commands/core",
        "//interp/commands/data",
        "//interp/commands/library",
        "//interp/commands/system",
        "//interp/commands/text",
        "//interp/vm",
    ],
)
