"""A base class for tests of durable sessions on SQLite."""

import contextlib
import pathlib
import sqlite3
import tempfile

from tests.e2e.history import persist
from tests.e2e.service import ServiceTest


class DurableTest(ServiceTest):
    @classmethod
    def setUpClass(cls):
        pass

    def setUp(self):
        self.folder = pathlib.Path(self.enterContext(tempfile.TemporaryDirectory()))

    def serve(self, *flags, **options):
        self.server = self.own_server("--metrics-listen", "127.0.0.1:0", *flags, **options)
        self.daemon = self.server.daemon
        return self.server.new_session(durable=True)

    def session_with(self, script):
        session = self.server.new_session(durable=True)
        session.run(script)
        return session

    def restart(self):
        self.daemon.restart()
        persist(self.server.GetInt, text="1")

    def query(self, sql):
        with contextlib.closing(sqlite3.connect(self.daemon.store_path)) as database, database:
            return database.execute(sql).fetchall()
