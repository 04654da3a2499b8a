# Commands for strings, formats and regular expressions.
cc_library(
    name = "text",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = ["//interp/commands:__pkg__"],
    deps = [
        "//interp/commands/support",
        "//interp/regex",
        "//interp/regex:engine",
        "//interp/value",
        "//interp/vm",
    ],
)
