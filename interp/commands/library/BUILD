# `package`, and the commands that tclsh gets from its script library.
cc_library(
    name = "library",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = ["//interp/commands:__pkg__"],
    deps = [
        "//interp/commands/support",
        "//interp/io",
        "//interp/library",
        "//interp/value",
        "//interp/vm",
    ],
)
