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
        ":evaluator",
        ":host",
        "//interp/commands",
        "//interp/io",
        "//interp/runtime",
        "//interp/value",
        "//interp/vm",
    ],
)

# The implementation of interpreter.h's Evaluator. Tests also use it directly, to
# inject faults.
cc_library(
    name = "evaluator",
    srcs = [
        "evaluator_impl.cc",
        "evaluator_saving.cc",
        "host_commands.cc",
        "host_commands.h",
        "prepared_scripts.cc",
        "saved_types.cc",
        "suggestions.cc",
        "suggestions.h",
    ],
    hdrs = [
        "evaluator_impl.h",
        "interpreter.h",
        "prepared_scripts.h",
        "saved_types.h",
    ],
    linkopts = ["-pthread"],
    visibility = ["//interp/testing:__pkg__"],
    deps = [
        ":host",
        "//interp/children",
        "//interp/commands",
        "//interp/io",
        "//interp/io/channels",
        "//interp/io/encodings",
        "//interp/io/events",
        "//interp/io/files",
        "//interp/oo",
        "//interp/parse",
        "//interp/runtime",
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
        ":evaluator",
        "//third_party:gtest_main",
    ],
)

cc_test(
    name = "fault_injection_test",
    srcs = ["fault_injection_test.cc"],
    data = ["//tests/tcl:scripts"],
    deps = [
        "//interp/testing:test_session",
        "//third_party:gtest_main",
    ],
)

cc_test(
    name = "huge_arguments_test",
    srcs = ["huge_arguments_test.cc"],
    shard_count = 2,
    deps = [
        ":interpreter",
        "//interp/testing:test_host",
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
