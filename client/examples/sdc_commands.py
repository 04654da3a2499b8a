"""The commands of Synopsys Design Constraints (SDC 2.1), and how their words are read."""

from typing import NamedTuple

# Each is written as in a usage line. An option's value is N for a number, L for
# a list of numbers, O for design objects, or S for other text; "!" marks one that
# is required. The capital letters that stand alone are the operands, and "?"
# marks one that may be left out.
_EDGES = "-rise -fall -min -max"
_PATHS = " ".join(f"-{edge}{end}=O" for end in ("from", "to", "through")
                  for edge in ("", "rise_", "fall_"))
_DELAY = (f"-clock=O -reference_pin=O -clock_fall -level_sensitive {_EDGES} -add_delay "
          "-network_latency_included -source_latency_included N O")
_SEARCH = "-quiet -regexp -nocase -hierarchical -hsc=S -of_objects=O -filter=S"

CONSTRAINTS = {
    "create_clock": "-period=N! -name=S -waveform=L -add -comment=S O?",
    "create_generated_clock": "-name=S -source=O! -edges=L -divide_by=N -multiply_by=N "
                              "-duty_cycle=N -invert -edge_shift=L -add -master_clock=O "
                              "-combinational -comment=S O",
    "create_voltage_area": "-name=S! -coordinate=L -guard_band_x=N -guard_band_y=N O",
    "current_design": "S?",
    "current_instance": "S?",
    "group_path": f"-name=S -default -weight=N {_PATHS} -comment=S",
    "set_case_analysis": "S O",
    "set_clock_gating_check": "-setup=N -hold=N -rise -fall -high -low O?",
    "set_clock_groups": "-name=S -group=O -logically_exclusive -physically_exclusive "
                        "-asynchronous -allow_paths -comment=S",
    "set_clock_latency": f"{_EDGES} -source -dynamic=N -late -early -clock=O N O",
    "set_clock_sense": "-positive -negative -pulse=S -stop_propagation -clocks=O O",
    "set_clock_transition": f"{_EDGES} N O",
    "set_clock_uncertainty": f"{_PATHS} -rise -fall -setup -hold N O?",
    "set_data_check": f"{_PATHS} -setup -hold -clock=O N",
    "set_disable_timing": "-from=S -to=S O",
    "set_drive": f"{_EDGES} N O",
    "set_driving_cell": f"-lib_cell=S {_EDGES} -library=S -pin=S -from_pin=S -multiply_by=N "
                        "-dont_scale -no_design_rule -clock=O -clock_fall "
                        "-input_transition_rise=N -input_transition_fall=N O",
    "set_false_path": f"-setup -hold -rise -fall {_PATHS} -comment=S",
    "set_fanout_load": "N O",
    "set_hierarchy_separator": "S",
    "set_ideal_latency": f"{_EDGES} N O",
    "set_ideal_network": "-no_propagate O",
    "set_ideal_transition": f"{_EDGES} N O",
    "set_input_delay": _DELAY,
    "set_input_transition": f"{_EDGES} -clock=O -clock_fall N O",
    "set_level_shifter_strategy": "-rule=S",
    "set_level_shifter_threshold": "-voltage=N -percent=N",
    "set_load": f"{_EDGES} -subtract_pin_load -pin_load -wire_load N O",
    "set_logic_dc": "O",
    "set_logic_one": "O",
    "set_logic_zero": "O",
    "set_max_area": "N",
    "set_max_capacitance": "N O",
    "set_max_delay": f"-rise -fall {_PATHS} -ignore_clock_latency -comment=S N",
    "set_max_dynamic_power": "N S?",
    "set_max_fanout": "N O",
    "set_max_leakage_power": "N S?",
    "set_max_time_borrow": "N O",
    "set_max_transition": "-clock_path -data_path -rise -fall N O",
    "set_min_capacitance": "N O",
    "set_min_delay": f"-rise -fall {_PATHS} -ignore_clock_latency -comment=S N",
    "set_min_pulse_width": "-low -high N O?",
    "set_multicycle_path": f"-setup -hold -rise -fall -start -end {_PATHS} -comment=S N",
    "set_operating_conditions": "-library=S -analysis_type=S -max=S -min=S -max_library=S "
                                "-min_library=S -object_list=O S?",
    "set_output_delay": _DELAY,
    "set_port_fanout_number": "N O",
    "set_propagated_clock": "O",
    "set_resistance": "-min -max N O",
    "set_sense": "-type=S -non_unate -positive -negative -clock_leaf -stop_propagation "
                 "-pulse=S -clocks=O O",
    "set_timing_derate": "-cell_delay -cell_check -net_delay -data -clock -early -late -rise "
                         "-fall -static -dynamic -increment N O?",
    "set_units": "-capacitance=S -resistance=S -time=S -voltage=S -current=S -power=S",
    "set_voltage": "-min=N -object_list=O N",
    "set_wire_load_min_block_size": "N",
    "set_wire_load_mode": "S",
    "set_wire_load_model": "-name=S! -library=S -min -max O?",
    "set_wire_load_selection_group": "-library=S -min -max S O?",
}

QUERIES = {
    **{f"get_{kind}": f"{_SEARCH} O?"
       for kind in ("cells", "clocks", "lib_cells", "lib_pins", "libs", "nets", "pins", "ports")},
    "all_clocks": "",
    "all_inputs": "-level_sensitive -edge_triggered -no_clocks -clock=O",
    "all_outputs": "-level_sensitive -edge_triggered -clock=O",
    "all_registers": "-no_hierarchy -hsc=S -clock=O -rise_clock=O -fall_clock=O -cells "
                     "-data_pins -clock_pins -slave_clock_pins -async_pins -output_pins "
                     "-level_sensitive -edge_triggered -master_slave",
}

# These options may be given several times, and each occurrence is kept.
REPEATABLE = {"group", "through", "rise_through", "fall_through"}


class UsageError(Exception):
    pass


class Word(NamedTuple):
    option: str | None  # None for an operand.
    kind: str  # Empty for an option with no value.
    text: str


def read_words(usage: str, arguments: list[str]) -> list[Word]:
    """Sorts a call's arguments by its usage. An option may be abbreviated."""
    items = usage.split()
    kinds = dict(item[1:].partition("=")[::2] for item in items if item.startswith("-"))
    operands = [item for item in items if not item.startswith("-")]
    words = []
    rest = iter(arguments)
    for text in rest:
        if text.startswith("-") and text[1:2].isalpha():
            name = _find_option(text[1:], list(kinds))
            value = next(rest, None) if kinds[name] else ""
            if value is None:
                raise UsageError(f"-{name} needs a value")
            words.append(Word(name, kinds[name][:1], value))
        elif operands:
            words.append(Word(None, operands.pop(0)[0], text))
        else:
            raise UsageError(f'unexpected argument "{text}"')
    for name, kind in kinds.items():
        if kind.endswith("!") and all(word.option != name for word in words):
            raise UsageError(f"-{name} is required")
    if operands and not operands[0].endswith("?"):
        wanted = {"N": "a number", "O": "a list of objects", "S": "an argument"}
        raise UsageError(f"{wanted[operands[0]]} is missing")
    return words


def _find_option(given: str, names: list[str]) -> str:
    matches = [given] if given in names else [name for name in names if name.startswith(given)]
    if len(matches) != 1:
        raise UsageError(f'{"ambiguous" if matches else "unknown"} option "-{given}"')
    return matches[0]
