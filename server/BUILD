cc_binary(
    name = "tclevald",
    srcs = ["main.cc"],
    visibility = ["//visibility:public"],
    deps = [
        ":flags",
        ":grpc_server",
        ":keyring",
        ":log",
        ":metrics",
        ":service",
        "//server/store",
        "//third_party:absl_strings",
    ],
)

cc_library(
    name = "grpc_server",
    srcs = [
        "grpc_access.cc",
        "grpc_access.h",
        "grpc_server.cc",
        "grpc_transport.cc",
        "grpc_transport.h",
        "health.cc",
        "health.h",
    ],
    hdrs = ["grpc_server.h"],
    deps = [
        ":base",
        ":baton",
        ":field_count",
        ":keyring",
        ":listen_address",
        ":log",
        ":service",
        "//proto:health",
        "//third_party:grpc",
        "//third_party:grpc_reflection",
    ],
)

cc_library(
    name = "keyring",
    srcs = [
        "keyring.cc",
        "token_table.cc",
    ],
    hdrs = [
        "keyring.h",
        "token_table.h",
    ],
    deps = [
        ":base",
        ":credential_files",
        ":log",
        "//third_party:openssl",
    ],
)

cc_library(
    name = "credential_files",
    srcs = ["credential_files.cc"],
    hdrs = ["credential_files.h"],
    visibility = ["//client:__subpackages__"],
    deps = [
        ":base",
        "//interp:interpreter",
        "//third_party:openssl",
    ],
)

cc_library(
    name = "service",
    srcs = [
        "attachment.cc",
        "attachment.h",
        "call.cc",
        "call_turn.cc",
        "call_turn.h",
        "copying.cc",
        "copying.h",
        "inbox.cc",
        "inbox.h",
        "outbox.cc",
        "outbox.h",
        "service.cc",
        "session_calls.cc",
        "session_calls.h",
        "session_messages.cc",
        "session_messages.h",
        "transfers.cc",
        "transfers.h",
    ],
    hdrs = [
        "call.h",
        "service.h",
    ],
    deps = [
        ":base",
        ":evaluation",
        ":log",
        ":metrics",
        ":resources",
        ":sessions",
        "//proto:messages",
        "//third_party:openssl",
    ],
)

cc_library(
    name = "evaluation",
    srcs = ["evaluation.cc"],
    hdrs = ["evaluation.h"],
    deps = [
        ":base",
        ":metrics",
        ":resources",
        ":sessions",
        "//interp:interpreter",
        "//proto:messages",
    ],
)

cc_library(
    name = "sessions",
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
    deps = [
        ":base",
        ":log",
        ":resources",
        "//interp:interpreter",
        "//server/store",
        "//third_party:openssl",
    ],
)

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
    deps = [
        ":base",
        ":machine_memory",
        ":scheduler",
        "//server/store",
    ],
)

cc_library(
    name = "machine_memory",
    srcs = ["machine_memory.cc"],
    hdrs = ["machine_memory.h"],
    deps = ["//third_party:absl_strings"],
)

cc_library(
    name = "metrics",
    srcs = ["metrics.cc"],
    hdrs = ["metrics.h"],
    deps = [
        ":base",
        ":listen_address",
        ":machine_memory",
        "//third_party:prometheus",
    ],
)

cc_library(
    name = "scheduler",
    srcs = ["scheduler.cc"],
    hdrs = ["scheduler.h"],
    linkopts = ["-pthread"],
    deps = [":base"],
)

cc_library(
    name = "baton",
    srcs = ["baton.cc"],
    hdrs = ["baton.h"],
    deps = [":base"],
)

cc_library(
    name = "field_count",
    srcs = ["field_count.cc"],
    hdrs = ["field_count.h"],
    deps = ["//third_party:protobuf"],
)

cc_library(
    name = "flags",
    srcs = ["flags.cc"],
    hdrs = ["flags.h"],
    # It runs once, and optimising CLI11 takes long.
    copts = ["-Og"],
    deps = [
        ":base",
        ":host_folders",
        ":listen_address",
        ":log",
        ":machine_memory",
        ":units",
        "//server/store",
        "//third_party:cli11",
    ],
)

cc_library(
    name = "listen_address",
    srcs = ["listen_address.cc"],
    hdrs = ["listen_address.h"],
    deps = [":base"],
)

cc_library(
    name = "host_folders",
    srcs = ["host_folders.cc"],
    hdrs = ["host_folders.h"],
    visibility = ["//client:__subpackages__"],
    deps = ["//interp:host"],
)

cc_library(
    name = "units",
    srcs = ["units.cc"],
    hdrs = ["units.h"],
    visibility = ["//client:__subpackages__"],
    deps = ["//third_party:absl_static"],
)

cc_library(
    name = "log",
    srcs = ["log.cc"],
    hdrs = ["log.h"],
    visibility = ["//server:__subpackages__"],
    deps = [
        ":base",
        "//third_party:spdlog",
    ],
)

cc_library(
    name = "base",
    srcs = ["text.cc"],
    hdrs = [
        "mutex.h",
        "options.h",
        "status_macros.h",
        "text.h",
    ],
    visibility = ["//server:__subpackages__"],
    deps = [
        "//interp:host",
        "//third_party:absl_status",
        "//third_party:absl_strings",
        "//third_party:absl_time",
        "//third_party:utf8proc",
    ],
)

[cc_test(
    name = name + "_test",
    size = "small",
    srcs = [name + "_test.cc"],
    deps = [
        library,
        "//third_party:gtest_main",
    ],
) for name, library in [
    ("baton", ":baton"),
    ("flags", ":flags"),
    ("host_folders", ":host_folders"),
    ("machine_memory", ":machine_memory"),
    ("scheduler", ":scheduler"),
    ("text", ":base"),
]]
