"""What tools/install decides, on an imitation system whose programs are small scripts."""

import pathlib
import re
import shutil
import subprocess
import tempfile
import unittest

INSTALL = pathlib.Path("tools/install")
# The only real programs that the script can find.
UTILITIES = "bash cut dirname env grep sed sha256sum sort".split()
# The first name of each requirement, at a version that also suits Bazel.
USUAL_PACKAGES = dict.fromkeys(re.findall(r"^  '([^| ]+)", INSTALL.read_text(), re.M), "4.2.3")
OFFER_OF_CONTAINER = "docker build -f deploy/Dockerfile"


class InstallTest(unittest.TestCase):
    def setUp(self) -> None:
        self.root = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))
        self.write("src/tools/install", INSTALL.read_text())
        (self.root / "path").mkdir()
        for name in UTILITIES:
            (self.root / "path" / name).symlink_to(shutil.which(name) or name)
        self.script("path/sudo", 'exec "$@"')
        self.write("log", "")

    def write(self, name: str, text: str) -> pathlib.Path:
        file = self.root / name
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
        return file

    def script(self, name: str, body: str) -> None:
        self.write(name, f"#!/bin/sh\n{body}\n").chmod(0o755)

    def give_apt(self, offered: dict[str, str] = USUAL_PACKAGES, installed: str = "") -> None:
        """Adds an apt that logs its commands. Any installation provides pkg-config."""
        for package, version in offered.items():
            self.write(f"offered/{package}", f"{package}:\n  Candidate: {version}\n")
        self.write("installed", "".join(f"installed {name}\n" for name in installed.split()))
        self.script("path/apt-cache", 'for name; do :; done; grep -s "" ~/offered/$name || true')
        self.script("path/dpkg-query", 'case "$*" in *Version*) echo 4.2.3+ds-9;;'
                                       ' *) sed "" ~/installed;; esac')
        self.script("path/apt-get", 'echo "apt-get $*" >>~/log\n'
                                    'case "$*" in *install*) . ~/on_install;; esac')
        self.script("usr/bin/pkg-config", "test -e ~/has_libraries")
        self.write("on_install", ": >~/has_libraries\n")
        if installed:
            self.write("has_libraries", "")

    def give_bazel(self, version: str) -> None:
        self.script("path/bazel", f"echo 'bazel {version}'")

    def give_everything_for_a_build(self, compiler: str = "12.2.0") -> None:
        self.give_bazel("7.7.1")
        self.script("usr/bin/c++", f'case $1 in -print*) echo /lib/x;; *) echo {compiler};; esac')
        for name in "getconf", "grpc_cpp_plugin", "pkg-config", "protoc":
            self.script(f"usr/bin/{name}", "true")

    def install(self, *purposes: str) -> subprocess.CompletedProcess[str]:
        environment = {"PATH": f"{self.root}/path", "HOME": str(self.root),
                       "TCLEVAL_SYSTEM_ROOT": str(self.root)}
        return subprocess.run(["bash", self.root / "src/tools/install", *purposes],
                              env=environment, capture_output=True, text=True, timeout=50)

    def log(self) -> str:
        return (self.root / "log").read_text()

    def installed_packages(self) -> list[str]:
        return self.log().partition("--no-install-recommends")[2].partition("\n")[0].split()

    def succeed(self, *purposes: str) -> list[str]:
        result = self.install(*purposes)
        self.assertEqual(result.returncode, 0, result.stderr)
        return self.installed_packages()

    def refuse(self, *purposes: str) -> str:
        result = self.install(*purposes)
        self.assertEqual(result.returncode, 1, result.stderr)
        self.assertIn(OFFER_OF_CONTAINER, result.stderr)
        self.assertEqual(self.installed_packages(), [])
        return result.stderr

    def test_with_apt_it_installs_every_library_that_the_build_names(self) -> None:
        self.give_apt()
        named = set(re.findall(r'package = "(.*)"', pathlib.Path("third_party/BUILD").read_text()))
        for_tests = {"libbenchmark-dev", "libgmock-dev", "tcl8.6-dev"}
        self.assertEqual(named - set(self.succeed("build")), for_tests)
        self.assertLessEqual(for_tests, set(USUAL_PACKAGES))

    def test_it_leaves_apt_alone_when_nothing_is_missing(self) -> None:
        self.give_apt(installed=" ".join(USUAL_PACKAGES))
        self.give_bazel("no_version")
        self.succeed("build")
        self.assertEqual(self.log(), "")

    def test_it_takes_another_name_if_apt_lacks_the_first(self) -> None:
        self.give_apt({**USUAL_PACKAGES, "kubectl": "(none)", "kubernetes-client": "1.20",
                       "docker-compose": "(none)", "docker-compose-v2": "2.20"})
        self.assertLessEqual({"kubernetes-client", "docker-compose-v2"},
                             set(self.succeed("validate")))

    def test_old_time_zone_names_come_from_whichever_package_has_them(self) -> None:
        self.give_apt(installed="tzdata")
        self.assertIn("tzdata-legacy", self.succeed("data"))
        self.write("log", "")
        (self.root / "offered/tzdata-legacy").unlink()
        self.assertIn("tzdata", self.succeed("data"))

    def test_it_names_each_package_that_apt_lacks_and_installs_nothing(self) -> None:
        self.give_apt()
        for package in "libgrpc++-dev", "prometheus-cpp-dev":
            (self.root / "offered" / package).unlink()
        listed = re.findall(r"^  (\S+): ", self.refuse("build"), re.M)
        self.assertEqual(listed, ["libgrpc++-dev", "prometheus-cpp-dev"])

    def test_a_suitable_bazel_on_the_path_is_used(self) -> None:
        self.give_apt({**USUAL_PACKAGES, "bazel-bootstrap": "(none)"})
        self.give_bazel("7.7.1- (@non-git)")
        self.assertNotIn("bazel-bootstrap", self.succeed("build"))

    def test_an_unsuitable_bazel_on_the_path_is_reported(self) -> None:
        self.give_apt()
        self.give_bazel("9.0.0")
        self.assertIn("path/bazel is not Bazel 4 to 7", self.refuse("build"))

    def test_too_old_a_bazel_is_not_installed(self) -> None:
        self.give_apt({**USUAL_PACKAGES, "bazel-bootstrap": "3.5.1+ds-3"})
        self.assertIn("bazel-bootstrap or bazel: Bazel", self.refuse("build"))

    def test_any_version_of_postgresql_will_do(self) -> None:
        self.give_apt()
        self.write("usr/lib/postgresql/42/bin/initdb", "")
        # The script then fails at npm, which the imitation system lacks.
        self.install("test")
        self.assertIn("haproxy", self.installed_packages())
        self.assertNotIn("postgresql", self.installed_packages())

    def test_it_stops_the_postgresql_that_it_installed(self) -> None:
        self.give_apt()
        (self.root / "run/systemd/system").mkdir(parents=True)
        (self.root / "usr/lib/postgresql/42/bin").mkdir(parents=True)
        self.write("on_install", ": >~/usr/lib/postgresql/42/bin/initdb\n")
        self.script("path/systemctl", 'echo "systemctl $*" >>~/log')
        self.install("test")
        self.assertIn("systemctl disable --now postgresql@42-main\n", self.log())

    def test_without_apt_it_goes_ahead_if_everything_is_there(self) -> None:
        self.give_everything_for_a_build()
        self.succeed("build")

    def test_without_apt_it_lists_only_what_is_missing(self) -> None:
        self.give_everything_for_a_build()
        self.script("usr/bin/pkg-config", 'test "$2" != gmp')
        (self.root / "usr/bin/protoc").rename(self.root / "path/protoc")
        self.assertEqual(re.findall(r"^  \S+: .*", self.refuse("build"), re.M), [
            "  libgmp-dev: the library that pkg-config calls gmp",
            "  protobuf-compiler: the program protoc, in /usr/bin or /usr/local/bin"])

    def test_the_cache_key_changes_when_the_compiler_does(self) -> None:
        keys = []
        for compiler in "12.2.0", "12.2.0", "14.2.0":
            self.give_everything_for_a_build(compiler)
            self.succeed("build")
            keys.append((self.root / "src/system.bazelrc").read_text())
        self.assertEqual(keys[0], keys[1])
        self.assertNotEqual(keys[1], keys[2])


if __name__ == "__main__":
    unittest.main()
