# Commands for lists, dicts, arrays, numbers and binary data.
cc_library(
    name = "data",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = ["//interp/commands:__pkg__"],
    deps = [
        "//interp/commands/support",
        "//interp/parse",
        "//interp/regex",
        "//interp/regex:engine",
        "//interp/value",
        "//interp/vm",
    ],
)
