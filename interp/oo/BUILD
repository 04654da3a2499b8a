package(default_visibility = ["//interp:__subpackages__"])

cc_library(
    name = "oo",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//interp/compile",
        "//interp/io",
        "//interp/value",
        "//interp/vm",
    ],
)
