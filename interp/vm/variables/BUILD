# Variables: their storage, lookup, links, traces and change journal.
# These files are compiled into //interp/vm, whose BUILD file says why.
package(default_visibility = ["//interp/vm:__pkg__"])

filegroup(
    name = "sources",
    srcs = glob(["*.cc"]),
)

filegroup(
    name = "headers",
    srcs = glob(["*.h"]),
)
