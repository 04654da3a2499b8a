# Dates and times. Nothing here knows of interpreters or runs Tcl code.
cc_library(
    name = "clock",
    srcs = glob(
        ["*.cc"],
        exclude = ["settings.cc"],
    ),
    hdrs = glob(
        ["*.h"],
        exclude = ["settings.h"],
    ),
    visibility = ["//interp/commands/system:__pkg__"],
    deps = [
        "//interp/regex:engine",
        "//interp/value",
        "//third_party:absl_time_zone",
    ],
)

# The time zones and locales that an interpreter sees.
cc_library(
    name = "settings",
    srcs = ["settings.cc"],
    hdrs = ["settings.h"],
    visibility = ["//interp/commands/system:__pkg__"],
    deps = [
        ":clock",
        "//interp/library",
        "//interp/runtime",
        "//interp/value",
        "//interp/vm",
    ],
)
