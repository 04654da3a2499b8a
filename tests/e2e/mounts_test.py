"""No path, link or race leads a script out of the folders that are mounted."""

import os
import pathlib
import stat
import subprocess
import tempfile
import threading
import unittest

TCLEVAL = os.path.abspath("client/tcleval_embedded")

PRELUDE = """
proc outcome {script} {
    if {![catch {uplevel 1 $script} result options]} {return $result}
    lindex [dict get $options -errorcode] 1
}
proc slurp {path} {set f [open $path]; try {read $f} finally {close $f}}
proc spill {path} {set f [open $path w]; puts -nonewline $f changed; close $f}
"""


class MountsTest(unittest.TestCase):
    """`rw` and `ro` are mounted, and their sibling `private` is not."""

    def setUp(self):
        scratch = tempfile.TemporaryDirectory()
        self.addCleanup(scratch.cleanup)
        root = pathlib.Path(scratch.name).resolve()
        self.rw, self.ro, self.private = root / "rw", root / "ro", root / "private"
        for folder in self.rw, self.ro, self.private:
            folder.mkdir()
            (folder / "file").write_text(folder.name)
        self.mounts = [f"{self.rw}:rw", str(self.ro)]

    def tearDown(self):
        for folder in self.ro, self.private:
            self.assertEqual(os.listdir(folder), ["file"])
            self.assertEqual((folder / "file").read_text(), folder.name)

    def evaluate(self, script):
        flags = [f"--mount={mount}" for mount in self.mounts]
        return subprocess.run(
            [TCLEVAL, *flags, "-e", PRELUDE + script],
            cwd=self.rw, check=True, timeout=30, stdout=subprocess.PIPE, text=True,
        ).stdout.rstrip("\n")

    def expect(self, outcomes):
        """Runs the scripts in order. The outcome of one that fails is its POSIX error name."""
        commands = "".join(f"puts [outcome {{{script}}}]\n" for script in outcomes)
        lines = self.evaluate(commands + "list end")
        self.assertEqual(dict(zip(outcomes, lines.split("\n"))), outcomes)

    def test_the_folder_above_shows_only_the_mounts(self):
        self.expect({
            "lsort [glob -tails -directory .. *]": "ro rw",
            "slurp ../ro/file": "ro",
            "slurp ../private/file": "ENOENT",
            f"slurp {self.private}/file": "ENOENT",
        })

    def test_a_link_on_the_host_does_not_lead_out(self):
        (self.rw / "absolute").symlink_to(self.private / "file")
        (self.rw / "relative").symlink_to("../private")
        self.expect({
            "slurp absolute": "ENOENT",
            "spill absolute": "ENOENT",
            "file mtime absolute 1": "ENOENT",
            "slurp relative/file": "ENOENT",
            "file mkdir relative/new": "EEXIST",
            "glob -nocomplain relative/*": "",
            "cd relative": "ENOENT",
            "file delete -force relative/file relative": "",
        })

    def test_a_link_that_a_script_makes_leads_only_to_its_own_memory(self):
        self.expect({
            f"file mkdir {self.private}; file link out ../private": "../private",
            "slurp out/file": "ENOENT",
            "spill out/file; slurp ../private/file": "changed",
        })

    def test_a_link_leads_to_another_mount_on_that_mounts_terms(self):
        (self.rw / "other").symlink_to(self.ro)
        self.expect({"slurp other/file": "ro", "spill other/file": "EROFS"})

    def test_nothing_changes_a_read_only_mount(self):
        self.expect({
            "file writable ../ro/file": "0",
            "spill ../ro/new": "EROFS",
            "open ../ro/file {RDONLY TRUNC}": "EROFS",
            "file delete ../ro/file": "EROFS",
            "file mkdir ../ro/new": "EROFS",
            "file rename ../ro/file taken": "EROFS",
            "file rename -force file ../ro/file": "EROFS",
            "file attributes ../ro/file -permissions 0777": "EROFS",
            "file mtime ../ro/file 1": "EROFS",
            "file link ../ro/new file": "EROFS",
            "file link -hard alias ../ro/file": "EXDEV",
            "list [glob *] [slurp file]": "file rw",
        })

    def test_a_mount_inside_another_cannot_be_moved_out_of_its_terms(self):
        inner = self.rw / "above" / "inner"
        inner.mkdir(parents=True)
        self.mounts.append(str(inner))
        self.expect({
            "spill above/inner/new": "EROFS",
            "file rename above moved": "EBUSY",
            "file delete -force above": "EBUSY",
            "file delete -force [pwd]": "EBUSY",
        })

    def test_a_pipe_cannot_be_opened(self):
        os.mkfifo(self.rw / "pipe")
        self.expect(dict.fromkeys(["open pipe", "open pipe w", "file copy pipe /tmp/x"], "EACCES"))

    def test_a_script_makes_no_set_id_program(self):
        self.evaluate("file attributes file -permissions 06755; close [open new w 06755]")
        for name in "file", "new":
            self.assertFalse((self.rw / name).stat().st_mode & (stat.S_ISUID | stat.S_ISGID))

    def test_open_host_files_are_capped(self):
        self.expect({
            "while 1 {lappend all [open file]}": "EMFILE",
            "llength $all": "256",
            "close [lindex $all 0]; slurp file": "rw",
        })

    def test_an_unclosed_file_keeps_what_was_written(self):
        self.evaluate("puts -nonewline [open new w] kept")
        self.assertEqual((self.rw / "new").read_text(), "kept")

    def test_swapping_a_folder_for_a_link_never_leads_out(self):
        (self.rw / "folder").mkdir()
        (self.rw / "folder" / "file").write_text("inside")
        (self.rw / "link").symlink_to(self.private)
        done = threading.Event()

        def swap():
            while not done.is_set():
                for name in "folder", "link":
                    (self.rw / name).rename(self.rw / "door")
                    (self.rw / "door").rename(self.rw / name)

        swapper = threading.Thread(target=swap)
        swapper.start()
        try:
            seen = self.evaluate("""
                for {set i 0} {$i < 20000} {incr i} {dict set seen [outcome {slurp door/file}] 1}
                dict keys $seen""")
        finally:
            done.set()
            swapper.join()
        self.assertLessEqual(set(seen.split()), {"inside", "ENOENT", "ELOOP", "EINVAL"})


if __name__ == "__main__":
    unittest.main()
