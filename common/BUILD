# Code that both the daemon and the CLI use. It depends on neither.

package(default_visibility = [
    "//client:__subpackages__",
    "//server:__subpackages__",
])

cc_library(
    name = "credential_files",
    srcs = ["credential_files.cc"],
    hdrs = ["credential_files.h"],
    deps = [
        ":status_macros",
        ":text",
        "//interp:interpreter",
        "//third_party:absl_status",
        "//third_party:openssl",
    ],
)

cc_library(
    name = "failure_cause",
    srcs = ["failure_cause.cc"],
    hdrs = ["failure_cause.h"],
    deps = ["//third_party:absl_status"],
)

cc_library(
    name = "host_folders",
    srcs = ["host_folders.cc"],
    hdrs = ["host_folders.h"],
    deps = ["//interp:host"],
)

cc_library(
    name = "mutex",
    hdrs = ["mutex.h"],
)

cc_library(
    name = "refusal",
    srcs = ["refusal.cc"],
    hdrs = ["refusal.h"],
    deps = [
        ":failure_cause",
        "//proto:status_details",
        "//third_party:absl_status",
    ],
)

cc_library(
    name = "status_macros",
    hdrs = ["status_macros.h"],
    deps = ["//third_party:absl_status"],
)

cc_library(
    name = "text",
    srcs = ["text.cc"],
    hdrs = ["text.h"],
    deps = [
        "//third_party:absl_strings",
        "//third_party:absl_time",
        "//third_party:utf8proc",
    ],
)

cc_library(
    name = "units",
    srcs = ["units.cc"],
    hdrs = ["units.h"],
    deps = ["//third_party:absl_static"],
)

genrule(
    name = "version_source",
    srcs = ["//:VERSION"],
    outs = ["version.cc"],
    cmd = """
        echo '#include "common/version.h"' > $@
        echo "const char tcleval::kVersion[] = \\"$$(cat $<)\\";" >> $@
    """,
    visibility = ["//visibility:private"],
)

cc_library(
    name = "version",
    srcs = ["version.cc"],
    hdrs = ["version.h"],
)

cc_test(
    name = "failure_cause_test",
    size = "small",
    srcs = ["failure_cause_test.cc"],
    deps = [
        ":failure_cause",
        "//third_party:gtest_main",
    ],
)

cc_test(
    name = "host_folders_test",
    size = "small",
    srcs = ["host_folders_test.cc"],
    deps = [
        ":host_folders",
        "//third_party:gtest_main",
    ],
)

cc_test(
    name = "text_test",
    size = "small",
    srcs = ["text_test.cc"],
    deps = [
        ":text",
        "//third_party:gtest_main",
    ],
)
