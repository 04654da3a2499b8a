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
        ":evaluator",
        "//interp/commands",
        "//interp/io",
        "//interp/value",
        "//interp/vm",
    ],
)

cc_library(
    name = "evaluator",
    srcs = [
        "host_commands.cc",
        "host_commands.h",
        "prepared_scripts.cc",
        "saved_types.cc",
        "evaluator_impl.cc",
        "evaluator_saving.cc",
        "suggestions.cc",
        "suggestions.h",
    ],
    hdrs = [
        "interpreter.h",
        "prepared_scripts.h",
        "saved_types.h",
        "evaluator_impl.h",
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
    name = "interpreter_test",
    size = "small",
    srcs = ["interpreter_test.cc"],
    deps = [
        ":interpreter",
        "//interp/testing:test_host",
        "//third_party:gtest_main",
    ],
)
