package(default_visibility = ["//visibility:public"])

cc_library(
    name = "client",
    srcs = [
        "attachment.cc",
        "client.cc",
        "connection.cc",
        "connection.h",
    ],
    hdrs = [
        "attachment.h",
        "client.h",
        "credentials.h",
    ],
    deps = [
        "//common:failure_cause",
        "//common:mutex",
        "//common:refusal",
        "//proto:messages",
        "//proto:stubs",
        "//third_party:absl_statusor",
    ],
)

# The CLI. When a server is named, it execs tcleval-remote from its own folder.
cc_binary(
    name = "tcleval",
    data = [":tcleval-remote"],
    deps = [
        "//client/cli:main",
        "//third_party:cxx_runtime_static",
    ],
)

# The same program without tcleval-remote, so that building it needs no gRPC.
cc_binary(
    name = "tcleval_embedded",
    deps = [
        "//client/cli:main",
        "//third_party:cxx_runtime_static",
    ],
)

cc_binary(
    name = "tcleval-remote",
    deps = ["//client/cli:remote_main"],
)

cc_test(
    name = "client_test",
    srcs = ["client_test.cc"],
    data = ["//server:tclevald"],
    deps = [
        ":client",
        "//third_party:gtest_main",
    ],
)
