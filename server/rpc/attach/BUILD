# The Attach RPC.

cc_library(
    name = "attach",
    srcs = [
        "attachment.cc",
        "inbox.cc",
        "inbox.h",
        "outbox.cc",
        "outbox.h",
    ],
    hdrs = ["attachment.h"],
    visibility = ["//server/rpc:__pkg__"],
    deps = [
        "//common:mutex",
        "//common:status_macros",
        "//common:text",
        "//interp:interpreter",
        "//proto:messages",
        "//server/base:metrics",
        "//server/base:options",
        "//server/resources",
        "//server/rpc/core:call",
        "//server/rpc/core:evaluation",
        "//server/rpc/core:session_messages",
        "//server/session",
        "//third_party:absl_status",
        "//third_party:absl_strings",
    ],
)
