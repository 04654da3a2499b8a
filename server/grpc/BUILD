# The gRPC transport. Only this folder of the daemon includes gRPC's headers.

cc_library(
    name = "grpc",
    srcs = [
        "access.cc",
        "access.h",
        "grpc_server.cc",
        "health.cc",
        "health.h",
        "transport.cc",
        "transport.h",
    ],
    hdrs = ["grpc_server.h"],
    visibility = ["//server:__pkg__"],
    deps = [
        ":leader_followers",
        "//common:failure_cause",
        "//common:mutex",
        "//common:status_macros",
        "//proto:health",
        "//server/auth",
        "//server/base:listen_address",
        "//server/base:log",
        "//server/base:options",
        "//server/rpc:service",
        "//server/rpc/core:call",
        "//server/rpc/core:field_count",
        "//third_party:absl_status",
        "//third_party:absl_strings",
        "//third_party:grpc",
        "//third_party:grpc_reflection",
    ],
)

cc_library(
    name = "leader_followers",
    srcs = ["leader_followers.cc"],
    hdrs = ["leader_followers.h"],
    deps = [
        "//common:mutex",
        "//server/base:options",
    ],
)

cc_test(
    name = "leader_followers_test",
    size = "small",
    srcs = ["leader_followers_test.cc"],
    deps = [
        ":leader_followers",
        "//third_party:gtest_main",
    ],
)
