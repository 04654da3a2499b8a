# Compiles and matches regular expressions, and knows nothing of interpreters.
# regex.h is its interface.
cc_library(
    name = "engine",
    srcs = glob(
        ["*.cc"],
        exclude = ["search.cc"],
    ),
    hdrs = glob(
        ["*.h"],
        exclude = ["search.h"],
    ),
    visibility = [
        "//interp/clock:__pkg__",
        "//interp/commands/data:__pkg__",
        "//interp/commands/text:__pkg__",
    ],
    deps = ["//interp/value"],
)

# Matching on behalf of a command, with Tcl's errors and a cache of patterns.
cc_library(
    name = "regex",
    srcs = ["search.cc"],
    hdrs = ["search.h"],
    visibility = ["//interp/commands:__subpackages__"],
    deps = [
        ":engine",
        "//interp/runtime",
        "//interp/value",
        "//interp/vm",
    ],
)
