# Each .test file is a test; harness.tcl says how to write one.
[
    sh_test(
        name = file[:-len(".test")],
        size = "small",
        srcs = ["run.sh"],
        args = [
            "$(rootpath //client:tcleval_embedded)",
            "$(rootpath %s)" % file,
        ],
        data = [
            file,
            "//client:tcleval_embedded",
        ] + glob(["*.tcl"]),
    )
    for file in glob(["*.test"])
]

filegroup(
    name = "scripts",
    srcs = glob([
        "*.tcl",
        "*.test",
    ]),
    visibility = ["//interp:__pkg__"],
)
