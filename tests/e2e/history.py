"""Writers that append to durable sessions while things fail, and the check of what they saw."""

import concurrent.futures
import threading
import time

import grpc

from tests.e2e.service import TIMEOUT, Client, wait_until

# The script makes two changes, so that a half-done call would leave only one.
APPEND = "lappend history $token; after $pause; incr count"
TRANSIENT = {"UNAVAILABLE", "ABORTED", "INTERNAL", "UNKNOWN", "CANCELLED", "DEADLINE_EXCEEDED"}


def persist(call, timeout=3, **fields):
    """Makes a call, and retries it while it fails with a transient status."""
    deadline = time.monotonic() + TIMEOUT
    while True:
        try:
            return call(timeout=timeout, **fields)
        except grpc.RpcError as error:
            if error.code().name not in TRANSIENT or time.monotonic() > deadline:
                raise
            time.sleep(0.01)


class Writers:
    """Runs one writer thread for each (address, session, whether it retries)."""

    def __init__(self, plans):
        self._stopping = threading.Event()
        self._pool = concurrent.futures.ThreadPoolExecutor(len(plans))
        self._plans = plans
        self._answered = [{} for _ in plans]  # Each token's index in its history.
        self._unanswered = [set() for _ in plans]
        self._futures = [self._pool.submit(self._write, i, *plan) for i, plan in enumerate(plans)]

    def _write(self, number, address, name, retries):
        session = Client(Client.connect(address).channel, name, (("tcleval-session", name),))
        with session.channel:
            for serial in range(10 ** 9):
                if self._stopping.is_set():
                    return
                token = f"{number}-{serial}"
                options = {"variables": {"token": token, "pause": str(serial % 3)}}
                try:
                    response = (persist(session.Eval, script=APPEND,
                                        options={**options, "request_id": token}) if retries
                                else session.Eval(timeout=3, script=APPEND, options=options))
                except grpc.RpcError as error:
                    assert not retries and error.code().name in TRANSIENT, error
                    self._unanswered[number].add(token)
                    time.sleep(0.01)
                    continue
                assert response.code == 0, response.result
                self._answered[number][token] = int(response.result)
                # A read must see every write that has been answered.
                if serial % 4 == 0:
                    known = max(max(list(answered.values()), default=0) for plan, answered
                                in zip(self._plans, self._answered) if plan[1] == name)
                    assert int(persist(session.Eval, script="set count").result) >= known

    def await_progress(self, count=5):
        """Waits until each writer has had that many more answers."""
        goals = [len(answered) + count for answered in self._answered]
        wait_until(lambda: any(future.done() for future in self._futures) or all(
            len(answered) >= goal for answered, goal in zip(self._answered, goals)))
        for future in self._futures:
            if future.done():
                future.result()

    def stop(self):
        self._stopping.set()
        self._pool.shutdown()

    def check(self, server):
        """Checks that each answered call is in its history once, at the index that it was told.

        Any other entry must come from a call that got no answer.
        """
        self.stop()
        for future in self._futures:
            future.result()
        for name in {plan[1] for plan in self._plans}:
            own = [i for i, plan in enumerate(self._plans) if plan[1] == name]
            count, *history = persist(server.bound_to(name).Eval,
                                      script="list $count {*}$history").result.split()
            assert int(count) == len(history) == len(set(history)), f"{name}: doubled or half done"
            places = {token: place for place, token in enumerate(history, 1)}
            for i in own:
                for token, place in self._answered[i].items():
                    assert places.pop(token, None) == place, f"{name}: {token} is lost or moved"
            assert set(places) <= set().union(*(self._unanswered[i] for i in own)), name
