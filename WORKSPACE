workspace(name = "tcleval")

# Nothing is downloaded. Bazel's default repositories come from Debian's
# packages, or from the two stand-ins in third_party/.

local_repository(
    name = "platforms",
    path = "/usr/share/bazel/tools/platforms",
)

local_repository(
    name = "bazel_skylib",
    path = "/usr/share/bazel/tools/skylib",
)

local_repository(
    name = "rules_java",
    path = "/usr/share/bazel/rules/java",
)

local_repository(
    name = "rules_proto",
    path = "/usr/share/bazel/rules/proto",
)

local_repository(
    name = "rules_cc",
    path = "third_party/rules_cc",
)

local_repository(
    name = "remote_coverage_tools",
    path = "third_party/coverage_tools",
)

load("//third_party:npm.bzl", "installed_from_npm")

# A test with "//third_party:buf" in its data finds it at external/npm/buf, and
# likewise for a `node` that has gRPC's packages.
installed_from_npm(name = "npm")

register_toolchains("//third_party:python_toolchain")
