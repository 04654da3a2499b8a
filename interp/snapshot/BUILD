package(default_visibility = ["//interp:__subpackages__"])

cc_library(
    name = "snapshot",
    srcs = glob(
        ["*.cc"],
        exclude = ["*_test.cc"],
    ),
    hdrs = glob(["*.h"]),
    deps = [
        "//interp/commands",
        "//interp/io",
        "//interp/oo",
        "//interp/value",
        "//interp/vm",
        "//third_party:libdeflate",
    ],
)

cc_test(
    name = "snapshot_test",
    srcs = ["snapshot_test.cc"],
    data = ["//tests/snapshots"],
    deps = [
        "//interp:interpreter",
        "//interp/testing:test_session",
        "//third_party:gtest_main",
    ],
)
