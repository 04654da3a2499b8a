"""A real PostgreSQL and HAProxy on loopback, for a test."""

import contextlib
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


def url_of(*hosts, role="tcleval"):
    return f"postgresql://{role}:secret-word@{','.join(hosts)}/postgres"


class Postgres:
    """A new server, or a standby of `primary`."""

    def __init__(self, primary=None):
        self._programs = find_postgres()
        self._folder = tempfile.TemporaryDirectory(dir="/tmp")
        self.folder = pathlib.Path(self._folder.name)
        self._as_user = []
        if os.geteuid() == 0:
            # PostgreSQL refuses to run as root. With subprocess's own `user` option, Python
            # would call fork() instead of vfork(), and gRPC's fork handler can hang.
            self._as_user = ["setpriv", "--reuid=postgres", "--regid=postgres", "--init-groups"]
            shutil.chown(self._folder.name, "postgres")
        self._port = str(free_port())
        self.host = f"127.0.0.1:{self._port}"
        self.url = url_of(self.host)
        if primary is None:
            self.run("initdb", "--no-sync", "--auth=trust", "--username=tcleval", ".")
        else:
            self.run("pg_basebackup", "--no-sync", "--checkpoint=fast", "--write-recovery-conf",
                     "--dbname", primary.url, "--pgdata", ".")
        self.start()

    def _run(self, program, *arguments):
        return subprocess.run([*self._as_user, self._programs / program, *arguments],
                              cwd=self._folder.name, capture_output=True, text=True)

    def run(self, program, *arguments):
        """Runs one of PostgreSQL's programs, which must succeed, and returns its output."""
        done = self._run(program, *arguments)
        assert done.returncode == 0, done.stderr
        return done.stdout.strip()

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

    @contextlib.contextmanager
    def freeze_backends(self):
        """Freezes the server processes that daemons are connected to now."""
        pids = self.query("SELECT pid FROM pg_stat_activity WHERE application_name = 'tclevald'")
        for pid in pids.split():
            os.kill(int(pid), signal.SIGSTOP)
        yield
        for pid in pids.split():
            os.kill(int(pid), signal.SIGCONT)

    def query(self, sql):
        return self.run("psql", "-Atc", sql, self.url)

    def configure(self, name, value):
        self.query(f"ALTER SYSTEM SET {name} = '{value}'")
        self.query("SELECT pg_reload_conf()")

    @contextlib.contextmanager
    def transaction(self, sql):
        """Runs `sql` in a transaction, which keeps its locks until the block ends."""
        with subprocess.Popen([self._programs / "psql", "-Atq", self.url], text=True,
                              stdin=subprocess.PIPE, stdout=subprocess.PIPE) as psql:
            print(f"BEGIN; {sql}; SELECT 'ready';", file=psql.stdin, flush=True)
            assert "ready\n" in psql.stdout
            yield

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
        self._admin_port = free_port()
        self._extra = tempfile.NamedTemporaryFile("w")
        print(f"global\n  stats socket 127.0.0.1:{self._admin_port}", file=self._extra, flush=True)
        self._process = subprocess.Popen(
            ["/usr/sbin/haproxy", "-db", "-f", pathlib.Path("deploy/haproxy.cfg").resolve(),
             "-f", self._extra.name],
            env={"TCLEVAL_BIND": self.address, **replicas},
            stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        wait_until(self._is_listening)

    def info(self):
        with socket.create_connection(("127.0.0.1", self._admin_port)) as admin:
            admin.sendall(b"show info\n")
            with admin.makefile() as answer:
                return answer.read()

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
        self._extra.close()
