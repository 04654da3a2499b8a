# Only the VM itself may include these.
PRIVATE_HEADERS = [
    "data_instructions.h",
    "machine.h",
    "operator_instructions.h",
    "slow_operands.h",
    "slow_paths.h",
]

# The virtual machine, with its variables and namespaces. The three folders make
# one library because each calls the others: running code uses variables and
# commands, and a trace on either of those runs code.
cc_library(
    name = "vm",
    srcs = glob(["*.cc"]) + PRIVATE_HEADERS + [
        "//interp/vm/namespaces:sources",
        "//interp/vm/variables:sources",
    ],
    hdrs = glob(
        ["*.h"],
        exclude = PRIVATE_HEADERS,
    ) + [
        "//interp/vm/namespaces:headers",
        "//interp/vm/variables:headers",
    ],
    # Vector loads stall after the narrow stores that calls and returns make.
    copts = ["-fno-tree-slp-vectorize"],
    visibility = ["//interp:__subpackages__"],
    deps = [
        "//interp:host",
        "//interp/compile",
        "//interp/parse",
        "//interp/runtime",
        "//interp/value",
    ],
)
