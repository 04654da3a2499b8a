cc_library(
    name = "shell",
    srcs = [
        "console.cc",
        "line_editor.cc",
        "line_editor.h",
        "options.cc",
        "report.cc",
        "script_file.cc",
        "shell.cc",
        "signals.cc",
    ],
    hdrs = [
        "console.h",
        "engine.h",
        "options.h",
        "report.h",
        "script_file.h",
        "shell.h",
        "signals.h",
    ],
    deps = [
        "//common:units",
        "//common:version",
        "//interp:interpreter",
        "//third_party:absl_static",
        "//third_party:libedit",
    ],
)

cc_library(
    name = "main",
    srcs = [
        "embedded_engine.cc",
        "embedded_engine.h",
        "main.cc",
    ],
    visibility = ["//client:__pkg__"],
    deps = [
        ":shell",
        "//common:host_folders",
        "//interp:interpreter",
    ],
)

cc_library(
    name = "remote_main",
    srcs = [
        "access.cc",
        "access.h",
        "remote_engine.cc",
        "remote_engine.h",
        "remote_main.cc",
        "snapshot_file.cc",
        "snapshot_file.h",
        "upload.cc",
        "upload.h",
    ],
    visibility = ["//client:__pkg__"],
    deps = [
        ":shell",
        "//client",
        "//common:credential_files",
        "//common:failure_cause",
        "//third_party:absl_str_format",
    ],
)
