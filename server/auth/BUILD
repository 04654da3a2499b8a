# The tokens and certificates that identify callers, apart from any transport.

cc_library(
    name = "auth",
    srcs = [
        "keyring.cc",
        "token_table.cc",
    ],
    hdrs = [
        "keyring.h",
        "token_table.h",
    ],
    visibility = [
        "//server:__pkg__",
        "//server/grpc:__pkg__",
    ],
    deps = [
        "//common:credential_files",
        "//common:mutex",
        "//common:status_macros",
        "//server/base:log",
        "//server/base:options",
        "//third_party:absl_status",
        "//third_party:absl_strings",
        "//third_party:openssl",
    ],
)
