# Sessions, their task queues, the catalog and durability. No protobuf is used here.

cc_library(
    name = "session",
    srcs = [
        "answer_cache.cc",
        "answer_cache.h",
        "catalog.cc",
        "durability.cc",
        "session.cc",
        "session_table.cc",
        "session_task.cc",
    ],
    hdrs = [
        "catalog.h",
        "durability.h",
        "session.h",
        "session_table.h",
        "session_task.h",
        "snapshot.h",
    ],
    visibility = ["//server/rpc:__subpackages__"],
    deps = [
        "//common:failure_cause",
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
