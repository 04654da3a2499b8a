# The dispatch loop and its instructions. Part of //interp/vm.
package(default_visibility = ["//interp/vm:__pkg__"])

# Only the VM itself may include the other headers.
PUBLIC_HEADERS = ["release_word.h"]

filegroup(
    name = "sources",
    srcs = glob(
        [
            "*.cc",
            "*.h",
        ],
        exclude = PUBLIC_HEADERS,
    ),
)

filegroup(
    name = "headers",
    srcs = PUBLIC_HEADERS,
)
