# What all sessions share: worker threads, the memory budget and quotas.

cc_library(
    name = "resources",
    srcs = [
        "memory_budget.cc",
        "quotas.cc",
    ],
    hdrs = [
        "memory_budget.h",
        "quotas.h",
        "resources.h",
    ],
    visibility = [
        "//server/rpc:__subpackages__",
        "//server/session:__pkg__",
    ],
    deps = [
        ":scheduler",
        "//common:mutex",
        "//common:status_macros",
        "//common:text",
        "//interp:host",
        "//server/base:machine_memory",
        "//server/base:options",
        "//server/store",
        "//third_party:absl_status",
        "//third_party:absl_strings",
    ],
)

cc_library(
    name = "scheduler",
    srcs = ["scheduler.cc"],
    hdrs = ["scheduler.h"],
    linkopts = ["-pthread"],
    visibility = ["//server/session:__pkg__"],
    deps = [
        "//common:mutex",
        "//server/base:options",
    ],
)

cc_test(
    name = "scheduler_test",
    size = "small",
    srcs = ["scheduler_test.cc"],
    deps = [
        ":scheduler",
        "//third_party:gtest_main",
    ],
)
