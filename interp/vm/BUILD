package(default_visibility = ["//interp:__subpackages__"])

cc_library(
    name = "vm",
    srcs = glob(
        ["*.cc"],
        exclude = ["*_test.cc"],
    ),
    hdrs = glob(["*.h"]),
    deps = [
        "//interp:host",
        "//interp/compile",
        "//interp/parse",
        "//interp/value",
        "//third_party:boost_context",
    ],
)
