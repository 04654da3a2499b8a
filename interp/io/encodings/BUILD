# Character encodings.
cc_library(
    name = "encodings",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = [
        "//interp:__pkg__",
        "//interp/commands/system:__pkg__",
        "//interp/io:__pkg__",
        "//interp/io/channels:__pkg__",
    ],
    deps = [
        "//interp/runtime",
        "//interp/value",
        "//interp/vm",
    ],
)
