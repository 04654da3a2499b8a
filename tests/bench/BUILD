py_binary(
    name = "session_memory",
    testonly = True,
    srcs = ["session_memory.py"],
    deps = ["//tests/e2e:service"],
)

py_binary(
    name = "compare",
    testonly = True,
    srcs = [
        "chart.py",
        "compare.py",
    ],
    args = ["$(rootpath //client:tcleval_embedded)"],
    data = ["//client:tcleval_embedded"] + glob(["*/**"]),
)

py_binary(
    name = "idioms",
    testonly = True,
    srcs = ["idioms.py"],
    args = ["$(rootpath //client:tcleval_embedded)"],
    data = ["//client:tcleval_embedded"] + glob(["idioms/*"]),
)

py_binary(
    name = "scaling",
    testonly = True,
    srcs = ["scaling.py"],
    args = ["$(rootpath //client:tcleval_embedded)"],
    data = ["//client:tcleval_embedded"],
)

[cc_binary(
    name = name,
    testonly = True,
    srcs = [name + ".cc"],
    deps = ["//proto:stubs"],
) for name in [
    "echo",
    "load",
]]

py_library(
    name = "loading",
    testonly = True,
    srcs = ["loading.py"],
    data = [":load"],
)

py_binary(
    name = "wire",
    testonly = True,
    srcs = ["wire.py"],
    data = [
        ":echo",
        "//client:tcleval_embedded",
    ],
    deps = [
        ":loading",
        "//tests/e2e:service",
    ],
)

cc_binary(
    name = "forks",
    testonly = True,
    srcs = ["forks.cc"],
    deps = ["//client"],
)

py_binary(
    name = "durability",
    testonly = True,
    srcs = ["durability.py"],
    data = [":forks"],
    deps = [
        ":loading",
        "//tests/e2e:cluster",
    ],
)

cc_binary(
    name = "new_interpreter",
    testonly = True,
    srcs = ["new_interpreter.cc"],
    deps = [
        "//interp:interpreter",
        "//interp/testing:test_host",
        "//third_party:benchmark_main",
        "//third_party:libtcl",
    ],
)

py_binary(
    name = "containment",
    testonly = True,
    srcs = ["containment.py"],
    deps = ["//tests/e2e:hostile"],
)
