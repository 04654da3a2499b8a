package(default_visibility = ["//interp:__subpackages__"])

cc_library(
    name = "commands",
    srcs = glob(
        ["*.cc"],
        exclude = ["*_test.cc"],
    ),
    hdrs = glob(["*.h"]),
    deps = [
        "//interp/clock",
        "//interp/compile",
        "//interp/io",
        "//interp/oo",
        "//interp/parse",
        "//interp/regex",
        "//interp/regex:engine",
        "//interp/value",
        "//interp/vm",
    ],
)
