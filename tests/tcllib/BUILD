# Each .tcl file drives Debian's tcllib, and must print what it prints on
# tclsh8.6.
[
    sh_test(
        name = file[:-len(".tcl")],
        size = "medium" if file == "loading.tcl" else "small",
        srcs = ["run.sh"],
        args = [
            "$(rootpath //client:tcleval_embedded)",
            "$(rootpath %s)" % file,
        ],
        data = [
            file,
            "lib/work.tcl",
            "//client:tcleval_embedded",
        ],
    )
    for file in glob(["*.tcl"])
]
