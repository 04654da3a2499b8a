"""third_party/find_library, with the real pkg-config and compiler on made-up libraries."""

import os
import pathlib
import subprocess
import tempfile
import unittest

SCRIPT = os.path.abspath("third_party/find_library")


class FindLibraryTest(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))
        (self.folder / "demo.pc").write_text(
            "Name: demo\nDescription: demo\nVersion: 1\nCflags: -DDEMO\n"
            "Libs: -ldemo -Wl,-z,now -pthread\nLibs.private: -lhelper -lshared_only -lm\n")
        for name in "libdemo.a", "libdemo.so", "libhelper.a", "libshared_only.so":
            (self.folder / name).touch()

    def find(self, *options: str) -> subprocess.CompletedProcess[str]:
        environment = {"PATH": os.environ["PATH"], "PKG_CONFIG_LIBDIR": str(self.folder),
                       "LIBRARY_PATH": str(self.folder)}
        return subprocess.run([SCRIPT, "cflags", "libs", "libdemo-dev", *options],
                              cwd=self.folder, env=environment, capture_output=True, text=True)

    def linker_flags(self, *options: str) -> str:
        result = self.find(*options)
        self.assertEqual(result.returncode, 0, result.stderr)
        return " ".join((self.folder / "libs").read_text().split())

    def test_flags_come_from_pkg_config(self) -> None:
        self.assertEqual(self.linker_flags("--module=demo"),
                         "--push-state --as-needed -ldemo -z now -lpthread --pop-state")
        self.assertEqual((self.folder / "cflags").read_text().split(), [".", "-DDEMO"])

    def test_static_takes_the_archives_that_exist_but_not_the_c_runtime(self) -> None:
        self.assertRegex(self.linker_flags("--module=demo", "--static"),
                         r"-l:libdemo\.a .* -l:libhelper\.a -lshared_only -lm ")

    def test_a_library_without_a_pc_file_is_found_by_the_compiler(self) -> None:
        self.assertIn("-l:libhelper.a", self.linker_flags("--library=helper", "--static"))

    def test_alwayslink_keeps_an_unused_library(self) -> None:
        self.assertIn("--no-as-needed -ldemo", self.linker_flags("--library=demo", "--alwayslink"))

    def test_a_missing_library_names_the_package_and_the_remedy(self) -> None:
        for option in "--module=absent", "--library=absent":
            result = self.find(option)
            self.assertEqual(result.returncode, 1)
            self.assertRegex(result.stderr, "absent. Run tools/install.* libdemo-dev")


if __name__ == "__main__":
    unittest.main()
