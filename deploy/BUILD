package(default_visibility = ["//tests:__subpackages__"])

exports_files(["haproxy.cfg"])

filegroup(
    name = "completions",
    srcs = glob(["completions/*"]),
)

PROGRAMS = [
    "//client:tcleval",
    "//client:tcleval-remote",
    "//server:tclevald",
]

genrule(
    name = "deb",
    srcs = glob(["debian/*"]) + PROGRAMS + [
        ":completions",
        "//:LICENSE",
        "//:VERSION",
        "//docs:man_pages",
        "//proto:tcleval/v1/eval.proto",
    ],
    outs = ["tcleval.deb"],
    cmd = "deploy/debian/build $@ " + " ".join(["$(location %s)" % name for name in PROGRAMS]),
)
