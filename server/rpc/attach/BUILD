# The Attach RPC.

cc_library(
    name = "attach",
    srcs = [
        "attach_handler.cc",
        "attach_task.cc",
        "attach_task.h",
        "client_commands.cc",
        "client_commands.h",
        "inbox.cc",
        "inbox.h",
        "outbox.cc",
        "outbox.h",
    ],
    hdrs = ["attach_handler.h"],
    visibility = ["//server/rpc:__pkg__"],
    deps = [
        "//common:failure_cause",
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
    ],
)
