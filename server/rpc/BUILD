# Routing, admission control, and the handler of each RPC.

cc_library(
    name = "route_table",
    srcs = ["route_table.cc"],
    hdrs = ["route_table.h"],
    deps = [
        "//server/rpc/core:call",
        "//third_party:absl_status",
        "//third_party:absl_strings",
        "//third_party:protobuf",
    ],
)

cc_library(
    name = "service",
    srcs = [
        "call_task.cc",
        "call_task.h",
        "service.cc",
        "session_calls.cc",
        "session_calls.h",
        "session_copier.cc",
        "session_copier.h",
        "transfers.cc",
        "transfers.h",
    ],
    hdrs = ["service.h"],
    visibility = [
        "//server:__pkg__",
        "//server/grpc:__pkg__",
    ],
    deps = [
        ":route_table",
        "//common:mutex",
        "//common:refusal",
        "//common:status_macros",
        "//common:text",
        "//proto:messages",
        "//server/base:metrics",
        "//server/base:options",
        "//server/resources",
        "//server/rpc/attach",
        "//server/rpc/core:call",
        "//server/rpc/core:evaluation",
        "//server/rpc/core:session_messages",
        "//server/session",
        "//third_party:absl_status",
        "//third_party:absl_strings",
        "//third_party:openssl",
    ],
)

cc_test(
    name = "service_test",
    size = "small",
    srcs = ["service_test.cc"],
    deps = [
        ":route_table",
        ":service",
        "//proto:messages",
        "//third_party:gtest_main",
    ],
)
