# The I/O code that depends on several of the subfolders: per-interpreter channel
# tables, channels that are implemented in Tcl, and reading script files.
cc_library(
    name = "io",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = [
        "//interp:__pkg__",
        "//interp/commands:__subpackages__",
    ],
    deps = [
        "//interp/io/channels",
        "//interp/io/encodings",
        "//interp/io/events",
        "//interp/io/files",
        "//interp/value",
        "//interp/vm",
    ],
)
