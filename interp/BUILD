cc_library(
    name = "host",
    hdrs = ["host.h"],
    visibility = ["//visibility:public"],
)

cc_library(
    name = "interpreter",
    srcs = ["interpreter.cc"],
    hdrs = ["interpreter.h"],
    linkopts = ["-pthread"],
    visibility = ["//visibility:public"],
    deps = [
        ":host",
        ":session",
        "//interp/commands",
        "//interp/io",
        "//interp/value",
        "//interp/vm",
    ],
)

cc_library(
    name = "session",
    srcs = [
        "host_commands.cc",
        "host_commands.h",
        "saved_types.cc",
        "session.cc",
        "session_saving.cc",
        "suggestions.cc",
        "suggestions.h",
    ],
    hdrs = [
        "interpreter.h",
        "saved_types.h",
        "session.h",
    ],
    linkopts = ["-pthread"],
    visibility = ["//interp:__subpackages__"],
    deps = [
        ":host",
        "//interp/commands",
        "//interp/io",
        "//interp/oo",
        "//interp/parse",
        "//interp/snapshot",
        "//interp/value",
        "//interp/vm",
    ],
)

cc_test(
    name = "saved_types_test",
    size = "small",
    srcs = ["saved_types_test.cc"],
    deps = [
        ":session",
        "//third_party:gtest_main",
    ],
)

cc_test(
    name = "session_test",
    srcs = ["session_test.cc"],
    data = ["//tests/tcl:scripts"],
    deps = [
        "//interp/testing:open_session",
        "//third_party:gtest_main",
    ],
)

cc_test(
    name = "interpreter_test",
    size = "small",
    srcs = ["interpreter_test.cc"],
    deps = [
        ":interpreter",
        "//interp/testing:test_host",
        "//third_party:gtest_main",
    ],
)
