# Buffered channels, and the drivers and transformations under them.
cc_library(
    name = "channels",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = [
        "//interp:__pkg__",
        "//interp/commands/core:__pkg__",
        "//interp/commands/system:__pkg__",
        "//interp/io:__pkg__",
        "//interp/io/events:__pkg__",
    ],
    deps = [
        "//interp:host",
        "//interp/io/encodings",
        "//interp/io/files",
        "//interp/runtime",
        "//interp/value",
        "//interp/vm",
        "//third_party:zlib",
    ],
)
