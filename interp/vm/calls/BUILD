# The call stack, and the ways to start Tcl code on it. Part of //interp/vm.
package(default_visibility = ["//interp/vm:__pkg__"])

filegroup(
    name = "sources",
    srcs = glob(["*.cc"]),
)

filegroup(
    name = "headers",
    srcs = glob(["*.h"]),
)
