"""The Debian package, unpacked. deploy/test-package installs it."""

import os
import pathlib
import unittest

from tests.cli.harness import CliTest

PACKAGE = os.path.abspath("deploy/tcleval.deb")


class PackageTest(CliTest):
    def dpkg(self, *arguments):
        return self.output(*arguments, program="/usr/bin/dpkg-deb", env={"PATH": "/usr/bin:/bin"})

    def test_its_programs_work_from_anywhere(self):
        self.dpkg("--extract", PACKAGE, self.outside / "root")
        programs = self.outside / "root/usr/bin"
        daemon = self.start("--listen", "127.0.0.1:0", "--store", "sqlite:db",
                            program=programs / "tclevald")
        address = daemon.stdout.readline().split()[-1]
        for script, result in ("package require csv; list", ""), ("csv::join {a b,c}", 'a,"b,c"\n'):
            self.assertEqual(self.output("--server", address, "--session", "s", "--durable", "-e",
                                         script, program=programs / "tcleval"), result)

    def test_it_has_the_version_in_the_file(self):
        self.assertEqual(self.dpkg("--field", PACKAGE, "Version").strip(),
                         pathlib.Path("VERSION").read_text().strip())

    def test_it_names_the_libraries_that_it_needs(self):
        depends = self.dpkg("--field", PACKAGE, "Depends")
        for package in "libgrpc++", "libpq5", "libsqlite3-0", "libgmp10", "procps":
            self.assertIn(package, depends)
        self.assertNotIn("libtcl", depends)


if __name__ == "__main__":
    unittest.main()
