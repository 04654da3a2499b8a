package(default_visibility = ["//interp:__subpackages__"])

cc_library(
    name = "io",
    srcs = glob(
        ["*.cc"],
        exclude = ["*_test.cc"],
    ),
    hdrs = glob(["*.h"]),
    deps = [
        "//interp:host",
        "//interp/value",
        "//interp/vm",
        "//third_party:zlib",
    ],
)
