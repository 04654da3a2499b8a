# The event loop, background errors and `fcopy`.
cc_library(
    name = "events",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = [
        "//interp:__pkg__",
        "//interp/children:__pkg__",
        "//interp/commands/core:__pkg__",
        "//interp/commands/system:__pkg__",
        "//interp/io:__pkg__",
        "//interp/oo:__pkg__",
    ],
    deps = [
        "//interp/io/channels",
        "//interp/runtime",
        "//interp/value",
        "//interp/vm",
    ],
)
