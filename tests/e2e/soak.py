"""A mix of ordinary, failing, cancelled and abandoned calls, from a fixed seed."""

import concurrent.futures
import random

from tests.e2e.service import MIB, SLEEP, SPIN, Client, Stream, seconds

THREADS = 4
WORK = "proc p n {lsort [lmap i [lrepeat $n x] {format %s%d $i [incr k]}]}; puts [llength [p 200]]"


class Soak:
    def __init__(self, address):
        self._address = address
        self._random = random.Random(1)

    def run(self, count):
        """Runs `count` scenarios, each in a session that is then deleted or left to expire."""
        scenarios = [getattr(self, name) for name in dir(self) if name.startswith("_scenario_")]
        server = Client.connect(self._address)
        with server.channel, concurrent.futures.ThreadPoolExecutor(THREADS) as pool:
            for done in [pool.submit(self._run_one, server, self._random.choice(scenarios),
                                     i % 4 == 0)
                         for i in range(count)]:
                done.result()

    @staticmethod
    def _run_one(server, scenario, abandons):
        session = server.new_session(memory_bytes=MIB, idle=seconds(2 if abandons else 600))
        scenario(session)
        if not abandons:
            session.DeleteSession()

    def _scenario_work(self, session):
        assert session.Eval(script=WORK).output.out == b"200\n"
        assert session.EvalBatch(steps=[{"script": "error x"}] * 20).responses[19].code == 1

    def _scenario_limits(self, session):
        assert session.Eval(script="set s x; while 1 {append s $s}").error.stop
        assert session.Eval(script=SPIN, options={"time_limit": seconds(0.002)}).error.stop

    def _scenario_state(self, session):
        session.PutFile(path="a.tcl", content=b"coroutine c yield; oo::object new; after 9999 x")
        assert session.EvalFile(path="a.tcl").code == 0

    def _scenario_cancel(self, session):
        calls = [session.start("Eval", script=script) for script in (SPIN, SLEEP, WORK)]
        for call in calls:
            call.cancel()

    def _scenario_deadline(self, session):
        assert session.start("Eval", script=SLEEP, timeout=0.003).code().name == "DEADLINE_EXCEEDED"

    def _scenario_lost_connection(self, session):
        other = Client(Client.connect(self._address).channel, session.id)
        running = other.occupy(SLEEP)
        other.channel.close()
        assert running.exception() is not None

    def _scenario_stream(self, session):
        stream = Stream(session, "ask")
        stream.step("proc p {} {ask}; p")
        assert stream.call() == ["ask"]
        assert stream.run(WORK).code == 0
        stream.answer()
        assert stream.response().code == 0
        assert stream.close() == "OK"

    def _scenario_abandoned_stream(self, session):
        stream = Stream(session, "ask")
        stream.step("coroutine c ask")
        assert stream.call() == ["ask"]
        stream.step("while 1 {puts flood}")
        stream.cancel()
