"""The Debian package takes its version from the file VERSION."""

import pathlib
import subprocess
import unittest


class PackageVersionTest(unittest.TestCase):
    def test_the_package_has_the_version_in_the_file(self) -> None:
        field = subprocess.check_output(["dpkg-deb", "--field", "deploy/tcleval.deb", "Version"],
                                        text=True)
        self.assertEqual(field.strip(), pathlib.Path("VERSION").read_text().strip())


if __name__ == "__main__":
    unittest.main()
