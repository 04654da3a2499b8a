# The gRPC transport. Only this folder of the daemon includes gRPC's headers.

cc_library(
    name = "grpc",
    srcs = [
        "access.cc",
        "access.h",
        "grpc_server.cc",
        "health.cc",
        "health.h",
        "payload.cc",
        "payload.h",
        "reflection.cc",
        "reflection.h",
        "socket_hooks.cc",
        "socket_hooks.h",
        "transport.cc",
        "transport.h",
    ],
    hdrs = ["grpc_server.h"],
    visibility = ["//server:__pkg__"],
    deps = [
        ":leader_followers",
        ":request_guard",
        "//common:failure_cause",
        "//common:mutex",
        "//common:refusal",
        "//common:status_macros",
        "//proto:health",
        "//proto:reflection",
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
        "//third_party:openssl",
        "//third_party:zlib",
    ],
)

cc_library(
    name = "request_guard",
    srcs = ["request_guard.cc"],
    hdrs = ["request_guard.h"],
    deps = ["//common:mutex"],
)

cc_test(
    name = "request_guard_test",
    size = "small",
    srcs = ["request_guard_test.cc"],
    deps = [
        ":request_guard",
        "//third_party:gtest_main",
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
