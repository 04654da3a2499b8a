# The file tree that a session sees: its own files in memory, and the host's mounts.
cc_library(
    name = "files",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = [
        "//interp:__pkg__",
        "//interp/commands/system:__pkg__",
        "//interp/io:__pkg__",
        "//interp/io/channels:__pkg__",
    ],
    deps = [
        "//interp:host",
        "//interp/runtime",
        "//interp/value",
        "//interp/vm",
    ],
)
