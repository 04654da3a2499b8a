cc_library(
    name = "store",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    linkopts = ["-pthread"],
    visibility = ["//server:__pkg__"],
    deps = [
        "//server:base",
        "//server:log",
        "//third_party:libpq",
        "//third_party:openssl",
        "//third_party:sqlite",
    ],
)
