# Each .tcl file is a test; lib/generate.tcl says how to write one.
[
    sh_test(
        name = file[:-len(".tcl")],
        size = "small",
        srcs = ["run.sh"],
        args = [
            "$(rootpath //client:tcleval_embedded)",
            "$(rootpath %s)" % file,
        ],
        data = [
            file,
            "//client:tcleval_embedded",
        ] + glob(["lib/*.tcl"]),
    )
    for file in glob(["*.tcl"])
]
