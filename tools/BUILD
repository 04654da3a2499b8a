exports_files(
    ["install"],
    visibility = ["//tests/tools:__pkg__"],
)
