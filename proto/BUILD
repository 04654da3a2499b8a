load(":protoc.bzl", "protoc")

package(default_visibility = ["//visibility:public"])

CONTRACT = "tcleval/v1/eval.proto"

exports_files([CONTRACT])

protoc(
    name = "messages_cc_sources",
    src = CONTRACT,
    generator = "cpp",
    suffixes = [
        ".pb.cc",
        ".pb.h",
    ],
)

protoc(
    name = "stubs_cc_sources",
    src = CONTRACT,
    generator = "grpc",
    plugin = "grpc_cpp_plugin",
    suffixes = [
        ".grpc.pb.cc",
        ".grpc.pb.h",
    ],
)

protoc(
    name = "messages_py_sources",
    src = CONTRACT,
    generator = "python",
    suffixes = ["_pb2.py"],
)

protoc(
    name = "stubs_py_sources",
    src = CONTRACT,
    generator = "grpc",
    plugin = "grpc_python_plugin",
    suffixes = ["_pb2_grpc.py"],
)

protoc(
    name = "health_cc_sources",
    src = "grpc/health/v1/health.proto",
    generator = "cpp",
    suffixes = [
        ".pb.cc",
        ".pb.h",
    ],
)

# The health service's messages: #include "grpc/health/v1/health.pb.h".
cc_library(
    name = "health",
    srcs = ["grpc/health/v1/health.pb.cc"],
    hdrs = ["grpc/health/v1/health.pb.h"],
    includes = ["."],
    deps = ["//third_party:protobuf"],
)

# Messages that only the daemon and the client library use.
[(
    protoc(
        name = name + "_cc_sources",
        src = path + ".proto",
        generator = "cpp",
        suffixes = [
            ".pb.cc",
            ".pb.h",
        ],
    ),
    cc_library(
        name = name,
        srcs = [path + ".pb.cc"],
        hdrs = [path + ".pb.h"],
        includes = ["."],
        visibility = [user],
        deps = ["//third_party:protobuf"],
    ),
) for name, path, user in [
    ("reflection", "grpc/reflection/v1alpha/reflection", "//server/grpc:__pkg__"),
    ("status_details", "tcleval/internal/status_details", "//common:__pkg__"),
]]

# The messages alone, without gRPC: #include "tcleval/v1/eval.pb.h".
cc_library(
    name = "messages",
    srcs = ["tcleval/v1/eval.pb.cc"],
    hdrs = ["tcleval/v1/eval.pb.h"],
    includes = ["."],
    deps = ["//third_party:protobuf"],
)

# #include "tcleval/v1/eval.grpc.pb.h".
cc_library(
    name = "stubs",
    srcs = ["tcleval/v1/eval.grpc.pb.cc"],
    hdrs = ["tcleval/v1/eval.grpc.pb.h"],
    deps = [
        ":messages",
        "//third_party:grpc",
    ],
)

# from tcleval.v1 import eval_pb2, eval_pb2_grpc
py_library(
    name = "python",
    srcs = [
        "tcleval/v1/eval_pb2.py",
        "tcleval/v1/eval_pb2_grpc.py",
    ],
    imports = ["."],
)
