py_library(
    name = "harness",
    testonly = True,
    srcs = [
        "harness.py",
        "shell_cases.py",
    ],
    data = ["//client:tcleval"],
    deps = ["//proto:python"],
)

py_test(
    name = "access_test",
    srcs = ["access_test.py"],
    data = ["//server:tclevald"],
    deps = [
        ":harness",
        "//tests/e2e:certificates",
        "//tests/e2e:daemon",
    ],
)

py_test(
    name = "embedded_test",
    srcs = ["embedded_test.py"],
    deps = [":harness"],
)

py_test(
    name = "remote_test",
    srcs = ["remote_test.py"],
    data = [
        "//client/examples:hello_cc",
        "//client/examples:hello_py",
        "//client/examples:host.js",
        "//client/examples:host_cc",
        "//client/examples:host_py",
        "//client/examples:sdc_to_json",
        "//client/examples:uart.sdc",
        "//proto:tcleval/v1/eval.proto",
        "//server:tclevald",
        "//third_party:node",
    ],
    deps = [
        ":harness",
        "//tests/e2e:daemon",
    ],
)

py_test(
    name = "snapshots_test",
    srcs = ["snapshots_test.py"],
    data = ["//server:tclevald"],
    deps = [
        ":harness",
        "//tests/e2e:daemon",
    ],
)

py_test(
    name = "package_test",
    srcs = ["package_test.py"],
    data = [
        "//:VERSION",
        "//deploy:deb",
    ],
    deps = [":harness"],
)

py_test(
    name = "terminal_test",
    srcs = ["terminal_test.py"],
    data = ["//server:tclevald"],
    deps = [
        ":harness",
        "//tests/e2e:daemon",
    ],
)

py_test(
    name = "manuals_test",
    size = "small",
    srcs = ["manuals_test.py"],
    data = [
        "//deploy:completions",
        "//docs:man_pages",
        "//server:tclevald",
    ],
    deps = [
        ":harness",
        "//tests/e2e:daemon",
    ],
)

py_test(
    name = "version_test",
    size = "small",
    srcs = ["version_test.py"],
    data = [
        "//:VERSION",
        "//server:tclevald",
    ],
    deps = [
        ":harness",
        "//tests/e2e:daemon",
    ],
)
