# from tests.e2e.daemon import Daemon. A test that uses it has
# "//server:tclevald" in its data.
py_library(
    name = "daemon",
    testonly = True,
    srcs = ["daemon.py"],
    visibility = ["//visibility:public"],
)

py_library(
    name = "service",
    testonly = True,
    srcs = [
        "http2.py",
        "service.py",
    ],
    data = ["//server:tclevald"],
    visibility = ["//tests:__subpackages__"],
    deps = [
        ":daemon",
        "//proto:python",
    ],
)

py_library(
    name = "certificates",
    testonly = True,
    srcs = ["certificates.py"],
    visibility = ["//tests:__subpackages__"],
)

py_library(
    name = "callers",
    testonly = True,
    srcs = ["callers.py"],
    deps = [
        ":certificates",
        ":service",
    ],
)

[py_test(
    name = name,
    srcs = [name + ".py"],
    deps = [":callers"],
) for name in [
    "owners_test",
    "tls_test",
    "tokens_test",
]]

py_test(
    name = "wire_test",
    srcs = ["wire_test.py"],
    deps = [
        ":certificates",
        ":service",
        "//client/examples:connection",
    ],
)

py_library(
    name = "hostile",
    testonly = True,
    srcs = [
        "runaways.py",
        "soak.py",
    ],
    visibility = ["//tests:__subpackages__"],
    deps = [":service"],
)

py_test(
    name = "containment_test",
    srcs = ["containment_test.py"],
    # If Bazel's linux-sandbox is chosen, its cgroups are read-only.
    tags = ["no-sandbox"],
    deps = [":hostile"],
)

# The daemon's other tests, each with the data that it needs.
[py_test(
    name = name,
    srcs = [name + ".py"],
    data = data,
    deps = [":service"],
) for name, data in {
    "attach_test": [],
    "cases_test": [
        "//tests/cases:c_api.jsonl",
        "//tests/cases:differences.jsonl",
        "//tests/cases:scripts.jsonl",
    ],
    "coroutines_test": [],
    "evaluation_test": [],
    "files_test": [],
    "limits_test": [],
    "process_test": [
        ":without_openat2",
        "//client:tcleval_embedded",
        "//docs:daemon.md",
        "//third_party:buf",
    ],
    "reference_test": [],
    "scheduling_test": [],
    "sessions_test": [],
}.items()]

cc_binary(
    name = "without_openat2",
    testonly = True,
    srcs = ["without_openat2.cc"],
)

py_test(
    name = "mounts_test",
    size = "small",
    srcs = ["mounts_test.py"],
    data = ["//client:tcleval_embedded"],
)

py_library(
    name = "cluster",
    testonly = True,
    srcs = [
        "cluster.py",
        "durable.py",
        "history.py",
    ],
    data = ["//deploy:haproxy.cfg"],
    visibility = ["//tests:__subpackages__"],
    deps = [":service"],
)

cc_binary(
    name = "counter",
    testonly = True,
    srcs = ["counter.cc"],
    deps = ["//client"],
)

py_test(
    name = "cluster_test",
    srcs = ["cluster_test.py"],
    data = [
        ":counter",
        "//client:tcleval",
    ],
    # PostgreSQL needs a user other than root; Bazel's linux-sandbox has only one.
    tags = ["no-sandbox"],
    deps = [":cluster"],
)

py_test(
    name = "postgres_test",
    srcs = ["postgres_test.py"],
    tags = ["no-sandbox"],
    deps = [":cluster"],
)

[py_test(
    name = name,
    srcs = [name + ".py"],
    data = ["//tests/snapshots"],
    deps = [":cluster"],
) for name in [
    "durable_test",
    "sqlite_test",
    "snapshots_test",
]]
