exports_files(["daemon.md"])

filegroup(
    name = "man_pages",
    srcs = glob(["man/*"]),
    visibility = ["//visibility:public"],
)
