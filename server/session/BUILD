# Sessions, their task queues, the catalog and durability. No protobuf is used here.

cc_library(
    name = "session",
    srcs = [
        "catalog.cc",
        "durability.cc",
        "recent_answers.cc",
        "recent_answers.h",
        "session.cc",
        "session_table.cc",
        "turn.cc",
    ],
    hdrs = [
        "catalog.h",
        "durability.h",
        "session.h",
        "session_table.h",
        "snapshot.h",
        "turn.h",
    ],
    visibility = ["//server/rpc:__subpackages__"],
    deps = [
        "//common:mutex",
        "//common:status_macros",
        "//common:text",
        "//interp:interpreter",
        "//server/base:log",
        "//server/base:options",
        "//server/resources",
        "//server/resources:scheduler",
        "//server/store",
        "//third_party:absl_status",
        "//third_party:absl_strings",
        "//third_party:openssl",
    ],
)
