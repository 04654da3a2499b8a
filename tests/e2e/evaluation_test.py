"""What the evaluating RPCs add to the C procedures: options, output, batches, prepared ids."""

import unittest

from tcleval.v1 import eval_pb2 as pb

from tests.e2e.service import METHODS, MIB, ServiceTest, seconds

HOSTILE = '[error injected] $x {"\\ \0 é😀'


class EvalTest(ServiceTest):
    def test_empty_session_id_gives_a_fresh_interpreter_each_time(self):
        before = self.server.ListSessions(page_size=1000).sessions
        self.assertEqual([self.server.run("incr n") for _ in range(2)], ["1", "1"])
        self.assertEqual(len(self.server.ListSessions(page_size=1000).sessions), len(before))

    def test_error_has_info_code_and_line(self):
        response = self.session.Eval(script="proc p {} {error boom {} {MY {a b}}}\n\np")
        self.assertAnswer(response, 1, "boom")
        self.assertEqual(response.error, pb.Error(
            info='boom\n    while executing\n"error boom {} {MY {a b}}"\n'
                 '    (procedure "p" line 1)\n    invoked from within\n"p"',
            code=["MY", "a b"], line=3))

    def test_call_substitutes_nothing(self):
        self.assertAnswer(self.session.Call(words=["set", "v", HOSTILE]), 0, HOSTILE)

    def test_variables_are_data_in_every_rpc(self):
        options = {"variables": {"v": HOSTILE}}
        for response in (self.server.Eval(script="set v", options=options),
                         self.server.GlobalEval(script="set v", options=options),
                         self.server.VarEval(parts=["set v"], options=options),
                         self.server.EvalFile(path="f", content=b"set v", options=options),
                         self.server.Call(words=["set", "v"], options=options),
                         self.server.ExprString(expression="$v", options=options)):
            self.assertAnswer(response, 0, HOSTILE)

    def test_variables_stay_set(self):
        self.session.Eval(script="", options={"variables": {"a": "1", "b(key)": "2"}})
        self.assertEqual(self.session.run("list $a $b(key)"), "1 2")

    def test_variables_are_set_in_order_and_a_failure_runs_nothing(self):
        self.session.run("set m(x) 1")
        variables = dict.fromkeys("zyxmcba", "1")
        self.assertAnswer(self.session.Eval(script="set ran 1", options={"variables": variables}),
                          1, "can't set \"m\": variable is array")
        self.assertEqual(self.session.run("lmap v {a b c x y z ran} {info exists $v}"),
                         "1 1 1 0 0 0 0")

    def test_raw_mode_returns_any_code(self):
        raw = {"top_level": pb.TOP_LEVEL_RAW}
        self.assertAnswer(self.session.Eval(script="return x", options=raw), 2, "x")
        self.assertAnswer(self.session.Eval(script="return -level 0 -code 42 y", options=raw),
                          42, "y")
        self.assertAnswer(self.session.Call(words=["break"], options=raw), 3, "")

    def test_exit_ends_only_the_evaluation(self):
        response = self.session.Eval(script="set a 1; puts bye; catch {exit 3}; set a 2")
        self.assertEqual((response.code, response.exit_status, response.output.out),
                         (0, 3, b"bye\n"))
        self.assertFalse(self.session.Eval(script="").HasField("exit_status"))
        self.assertEqual(self.session.run("set a"), "1")

    def test_exit_in_an_expression_gives_no_value(self):
        for rpc in (self.session.ExprLong, self.session.ExprObj):
            response = rpc(expression="[exit]")
            self.assertEqual((response.code, response.HasField("value")), (0, False))

    def test_output_belongs_to_its_own_call(self):
        response = self.session.Eval(script="puts -nonewline é; puts stderr warn; error after")
        self.assertEqual(response.output, pb.Output(out="é".encode(), err=b"warn\n"))
        self.assertEqual(self.session.ExprLong(expression="[puts x; list 1]").output.out, b"x\n")
        self.assertFalse(self.session.Eval(script="list").HasField("output"))

    def test_standard_input_is_empty(self):
        self.assertEqual(self.session.run("list [read stdin] [eof stdin]"), "{} 1")

    def test_lone_surrogate_is_sent_as_a_replacement(self):
        self.assertEqual(self.session.run(r"set s a\ud800b"), "a\ufffdb")
        self.assertAnswer(self.session.Eval(script=r"error \udc00 \udc00 \udc00"), 1, "\ufffd")

    def test_sessions_see_none_of_the_daemons_environment(self):
        self.assertEqual(self.session.run("array names env TCLEVALD_*"), "")

    def test_incomplete_requests_are_invalid(self):
        for rpc, message in (("Eval", "script or prepared_id"), ("Call", "words"),
                             ("ExprLong", "expression or prepared_id"),
                             ("Prepare", "script or expression"),
                             ("PutFile", "path"), ("GetFile", "path")):
            self.assertFails("INVALID_ARGUMENT", message, getattr(self.session, rpc))

    def test_unknown_top_level_is_invalid(self):
        self.assertFails("INVALID_ARGUMENT", "top_level 9", self.session.Eval, script="",
                         options={"top_level": 9})

    def test_malformed_bytes_are_invalid(self):
        call = self.server.channel.unary_unary("/tcleval.v1.EvalService/Eval")
        self.assertFails("INVALID_ARGUMENT", "EvalRequest", call, b"\x12\x7f")
        self.assertFails("INVALID_ARGUMENT", "UTF-8", call, b"\x12\x01\xff")

    def test_unknown_method_is_unimplemented(self):
        call = self.server.channel.unary_unary("/tcleval.v1.EvalService/Nothing")
        self.assertFails("UNIMPLEMENTED", "", call, b"")

    def test_every_method_answers_an_empty_request(self):
        for rpc in METHODS:
            with self.subTest(rpc):
                self.assertIn(self.server.start(rpc).code().name, ("OK", "INVALID_ARGUMENT"))


class BatchTest(ServiceTest):
    def results(self, scripts, **fields):
        steps = [{"script": script} for script in scripts]
        return [(response.code, response.result)
                for response in self.session.EvalBatch(steps=steps, **fields).responses]

    def test_every_kind_of_step_runs_in_order(self):
        responses = self.session.EvalBatch(steps=[
            {"script": "set n 1"},
            {"global_script": "incr n"},
            {"expression": "$n + 1"},
            {"call": {"words": ["incr", "n", "2"]}},
            {"prepared_id": self.session.Prepare(script="incr n").prepared_id},
            {"prepared_id": self.session.Prepare(expression="$n + 1").prepared_id},
        ]).responses
        self.assertEqual([response.result for response in responses], list("123456"))

    def test_empty_batch_has_no_responses(self):
        self.assertEqual(self.results([]), [])

    def test_steps_share_a_fresh_interpreter(self):
        responses = self.server.EvalBatch(steps=[{"script": "incr n"}] * 2).responses
        self.assertEqual(responses[1].result, "2")

    def test_an_error_ends_the_batch_only_if_asked(self):
        self.assertEqual(self.results(["error e", "list x"]), [(1, "e"), (0, "x")])
        self.assertEqual(self.results(["error e", "list x"], stop_on_error=True), [(1, "e")])

    def test_exit_ends_the_batch(self):
        self.assertEqual(self.results(["exit", "list x"]), [(0, "")])

    def test_time_limit_covers_the_whole_batch_and_ends_it(self):
        responses = self.session.EvalBatch(steps=[{"script": "after 20"}] * 100,
                                           options={"time_limit": seconds(0.1)}).responses
        self.assertLess(len(responses), 100)
        self.assertStopped(responses[-1], pb.STOP_TIME_LIMIT)

    def test_batch_variables_are_set_once_and_before_the_steps_own(self):
        responses = self.session.EvalBatch(
            steps=[{"script": "list [incr a] $b", "variables": {"b": "step"}},
                   {"script": "list $a $b"}],
            options={"variables": {"a": "1", "b": "batch"}}).responses
        self.assertEqual([response.result for response in responses], ["2 step", "2 step"])

    def test_top_level_mode_holds_for_each_step(self):
        self.assertEqual(self.results(["break", "continue"], stop_on_error=True,
                                      options={"top_level": pb.TOP_LEVEL_RAW}), [(3, ""), (4, "")])

    def test_each_step_has_its_own_output(self):
        responses = self.session.EvalBatch(
            steps=[{"script": script} for script in ("puts a", "list", "puts b")]).responses
        self.assertEqual([response.output.out for response in responses], [b"a\n", b"", b"b\n"])

    def test_a_bad_step_is_named_and_nothing_runs(self):
        for status, step in (("INVALID_ARGUMENT", {}), ("INVALID_ARGUMENT", {"call": {}}),
                             ("NOT_FOUND", {"prepared_id": "1"})):
            self.assertFails(status, "steps[1]", self.session.EvalBatch,
                             steps=[{"script": "set ran 1"}, step])
        self.assertEqual(self.session.run("info exists ran"), "0")


class PrepareTest(ServiceTest):
    def test_script_runs_only_when_evaluated(self):
        prepared_id = self.session.Prepare(script="incr total $n").prepared_id
        options = {"variables": {"n": "5"}}
        self.assertAnswer(self.session.Eval(prepared_id=prepared_id, options=options), 0, "5")
        self.assertAnswer(self.session.GlobalEval(prepared_id=prepared_id), 0, "10")

    def test_syntax_error_gives_no_id(self):
        response = self.session.Prepare(script="set a {")
        self.assertAnswer(response, 1, "missing close-brace")
        self.assertEqual(response.prepared_id, "")
        self.assertEqual(self.session.Prepare(expression="1 +").code, 1)

    def test_id_must_be_of_the_right_kind(self):
        self.assertFails("INVALID_ARGUMENT", "a script, not an expression", self.session.ExprLong,
                         prepared_id=self.session.Prepare(script="list").prepared_id)
        self.assertFails("INVALID_ARGUMENT", "an expression, not a script", self.session.Eval,
                         prepared_id=self.session.Prepare(expression="1").prepared_id)

    def test_id_is_good_only_in_its_session(self):
        other = self.server.new_session()
        other.Prepare(script="list other")
        prepared_id = self.session.Prepare(script="list mine").prepared_id
        for client in (other, self.server):
            self.assertFails("NOT_FOUND", "prepared_id", client.Eval, prepared_id=prepared_id)

    def test_released_id_is_gone_for_good(self):
        prepared_id = self.session.Prepare(script="list").prepared_id
        self.session.Release(prepared_id=prepared_id)
        self.assertNotEqual(self.session.Prepare(script="list").prepared_id, prepared_id)
        for rpc in (self.session.Eval, self.session.Release):
            self.assertFails("NOT_FOUND", prepared_id, rpc, prepared_id=prepared_id)

    def test_it_counts_toward_memory_until_released(self):
        prepared_id = self.session.Prepare(script="#" + "x" * 2 * MIB).prepared_id
        self.assertGreater(self.session.GetSession().memory_used_bytes, 2 * MIB)
        self.session.Release(prepared_id=prepared_id)
        self.assertLess(self.session.GetSession().memory_used_bytes, MIB)

    def test_it_needs_a_session(self):
        self.assertFails("INVALID_ARGUMENT", "session_id", self.server.Prepare, script="list")


if __name__ == "__main__":
    unittest.main()
