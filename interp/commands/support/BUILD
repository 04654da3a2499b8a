# Helpers that several command families share. It defines no command.
cc_library(
    name = "support",
    srcs = glob(["*.cc"]),
    hdrs = glob(["*.h"]),
    visibility = ["//interp/commands:__subpackages__"],
    deps = [
        "//interp/value",
        "//interp/vm",
    ],
)
