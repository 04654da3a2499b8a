# The metered heap, and the strings, numbers, lists, dicts and hash tables in it.
cc_library(
    name = "value",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = ["//interp:__subpackages__"],
    deps = [
        "//third_party:gmp",
        "//third_party:utf8proc",
    ],
)
