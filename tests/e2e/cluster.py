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
        self._folder = tempfile.TemporaryDirectory(dir="/tmp")
        self._as_user = []
        if os.geteuid() == 0:
            # PostgreSQL refuses to run as root. With subprocess's own `user` option, Python
            # would call fork() instead of vfork(), and gRPC's fork handler can hang.
            self._as_user = ["setpriv", "--reuid=postgres", "--regid=postgres", "--init-groups"]
            shutil.chown(self._folder.name, "postgres")
        self._port = str(free_port())
        self.url = f"postgresql://tcleval:secret-word@127.0.0.1:{self._port}/postgres"
        self._run("initdb", "--no-sync", "--auth=trust", "--username=tcleval",
                  ".").check_returncode()
        self.start()

    def _run(self, program, *arguments):
        return subprocess.run([*self._as_user, self._programs / program, *arguments],
                              cwd=self._folder.name, capture_output=True, text=True)

    def start(self):
        self._process = subprocess.Popen(
            [*self._as_user, self._programs / "postgres",
             "-D", ".", "-h", "127.0.0.1", "-p", self._port, "-k", ""],
            cwd=self._folder.name, stderr=subprocess.DEVNULL)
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
