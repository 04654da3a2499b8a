package(default_visibility = ["//interp:__subpackages__"])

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
