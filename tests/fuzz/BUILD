cc_library(
    name = "targets",
    testonly = True,
    srcs = ["targets.cc"],
    hdrs = ["targets.h"],
    deps = [
        "//interp/testing:test_session",
        "//third_party:zlib",
    ],
)

# It needs --config=asan.
cc_binary(
    name = "fuzzer",
    testonly = True,
    srcs = ["fuzzer.cc"],
    linkopts = ["-fsanitize=fuzzer"],
    tags = ["manual"],
    deps = [":targets"],
)

cc_test(
    name = "inputs_test",
    srcs = ["inputs_test.cc"],
    data = glob(["inputs/*.txt"]) + ["//tests/snapshots"],
    deps = [
        ":targets",
        "//third_party:absl_static",
        "//third_party:gtest_main",
    ],
)
