"""One test for each statement in the manual pages of the C procedures that the RPCs mirror."""

import unittest

from tcleval.v1 import eval_pb2 as pb

from tests.e2e.service import MIB, ServiceTest

STRICT = {"top_level": pb.TOP_LEVEL_STRICT}
RAW = {"top_level": pb.TOP_LEVEL_RAW}


class EvalPageTest(ServiceTest):
    """Tcl_Eval, Tcl_VarEval, Tcl_EvalFile and Tcl_GlobalEval."""

    def test_all_four_procedures_run_commands_in_the_given_interpreter(self):
        self.session.Eval(script="lappend seen eval")
        self.session.VarEval(parts=["lappend seen var"])
        self.session.EvalFile(path="f", content=b"lappend seen file")
        self.session.GlobalEval(script="lappend seen global")
        self.assertEqual(self.session.run("set seen"), "eval var file global")
        self.assertEqual(self.server.new_session().run("info exists seen"), "0")

    def test_commands_run_in_order_to_the_end(self):
        self.session.run("append s a; append s b\nappend s c")
        self.assertEqual(self.session.run("set s"), "abc")

    def test_an_error_ends_the_script(self):
        self.assertAnswer(self.session.Eval(script="set s 1; error no; set s 2"), 1, "no")
        self.assertEqual(self.session.run("set s"), "1")

    def test_commands_before_a_syntax_error_still_run(self):
        self.assertAnswer(self.session.Eval(script="set s 1\nset t {"), 1, "missing close-brace")
        self.assertEqual(self.session.run("set s"), "1")

    def test_code_is_one_of_the_five(self):
        scripts = ["list", "error e", "return", "break", "continue"]
        codes = [self.session.Eval(script=script, options=RAW).code for script in scripts]
        self.assertEqual(codes, [0, 1, 2, 3, 4])

    def test_result_is_a_value_or_an_error_message(self):
        self.assertAnswer(self.session.Eval(script="list a b"), 0, "a b")
        self.assertAnswer(self.session.Eval(script="set v"), 1,
                          "can't read \"v\": no such variable")

    def test_result_is_the_last_commands(self):
        self.assertAnswer(self.session.Eval(script="list first; list last"), 0, "last")

    def test_var_eval_joins_its_parts_with_nothing_between(self):
        self.assertAnswer(self.session.VarEval(parts=["li", "st {a", " b}", "", " c"]), 0,
                          "{a b} c")

    def test_var_eval_takes_any_number_of_parts(self):
        self.assertAnswer(self.session.VarEval(parts=[]), 0, "")
        parts = ["llength {"] + ["x "] * 50_000 + ["}"]
        self.assertAnswer(self.session.VarEval(parts=parts), 0, "50000")

    def test_var_eval_takes_parts_of_any_length(self):
        self.assertAnswer(self.session.VarEval(parts=["string length ", "x" * MIB]), 0, str(MIB))

    def test_var_eval_answers_as_eval_does(self):
        self.assertEqual(self.session.VarEval(parts=["error ", "a b c"]),
                         self.session.Eval(script="error a b c"))

    def test_eval_file_reads_the_named_file_and_gives_its_result(self):
        self.session.PutFile(path="/tmp/a.tcl", content=b"set a 6\nexpr {$a * 7}\n")
        self.assertAnswer(self.session.EvalFile(path="/tmp/a.tcl"), 0, "42")

    def test_eval_file_gives_the_files_error(self):
        self.session.PutFile(path="/tmp/a.tcl", content=b"\nerror bad\n")
        response = self.session.EvalFile(path="/tmp/a.tcl")
        self.assertAnswer(response, 1, "bad")
        self.assertIn('(file "/tmp/a.tcl" line 2)', response.error.info)

    def test_eval_file_says_why_a_file_cannot_be_read(self):
        self.assertAnswer(self.session.EvalFile(path="/tmp/gone"), 1,
                          "couldn't read file \"/tmp/gone\": no such file or directory")
        self.assertAnswer(self.session.EvalFile(path="/tmp"), 1,
                          "couldn't read file \"/tmp\": illegal operation on a directory")

    def test_global_eval_runs_at_global_level(self):
        self.assertAnswer(self.session.GlobalEval(script="list [info level] [namespace current]"),
                          0, "0 ::")

    def test_global_eval_sees_only_global_variables(self):
        self.session.run("set v global; proc p {} {set v local; set w 1; error out}; catch p")
        self.assertAnswer(self.session.GlobalEval(script="list $v [info exists w]"), 0, "global 0")

    def test_global_eval_is_like_uplevel_to_the_global_frame(self):
        self.session.run("set v global; proc p {} {set v local; uplevel #0 {set v}}")
        self.assertEqual(self.session.GlobalEval(script="set v").result, self.session.run("p"))

    def test_evaluations_can_nest(self):
        self.assertEqual(self.session.run("proc p {} {if 1 {eval {list deep}}}; p"), "deep")

    def test_a_nested_code_is_passed_up_to_the_top(self):
        self.assertAnswer(self.session.Eval(script="if 1 {eval break; list}; list", options=RAW),
                          3, "")
        self.assertAnswer(self.session.Eval(script="proc p {} {if 1 {error up}; list}; p; list"),
                          1, "up")

    def test_loops_handle_break_and_continue_themselves(self):
        script = """for {set i 0} 1 {incr i} {
            if {$i == 1} continue; if {$i == 3} break; lappend seen $i}; set seen"""
        self.assertAnswer(self.session.Eval(script=script, options=STRICT), 0, "0 2")

    def test_only_the_outermost_evaluation_converts_codes(self):
        script = "list [catch {eval return}] [catch {eval break}] [catch {eval continue}]"
        self.assertAnswer(self.session.Eval(script=script, options=STRICT), 0, "2 3 4")

    def test_break_and_continue_at_top_level_are_errors_that_name_them(self):
        for options in ({}, STRICT):
            for command in ("break", "continue"):
                self.assertAnswer(self.session.Eval(script=command, options=options), 1,
                                  f'invoked "{command}" outside of a loop')

    def test_return_at_top_level_is_an_error_in_strict_mode(self):
        response = self.session.Eval(script="return 5", options=STRICT)
        self.assertEqual(response.code, 1)
        self.assertIn('"return"', response.result)

    def test_return_at_top_level_gives_its_value_by_default(self):
        self.assertAnswer(self.session.Eval(script="return 5; list 6"), 0, "5")

    def test_top_level_sees_only_ok_or_error(self):
        for options in ({}, STRICT):
            for code in range(-1, 8):
                response = self.session.Eval(script=f"return -level 0 -code {code}",
                                             options=options)
                self.assertIn(response.code, (0, 1))


class ExprPageTest(ServiceTest):
    """Tcl_ExprLong, Tcl_ExprDouble, Tcl_ExprBoolean and Tcl_ExprString."""

    RPCS = ("ExprLong", "ExprDouble", "ExprBoolean", "ExprString", "ExprObj")

    def evaluate(self, rpc, expression):
        return getattr(self.session, rpc)(expression=expression)

    def test_one_expression_has_four_forms(self):
        self.assertValue(self.evaluate("ExprLong", "5 / 2.0"), 2)
        self.assertValue(self.evaluate("ExprDouble", "5 / 2.0"), 2.5)
        self.assertValue(self.evaluate("ExprBoolean", "5 / 2.0"), True)
        self.assertAnswer(self.evaluate("ExprString", "5 / 2.0"), 0, "2.5")

    def test_any_form_of_expr_is_accepted(self):
        for expression in ('"b" in {a b} ? max(1, 2) : 0', "~0 << 3 | 1", "2**70 % 7",
                           '{a} eq "a" && !0', "hypot(3, 4)"):
            self.assertAnswer(self.evaluate("ExprString", expression), 0,
                              self.session.Call(words=["expr", expression]).result)

    def test_variables_and_commands_are_the_interpreters(self):
        self.session.run("set a 6; proc seven {} {return 7}")
        self.assertValue(self.evaluate("ExprLong", "$a * [seven]"), 42)

    def test_success_is_code_zero(self):
        for rpc in self.RPCS:
            self.assertEqual(self.evaluate(rpc, "1").code, 0)

    def test_failure_is_code_one_with_a_message(self):
        for rpc in self.RPCS:
            response = self.evaluate(rpc, "1 / 0")
            self.assertAnswer(response, 1, "divide by zero")
            self.assertEqual(response.error.code, ["ARITH", "DIVZERO", "divide by zero"])

    def test_an_embedded_commands_error_is_returned(self):
        for rpc in self.RPCS:
            self.assertAnswer(self.evaluate(rpc, "1 + [error inner]"), 1, "inner")

    def test_long_gives_an_integer(self):
        self.assertValue(self.evaluate("ExprLong", "-2**63"), -2**63)

    def test_long_truncates_a_double(self):
        self.assertValue(self.evaluate("ExprLong", "7.9"), 7)
        self.assertValue(self.evaluate("ExprLong", "-7.9"), -7)

    def test_long_of_a_non_numeric_string_is_an_error(self):
        self.assertNoValue(self.evaluate("ExprLong", '"abc"'), 'expected number but got "abc"')

    def test_double_gives_a_double(self):
        self.assertValue(self.evaluate("ExprDouble", "0.1 + 0.2"), 0.1 + 0.2)

    def test_double_converts_an_integer(self):
        self.assertValue(self.evaluate("ExprDouble", "7 / 2"), 3.0)

    def test_double_of_a_non_numeric_string_is_an_error(self):
        self.assertNoValue(self.evaluate("ExprDouble", '"abc"'), 'expected number but got "abc"')

    def test_boolean_of_zero_is_false(self):
        for zero in ("0", "0.0", "-0.0"):
            self.assertValue(self.evaluate("ExprBoolean", zero), False)

    def test_boolean_of_any_other_number_is_true(self):
        for number in ("1", "-3", "0.001", "2**80"):
            self.assertValue(self.evaluate("ExprBoolean", number), True)

    def test_boolean_takes_the_words_of_get_boolean(self):
        self.assertValue(self.evaluate("ExprBoolean", '"yes"'), True)
        self.assertValue(self.evaluate("ExprBoolean", '"no"'), False)

    def test_boolean_of_any_other_string_is_an_error(self):
        self.assertNoValue(self.evaluate("ExprBoolean", '"abc"'),
                           'expected boolean value but got "abc"')

    def test_string_gives_the_value_as_the_result(self):
        self.assertAnswer(self.evaluate("ExprString", '"a b"'), 0, "a b")

    def test_string_of_an_integer_is_decimal(self):
        self.assertAnswer(self.evaluate("ExprString", "0x10"), 0, "16")

    def test_string_of_a_double_reads_back_unless_tcl_precision_cuts_it(self):
        self.assertAnswer(self.evaluate("ExprString", "1 / 3.0"), 0, "0.3333333333333333")
        self.session.run("set tcl_precision 6")
        self.assertAnswer(self.evaluate("ExprString", "2 / 3.0"), 0, "0.666667")

    def test_obj_gives_the_value_in_its_own_type(self):
        for expression, field, value in (("6 * 7", "long_value", 42),
                                         ("-(2**64)", "bignum_value", str(-2**64)),
                                         ("1 / 4.0", "double_value", 0.25),
                                         ('"a b"', "string_value", "a b"),
                                         ('""', "string_value", "")):
            response = self.evaluate("ExprObj", expression)
            self.assertAnswer(response, 0, str(value))
            self.assertEqual((response.WhichOneof("value"), getattr(response, field)),
                             (field, value))

    def test_obj_has_no_value_on_failure(self):
        self.assertNoValue(self.evaluate("ExprObj", "1 / 0"), "divide by zero")


class ExprObjPageTest(ExprPageTest):
    """The Tcl_Expr*Obj page repeats the other's statements, for an expression held in a value."""

    def evaluate(self, rpc, expression):
        prepared_id = self.session.Prepare(expression=expression).prepared_id
        return getattr(self.session, rpc)(prepared_id=prepared_id)

    def test_the_value_is_kept_and_evaluated_afresh(self):
        prepared_id = self.session.Prepare(expression="[incr n] * 2").prepared_id
        values = [self.session.ExprLong(prepared_id=prepared_id).value for _ in range(3)]
        self.assertEqual(values, [2, 4, 6])

    def test_the_value_outlasts_changes_to_the_interpreters_result(self):
        prepared_id = self.session.Prepare(expression="6 * 7").prepared_id
        self.session.Eval(script="error replaced")
        self.assertEqual(self.session.ExprObj(prepared_id=prepared_id).long_value, 42)

    def test_a_value_that_nobody_holds_cannot_be_passed(self):
        prepared_id = self.session.Prepare(expression="1").prepared_id
        self.session.Release(prepared_id=prepared_id)
        for rpc in self.RPCS:
            self.assertFails("NOT_FOUND", prepared_id, getattr(self.session, rpc),
                             prepared_id=prepared_id)

    def test_the_caller_has_nothing_to_release_for_a_result(self):
        prepared_id = self.session.Prepare(expression="[string repeat x 100000]").prepared_id
        for _ in range(50):
            self.assertEqual(len(self.session.ExprObj(prepared_id=prepared_id).result), 100_000)
        self.assertLess(self.session.GetSession().memory_used_bytes, MIB)


class GetIntPageTest(ServiceTest):
    """Tcl_GetInt, Tcl_GetDouble and Tcl_GetBoolean."""

    def check(self, rpc, values):
        for text, value in values.items():
            with self.subTest(text):
                self.assertValue(getattr(self.server, rpc)(text=text), value)

    def refuse(self, rpc, expected, texts):
        for text in texts:
            self.assertNoValue(getattr(self.server, rpc)(text=text),
                               f'expected {expected} but got "{text}"')

    def test_each_converts_to_its_own_type(self):
        self.check("GetInt", {"1": 1})
        self.check("GetDouble", {"1": 1.0})
        self.check("GetBoolean", {"1": True})

    def test_bad_syntax_gives_a_message_and_no_value(self):
        self.refuse("GetInt", "integer", ["", "x", "1.5", "1 2"])
        self.refuse("GetDouble", "floating-point number", ["", "x"])
        self.refuse("GetBoolean", "boolean value", ["", "x", "2"])

    def test_int_may_have_a_sign(self):
        self.check("GetInt", {"+12": 12, "-12": -12})

    def test_int_may_follow_white_space(self):
        self.check("GetInt", {" \t\n-12": -12})

    def test_int_after_0x_is_hexadecimal(self):
        self.check("GetInt", {"0x1f": 31, "0x10": 16})

    def test_int_after_0_is_octal(self):
        self.check("GetInt", {"017": 15})
        self.assertEqual(self.server.GetInt(text="08").code, 1)

    def test_int_is_otherwise_decimal(self):
        self.check("GetInt", {"190": 190})
        self.refuse("GetInt", "integer", ["1f"])

    def test_double_has_space_sign_digits_point_digits_and_exponent(self):
        self.check("GetDouble", {" -12.5e+2": -1250.0, "+1.5e-1": 0.15})

    def test_double_may_omit_fields(self):
        self.check("GetDouble", {"12": 12.0, "12.": 12.0, ".5": 0.5, "1e2": 100.0})

    def test_double_needs_digits_on_one_side_of_the_point(self):
        self.refuse("GetDouble", "floating-point number", [".", "-.e1", "e1"])

    def test_double_needs_an_exponent_after_e(self):
        self.refuse("GetDouble", "floating-point number", ["1e", "1.5e+"])

    def test_boolean_false_words(self):
        self.check("GetBoolean", dict.fromkeys(["0", "false", "no", "off"], False))

    def test_boolean_true_words(self):
        self.check("GetBoolean", dict.fromkeys(["1", "true", "yes", "on"], True))

    def test_boolean_may_be_abbreviated_unless_ambiguous(self):
        self.check("GetBoolean", {"f": False, "n": False, "of": False, "tr": True, "y": True})
        self.refuse("GetBoolean", "boolean value", ["o"])

    def test_boolean_may_be_upper_case(self):
        self.check("GetBoolean", {"FALSE": False, "Yes": True, "oN": True})


if __name__ == "__main__":
    unittest.main()
