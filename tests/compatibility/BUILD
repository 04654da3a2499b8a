# What was released must keep working. tools/check-compatibility has the checks
# that need the whole tree, or Bazel itself.

py_test(
    name = "contract_test",
    size = "small",
    srcs = ["contract_test.py"],
    data = [
        "released/tcleval/v1/eval.proto",
        "//proto:tcleval/v1/eval.proto",
        "//third_party:buf",
    ],
)

cc_test(
    name = "headers_test",
    size = "small",
    srcs = ["headers_test.cc"],
    deps = [
        "//client",
        "//interp:host",
        "//interp:interpreter",
        "//third_party:gtest_main",
    ],
)
