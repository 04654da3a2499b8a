# Commands for control flow, procedures, variables, namespaces, interpreters and TclOO.
cc_library(
    name = "core",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = ["//interp/commands:__pkg__"],
    deps = [
        "//interp/children",
        "//interp/commands/support",
        "//interp/compile",
        "//interp/io",
        "//interp/io/channels",
        "//interp/io/events",
        "//interp/library",
        "//interp/oo",
        "//interp/parse",
        "//interp/regex",
        "//interp/runtime",
        "//interp/value",
        "//interp/vm",
    ],
)
