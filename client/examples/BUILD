package(default_visibility = ["//tests:__subpackages__"])

exports_files([
    "host.js",
    "uart.sdc",
])

[cc_binary(
    name = name + "_cc",
    srcs = [name + ".cc"],
    deps = ["//client"],
) for name in [
    "hello",
    "host",
]]

py_library(
    name = "attachment",
    srcs = ["attachment.py"],
    deps = ["//proto:python"],
)

py_library(
    name = "connection",
    srcs = ["connection.py"],
)

[py_binary(
    name = name + "_py",
    srcs = [name + ".py"],
    main = name + ".py",
    deps = [
        ":attachment",
        ":connection",
    ],
) for name in [
    "hello",
    "host",
]]

py_binary(
    name = "sdc_to_json",
    srcs = [
        "sdc_commands.py",
        "sdc_to_json.py",
    ],
    deps = [
        ":attachment",
        ":connection",
    ],
)
