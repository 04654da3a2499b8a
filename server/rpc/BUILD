# Routing, admission control, and the handler of each RPC.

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
        "//common:mutex",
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
