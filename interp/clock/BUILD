package(default_visibility = ["//interp:__subpackages__"])

# Dates and times. Nothing here knows of interpreters or runs Tcl code.
cc_library(
    name = "clock",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    deps = [
        "//interp/regex:engine",
        "//interp/value",
        "//third_party:absl_time_zone",
    ],
)
