# The daemon's main function and flags. Each folder below depends only on those
# to its right, and visibility enforces that:
#
#   grpc > auth, rpc > rpc/attach > rpc/core > session > resources > store > base

cc_binary(
    name = "tclevald",
    srcs = ["main.cc"],
    visibility = ["//visibility:public"],
    deps = [
        ":flags",
        "//common:version",
        "//server/auth",
        "//server/base:log",
        "//server/base:metrics",
        "//server/grpc",
        "//server/rpc:service",
        "//server/store",
        "//third_party:absl_strings",
    ],
)

cc_library(
    name = "flags",
    srcs = ["flags.cc"],
    hdrs = ["flags.h"],
    # The parser runs once, and optimising CLI11 takes a long time to compile.
    copts = ["-Og"],
    deps = [
        "//common:host_folders",
        "//common:text",
        "//common:units",
        "//common:version",
        "//server/base:listen_address",
        "//server/base:log",
        "//server/base:machine_memory",
        "//server/base:options",
        "//server/store",
        "//third_party:absl_status",
        "//third_party:absl_strings",
        "//third_party:cli11",
    ],
)

cc_test(
    name = "flags_test",
    size = "small",
    srcs = ["flags_test.cc"],
    deps = [
        ":flags",
        "//third_party:gtest_main",
    ],
)
