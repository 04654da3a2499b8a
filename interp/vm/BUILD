# The virtual machine. Its folders make one library because each calls the others:
# running code uses variables and commands, and a trace on either of those runs code.
FOLDERS = [
    "calls",
    "instructions",
    "namespaces",
    "variables",
]

cc_library(
    name = "vm",
    srcs = glob(["*.cc"]) + ["//interp/vm/%s:sources" % folder for folder in FOLDERS],
    hdrs = glob(["*.h"]) + ["//interp/vm/%s:headers" % folder for folder in FOLDERS],
    # Vector loads stall after the narrow stores that calls and returns make.
    # Under link-time optimisation, `flatten` would inline the whole interpreter.
    copts = [
        "-fno-tree-slp-vectorize",
        "-fno-lto",
    ],
    visibility = ["//interp:__subpackages__"],
    deps = [
        "//interp:host",
        "//interp/compile",
        "//interp/parse",
        "//interp/runtime",
        "//interp/value",
    ],
)
