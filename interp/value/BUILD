package(default_visibility = ["//interp:__subpackages__"])

cc_library(
    name = "value",
    srcs = glob(
        ["*.cc"],
        exclude = ["*_test.cc"],
    ),
    hdrs = glob(["*.h"]),
    deps = [
        "//third_party:absl_hash",
        "//third_party:gmp",
        "//third_party:utf8proc",
    ],
)
