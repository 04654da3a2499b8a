"""The contract must not break a client that was generated from the released one."""

import os
import pathlib
import subprocess
import tempfile
import unittest

BUF = os.path.abspath("external/npm/buf")
NAME = "tcleval/v1/eval.proto"
CURRENT = pathlib.Path("proto", NAME).read_text()
RELEASED = pathlib.Path("tests/compatibility/released", NAME).read_text()
# FILE is the strictest of buf's rule sets. It protects generated code too.
CONFIG = '{"version": "v2", "breaking": {"use": ["FILE"]}}'


def buf_breaking(contract: str) -> subprocess.CompletedProcess[str]:
    """Compares `contract` with the released one."""
    with tempfile.TemporaryDirectory() as scratch:
        for folder, text in ("new", contract), ("old", RELEASED):
            file = pathlib.Path(scratch, folder, NAME)
            file.parent.mkdir(parents=True)
            file.write_text(text)
            pathlib.Path(scratch, folder, "buf.yaml").write_text(CONFIG)
        return subprocess.run([BUF, "breaking", "new", "--against", "old"], cwd=scratch,
                              env={"HOME": scratch}, stdout=subprocess.PIPE,
                              stderr=subprocess.STDOUT, text=True, timeout=50)


class ContractTest(unittest.TestCase):
    def test_the_contract_is_compatible_with_the_released_one(self) -> None:
        result = buf_breaking(CURRENT)
        self.assertEqual(result.returncode, 0, result.stdout)

    def test_a_removed_field_is_caught(self) -> None:
        result = buf_breaking(RELEASED.replace("string script = 2;", "", 1))
        self.assertNotEqual(result.returncode, 0)
        self.assertRegex(result.stdout, r'field "2" with name "script" .* was deleted')

    def test_an_added_message_is_allowed(self) -> None:
        result = buf_breaking(RELEASED + "message Added {}\n")
        self.assertEqual(result.returncode, 0, result.stdout)


if __name__ == "__main__":
    unittest.main()
