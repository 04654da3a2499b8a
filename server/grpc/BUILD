# The gRPC transport. Only this folder of the daemon includes gRPC's headers.

cc_library(
    name = "grpc",
    srcs = [
        "grpc_access.cc",
        "grpc_access.h",
        "grpc_server.cc",
        "grpc_transport.cc",
        "grpc_transport.h",
        "health.cc",
        "health.h",
    ],
    hdrs = ["grpc_server.h"],
    visibility = ["//server:__pkg__"],
    deps = [
        ":baton",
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
    name = "baton",
    srcs = ["baton.cc"],
    hdrs = ["baton.h"],
    deps = [
        "//common:mutex",
        "//server/base:options",
    ],
)

cc_test(
    name = "baton_test",
    size = "small",
    srcs = ["baton_test.cc"],
    deps = [
        ":baton",
        "//third_party:gtest_main",
    ],
)
