workspace(name = "tcleval")

# Nothing is downloaded. Bazel's own BUILD files refer to these repositories, which
# it would fetch. The stand-ins in third_party/ have the little that this project
# reaches, for both Bazel 4 and Bazel 7.

local_repository(
    name = "bazel_skylib",
    path = "third_party/bazel_skylib",
)

local_repository(
    name = "rules_cc",
    path = "third_party/rules_cc",
)

local_repository(
    name = "rules_java",
    path = "third_party/rules_java",
)

local_repository(
    name = "rules_python",
    path = "third_party/rules_python",
)

local_repository(
    name = "remote_coverage_tools",
    path = "third_party/coverage_tools",
)

load("//third_party:npm.bzl", "installed_from_npm")

# A test with "//third_party:buf" in its data finds it at external/npm/buf. Likewise,
# "//third_party:node" is external/npm/node, a Node that can load gRPC's packages.
installed_from_npm(name = "npm")

register_toolchains("//third_party:python_toolchain")
