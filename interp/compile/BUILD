# Compiles syntax trees into bytecode.
cc_library(
    name = "compile",
    srcs = glob(
        ["*.cc"],
        exclude = ["*_test.cc"],
    ) + [
        "builder.h",
        "compiler.h",
        "formula.h",
    ],
    hdrs = [
        "bytecode.h",
        "compile.h",
        "instruction.h",
    ],
    visibility = [
        "//interp/commands/core:__pkg__",
        "//interp/oo:__pkg__",
        "//interp/vm:__pkg__",
    ],
    deps = [
        "//interp/parse",
        "//interp/value",
    ],
)

cc_test(
    name = "compiler_test",
    size = "small",
    srcs = ["compiler_test.cc"],
    deps = [
        ":compile",
        "//third_party:gtest_main",
    ],
)
