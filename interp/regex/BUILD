package(default_visibility = ["//interp:__subpackages__"])

# Knows nothing of interpreters. regex.h is the way in.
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
    deps = ["//interp/value"],
)

cc_library(
    name = "regex",
    srcs = ["search.cc"],
    hdrs = ["search.h"],
    deps = [
        ":engine",
        "//interp/value",
        "//interp/vm",
    ],
)
