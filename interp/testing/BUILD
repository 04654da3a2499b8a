cc_library(
    name = "test_host",
    testonly = True,
    hdrs = ["test_host.h"],
    visibility = ["//visibility:public"],
    deps = ["//interp:host"],
)

cc_library(
    name = "open_session",
    testonly = True,
    hdrs = ["open_session.h"],
    visibility = [
        "//interp:__subpackages__",
        "//tests/fuzz:__pkg__",
    ],
    deps = [
        ":test_host",
        "//interp:session",
        "//interp/commands",
        "//interp/vm",
    ],
)
