py_test(
    name = "find_library_test",
    size = "small",
    srcs = ["find_library_test.py"],
    data = ["//third_party:find_library"],
)

py_test(
    name = "install_test",
    size = "small",
    srcs = ["install_test.py"],
    data = [
        "//third_party:BUILD",
        "//tools:install",
    ],
)
