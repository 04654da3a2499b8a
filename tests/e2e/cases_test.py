"""The daemon gives the answers that tests/cases recorded from Tcl's C library and from tclsh."""

import json
import unittest

from tests.e2e.service import ServiceTest

INPUT_FIELDS = {"Eval": "script", "GlobalEval": "script", "GetInt": "text",
                "GetDouble": "text", "GetBoolean": "text"}
EXPRESSION_RPCS = {"ExprLong", "ExprDouble", "ExprBoolean", "ExprString"}


def read_cases(name):
    with open(f"tests/cases/{name}.jsonl", encoding="utf-8") as lines:
        return [json.loads(line) for line in lines]


class CasesTest(ServiceTest):
    def check(self, case, response):
        if "result" in case:
            self.assertAnswer(response, case["code"], case["result"])
        elif isinstance(case["value"], str):
            self.assertValue(response, float(case["value"]))
            # This comparison distinguishes -0.0 from 0.0.
            self.assertEqual(response.value.hex(), float(case["value"]).hex())
        else:
            self.assertValue(response, case["value"])

    def test_c_api(self):
        cases = read_cases("c_api")
        self.assertGreater(len(cases), 400)
        for case in cases:
            rpc, text = case["rpc"], case["input"]
            with self.subTest(rpc=rpc, input=text):
                if rpc == "EvalFile":
                    fields = {"path": "case.tcl", "content": text.encode()}
                else:
                    fields = {INPUT_FIELDS.get(rpc, "expression"): text}
                self.check(case, getattr(self.server.new_session(), rpc)(**fields))

    def test_c_api_with_prepared_expressions(self):
        for case in read_cases("c_api"):
            if case["rpc"] not in EXPRESSION_RPCS:
                continue
            with self.subTest(rpc=case["rpc"], input=case["input"]):
                session = self.server.new_session()
                response = session.Prepare(expression=case["input"])
                if response.code == 0:
                    response = getattr(session, case["rpc"])(prepared_id=response.prepared_id)
                self.check(case, response)

    def test_c_api_with_files_of_the_session(self):
        for case in read_cases("c_api"):
            if case["rpc"] != "EvalFile":
                continue
            with self.subTest(input=case["input"]):
                session = self.server.new_session()
                session.PutFile(path="case.tcl", content=case["input"].encode())
                self.check(case, session.EvalFile(path="case.tcl"))

    def test_scripts(self):
        cases = read_cases("scripts")
        self.assertGreater(len(cases), 20)
        for case in cases:
            with self.subTest(case["name"]):
                self.check(case, self.server.Eval(script=case["script"]))

    def test_scripts_that_once_differed_from_tclsh(self):
        cases = read_cases("differences")
        self.assertGreaterEqual(len(cases), 20)
        for case in cases:
            with self.subTest(case["name"]):
                self.check(case, self.server.Eval(script=case["script"]))


if __name__ == "__main__":
    unittest.main()
