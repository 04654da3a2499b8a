# What the RPC handlers are built from: a call apart from its transport, and the
# conversions between messages and the interpreter.

cc_library(
    name = "call",
    srcs = ["call.cc"],
    hdrs = ["call.h"],
    visibility = [
        "//server/grpc:__pkg__",
        "//server/rpc:__pkg__",
        "//server/rpc/attach:__pkg__",
    ],
    deps = [
        "//common:mutex",
        "//common:refusal",
        "//common:text",
        "//server/base:log",
        "//server/base:metrics",
        "//server/base:options",
        "//third_party:absl_status",
        "//third_party:protobuf",
    ],
)

cc_library(
    name = "evaluation",
    srcs = ["evaluation.cc"],
    hdrs = ["evaluation.h"],
    visibility = [
        "//server/rpc:__pkg__",
        "//server/rpc/attach:__pkg__",
    ],
    deps = [
        "//common:status_macros",
        "//common:text",
        "//interp:interpreter",
        "//proto:messages",
        "//server/base:metrics",
        "//server/base:options",
        "//server/resources",
        "//server/session",
        "//third_party:absl_status",
        "//third_party:absl_strings",
    ],
)

cc_library(
    name = "field_count",
    srcs = ["field_count.cc"],
    hdrs = ["field_count.h"],
    visibility = ["//server/grpc:__pkg__"],
    deps = ["//third_party:protobuf"],
)

cc_library(
    name = "session_messages",
    srcs = ["session_messages.cc"],
    hdrs = ["session_messages.h"],
    visibility = [
        "//server/rpc:__pkg__",
        "//server/rpc/attach:__pkg__",
    ],
    deps = [
        "//common:status_macros",
        "//common:text",
        "//proto:messages",
        "//server/base:options",
        "//third_party:absl_status",
        "//third_party:absl_strings",
    ],
)
