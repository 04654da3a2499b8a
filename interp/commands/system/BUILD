# Commands for files, channels, events, time and the platform.
cc_library(
    name = "system",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = ["//interp/commands:__pkg__"],
    deps = [
        "//interp/clock",
        "//interp/clock:settings",
        "//interp/commands/support",
        "//interp/io",
        "//interp/io/channels",
        "//interp/io/encodings",
        "//interp/io/events",
        "//interp/io/files",
        "//interp/runtime",
        "//interp/value",
        "//interp/vm",
    ],
)
