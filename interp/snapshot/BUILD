# Writes and reads the format of docs/snapshots.md. It reaches the state that other
# folders own through the interfaces in vm/archive.h.
cc_library(
    name = "snapshot",
    srcs = glob(
        ["*.cc"],
        exclude = ["*_test.cc"],
    ),
    hdrs = glob(
        ["*.h"],
        exclude = ["test_subject.h"],
    ),
    visibility = ["//interp:__pkg__"],
    deps = [
        "//interp/children",
        "//interp/value",
        "//interp/vm",
        "//third_party:libdeflate",
    ],
)

[cc_test(
    name = name,
    srcs = [
        name + ".cc",
        "test_subject.h",
    ],
    data = ["//tests/snapshots"],
    deps = [
        "//interp:interpreter",
        "//interp/testing:test_session",
        "//third_party:gtest_main",
        "//third_party:libdeflate",
    ],
) for name in [
    "large_values_test",
    "snapshot_test",
]]
