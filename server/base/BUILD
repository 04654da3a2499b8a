# Options, logging, metrics and facts about the machine, for the whole daemon.

cc_library(
    name = "listen_address",
    srcs = ["listen_address.cc"],
    hdrs = ["listen_address.h"],
    visibility = [
        "//server:__pkg__",
        "//server/grpc:__pkg__",
    ],
    deps = [
        "//third_party:absl_status",
        "//third_party:absl_strings",
    ],
)

cc_library(
    name = "log",
    srcs = ["log.cc"],
    hdrs = ["log.h"],
    visibility = ["//server:__subpackages__"],
    deps = [
        "//common:text",
        "//third_party:spdlog",
    ],
)

cc_library(
    name = "machine_memory",
    srcs = ["machine_memory.cc"],
    hdrs = ["machine_memory.h"],
    visibility = [
        "//server:__pkg__",
        "//server/resources:__pkg__",
    ],
    deps = ["//third_party:absl_strings"],
)

cc_library(
    name = "metrics",
    srcs = ["metrics.cc"],
    hdrs = ["metrics.h"],
    visibility = [
        "//server:__pkg__",
        "//server/rpc:__subpackages__",
    ],
    deps = [
        ":listen_address",
        ":machine_memory",
        ":options",
        "//common:status_macros",
        "//third_party:absl_status",
        "//third_party:microhttpd",
        "//third_party:prometheus_core",
    ],
)

cc_library(
    name = "options",
    hdrs = ["options.h"],
    visibility = ["//server:__subpackages__"],
    deps = ["//interp:host"],
)

cc_test(
    name = "machine_memory_test",
    size = "small",
    srcs = ["machine_memory_test.cc"],
    deps = [
        ":machine_memory",
        "//third_party:gtest_main",
    ],
)
