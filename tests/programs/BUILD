# Compares the product with tclsh8.6 on generated programs; compare.py says how to run more seeds.
py_library(
    name = "programs",
    testonly = True,
    srcs = [
        "core_rules.py",
        "feature_rules.py",
        "generator.py",
        "grammar.py",
        "reducer.py",
        "shells.py",
    ],
    data = ["driver.tcl"],
)

py_binary(
    name = "compare",
    testonly = True,
    srcs = ["compare.py"],
    args = ["$(rootpath //client:tcleval_embedded)"],
    data = ["//client:tcleval_embedded"],
    deps = [":programs"],
)

py_test(
    name = "programs_test",
    srcs = ["compare.py"],
    args = [
        "$(rootpath //client:tcleval_embedded)",
        "--count=2000",
    ],
    data = ["//client:tcleval_embedded"],
    main = "compare.py",
    deps = [":programs"],
)
