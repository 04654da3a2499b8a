package(default_visibility = ["//interp:__subpackages__"])

cc_library(
    name = "parse",
    srcs = glob(
        ["*.cc"],
        exclude = ["*_test.cc"],
    ),
    hdrs = glob(["*.h"]),
    deps = ["//interp/value"],
)
