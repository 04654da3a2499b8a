"""A session's files: PutFile, GetFile, EvalFile, mounts and packages."""

import pathlib
import tempfile
import unittest

from tests.e2e.service import MIB, ServiceTest


class OwnFilesTest(ServiceTest):
    def test_bytes_come_back_unchanged(self):
        content = bytes(range(256)) * 100
        self.session.PutFile(path="/new/folder/data", content=content)
        self.assertEqual(self.session.GetFile(path="/new/folder/data").content, content)

    def test_scripts_and_calls_share_the_files(self):
        self.session.PutFile(path="in", content=b"abc")
        self.session.run("set f [open out w]; puts $f [string toupper [read [open in]]]; close $f")
        self.assertEqual(self.session.GetFile(path="/tmp/out").content, b"ABC\n")

    def test_files_are_private_to_the_session(self):
        self.session.PutFile(path="secret", content=b"x")
        self.assertFails("NOT_FOUND", "no such file", self.server.new_session().GetFile,
                         path="secret")

    def test_a_folder_is_not_a_file(self):
        self.assertFails("FAILED_PRECONDITION", "directory", self.session.GetFile, path="/tmp")
        self.assertFails("FAILED_PRECONDITION", "directory", self.session.PutFile, path="/tmp")

    def test_a_very_long_path_still_gets_its_error(self):
        failure = self.session.start("GetFile", path="é" * 50_000).exception()
        self.assertIn(failure.code().name, ("NOT_FOUND", "FAILED_PRECONDITION"))

    def test_a_refused_file_leaves_nothing(self):
        for durable in False, True:
            session = self.server.new_session(durable=durable, memory_bytes=4 * MIB)
            session.PutFile(path="old", content=b"kept")
            describe = "list [glob /tmp/*] [file mtime /tmp] [file size old]"
            before = session.run("file mtime /tmp 5; " + describe)
            for path in "a/b/new", "old":
                for append in False, True:
                    self.assertFails("RESOURCE_EXHAUSTED", "", session.PutFile, path=path,
                                     content=bytes(5 * MIB), append=append)
            self.assertFails("FAILED_PRECONDITION", "too long", session.PutFile,
                             path="a/b/" + "x" * 300)
            self.assertEqual(session.run(describe), before)

    def test_a_file_sent_in_pieces_can_nearly_fill_a_session(self):
        piece = bytes(range(256)) * (8 * MIB // 256)
        for durable in False, True:
            session = self.server.new_session(durable=durable)
            for _ in range(31):
                session.PutFile(path="f", content=piece, append=True)
            self.assertEqual(session.run("file size f"), str(248 * MIB))
            session.DeleteSession()

    def test_a_file_that_nearly_fills_its_session_can_be_fetched(self):
        session = self.server.new_session(memory_bytes=4 * MIB)
        session.PutFile(path="f", content=b"x" * 3_900_000)
        self.assertEqual(session.GetFile(path="f").content, b"x" * 3_900_000)
        self.assertFails("RESOURCE_EXHAUSTED", "memory limit", session.GetFile, path="/dev/urandom")

    def test_files_count_toward_memory(self):
        session = self.server.new_session(memory_bytes=4 * MIB)
        session.PutFile(path="fits", content=bytes(MIB))
        self.assertFails("RESOURCE_EXHAUSTED", "", session.PutFile, path="fits",
                         content=bytes(5 * MIB))
        self.assertEqual(len(session.GetFile(path="fits").content), MIB)

    def test_they_need_a_session(self):
        for rpc in (self.server.PutFile, self.server.GetFile):
            self.assertFails("INVALID_ARGUMENT", "session_id", rpc, path="f")


class EvalFileTest(ServiceTest):
    def test_a_return_from_beyond_the_file_is_an_error(self):
        self.session.PutFile(path="f", content=b"return -level 2 x")
        for response in (self.session.EvalFile(path="f"),
                         self.server.EvalFile(path="f", content=b"return -level 2 x")):
            self.assertAnswer(response, 1, "command returned bad code: 2")
        self.assertAnswer(self.session.EvalFile(path="f", content=b"return x"), 0, "x")

    def test_content_is_read_as_editors_save_it(self):
        script = "set s {é\n€}\n"
        for content in (script.encode(), script.encode("utf-8-sig"), script.encode("utf-16"),
                        script.encode("cp1252"), script.replace("\n", "\r\n").encode(),
                        script.encode() + b"\x1aerror ignored"):
            with self.subTest(content):
                self.assertAnswer(self.server.EvalFile(path="f", content=content), 0, "é\n€")

    def test_encoding_can_be_named(self):
        self.assertAnswer(self.server.EvalFile(path="f", content=b"list \xc3\xa9",
                                               encoding="iso8859-1"), 0, "Ã©")
        self.assertAnswer(self.server.EvalFile(path="f", content=b"", encoding="none"), 1,
                          'unknown encoding "none"')

    def test_with_content_the_path_is_only_a_name(self):
        self.assertAnswer(self.session.EvalFile(path="my.tcl", content=b"info script"), 0, "my.tcl")
        self.assertAnswer(self.session.EvalFile(path="my.tcl", content=b""), 0, "")
        self.assertFails("NOT_FOUND", "my.tcl", self.session.GetFile, path="my.tcl")


class HostFoldersTest(ServiceTest):
    def setUp(self):
        super().setUp()
        self.folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory())).resolve()
        self.script = str(self.folder / "a.tcl")
        pathlib.Path(self.script).write_text("list from host")

    def test_an_unmounted_folder_is_not_there(self):
        self.assertFails("NOT_FOUND", "no such file", self.session.GetFile, path=self.script)

    def test_a_mount_is_read_only(self):
        session = self.own_server("--mount", str(self.folder)).new_session()
        self.assertAnswer(session.EvalFile(path=self.script), 0, "from host")
        self.assertFails("FAILED_PRECONDITION", "read-only", session.PutFile, path=self.script)

    def test_a_writable_mount_reaches_the_host(self):
        session = self.own_server("--mount", f"{self.folder}:rw").new_session()
        session.PutFile(path=self.script, content=b"new")
        self.assertEqual(pathlib.Path(self.script).read_text(), "new")

    def test_package_path_is_searched(self):
        (self.folder / "pkgIndex.tcl").write_text(
            "package ifneeded mine 1.2 {package provide mine 1.2}")
        server = self.own_server("--package-path", str(self.folder))
        self.assertEqual(server.run("package require mine"), "1.2")

    def test_the_systems_packages_need_no_flag(self):
        self.session.run("package require csv")
        self.assertAnswer(self.session.Call(words=["csv::split", 'a,"b,c",d e']), 0, "a b,c {d e}")


if __name__ == "__main__":
    unittest.main()
