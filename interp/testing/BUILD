cc_library(
    name = "test_host",
    testonly = True,
    hdrs = ["test_host.h"],
    visibility = ["//visibility:public"],
    deps = ["//interp:host"],
)

cc_library(
    name = "test_session",
    testonly = True,
    hdrs = ["test_session.h"],
    visibility = [
        "//interp:__subpackages__",
        "//tests/fuzz:__pkg__",
    ],
    deps = [
        ":test_host",
        "//interp:evaluator",
        "//interp/commands",
        "//interp/runtime",
    ],
)
