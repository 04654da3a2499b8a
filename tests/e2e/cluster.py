"""A real PostgreSQL and HAProxy on loopback, for a test."""

import os
import pathlib
import shutil
import signal
import socket
import subprocess
import tempfile

from tests.e2e.service import wait_until


def find_postgres() -> pathlib.Path:
    """The folder of PostgreSQL's programs. Debian has one for each version, off the PATH."""
    if found := list(pathlib.Path("/usr/lib/postgresql").glob("*/bin/initdb")):
        return max(found, key=lambda initdb: float(initdb.parts[-3])).parent
    if on_path := shutil.which("initdb"):
        return pathlib.Path(on_path).resolve().parent
    raise FileNotFoundError("PostgreSQL's server is not installed. Run tools/install test.")


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


class Postgres:
    def __init__(self):
        self._programs = find_postgres()
        # It refuses to run as root.
        self._user = "postgres" if os.geteuid() == 0 else None
        self._folder = tempfile.TemporaryDirectory(dir="/tmp")
        if self._user:
            shutil.chown(self._folder.name, self._user)
        self._port = str(free_port())
        self.url = f"postgresql://tcleval:secret-word@127.0.0.1:{self._port}/postgres"
        self._run("initdb", "--no-sync", "--auth=trust", "--username=tcleval",
                  ".").check_returncode()
        self.start()

    def _run(self, program, *arguments):
        return subprocess.run([self._programs / program, *arguments], user=self._user,
                              cwd=self._folder.name, capture_output=True, text=True)

    def start(self):
        self._process = subprocess.Popen(
            [self._programs / "postgres", "-D", ".", "-h", "127.0.0.1", "-p", self._port, "-k", ""],
            user=self._user, cwd=self._folder.name, stderr=subprocess.DEVNULL)
        wait_until(lambda: self._run("pg_isready", "-d", self.url).returncode == 0)

    def crash(self):
        """Ends it with no checkpoint, so that it must recover from its log."""
        self._process.send_signal(signal.SIGQUIT)
        self._process.wait()

    def send_to_all(self, number):
        pid = self._process.pid
        self._process.send_signal(number)
        found = subprocess.run(["pgrep", "-P", str(pid)], capture_output=True)
        for child in found.stdout.split():
            try:
                os.kill(int(child), number)
            except ProcessLookupError:
                pass

    def query(self, sql):
        done = self._run("psql", "-Atc", sql, self.url)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        with self._folder:
            self.send_to_all(signal.SIGCONT)
            self.crash()


class Proxy:
    """HAProxy, with the configuration that deploy/ has."""

    def __init__(self, daemons):
        self.address = f"127.0.0.1:{free_port()}"
        replicas = {f"TCLEVAL_REPLICA_{i}": daemon.address for i, daemon in enumerate(daemons, 1)}
        self._process = subprocess.Popen(
            ["/usr/sbin/haproxy", "-db", "-f", pathlib.Path("deploy/haproxy.cfg").resolve()],
            env={"TCLEVAL_BIND": self.address, **replicas},
            stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        wait_until(self._is_listening)

    def _is_listening(self):
        assert self._process.poll() is None, "HAProxy did not start"
        host, port = self.address.split(":")
        with socket.socket() as probe:
            return probe.connect_ex((host, int(port))) == 0

    def __enter__(self):
        return self

    def __exit__(self, *exception):
        self._process.kill()
        self._process.wait()
