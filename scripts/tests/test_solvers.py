"""Other solvers reach the optimum from gramsat's files, and what `decode` returns passes `check`.

.ci/run installs the solvers and runs this with pytest.
"""

import json
import os
import random
import sys
from pathlib import Path

import highspy
import pytest

from support.common import ROOT, gramsat, timed, verify

SECONDS = 120
SYMBOLS = ["a", "b", 'say "c"']


def printed(*command):
    return lambda formula: timed([*command, formula], SECONDS).out


def highs(style):
    def solve(formula):
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        assert solver.readModel(str(formula)) == highspy.HighsStatus.kOk
        solver.run()
        solver.writeSolution(str(formula.with_suffix(".sol")), style)
        return formula.with_suffix(".sol").read_text()

    return solve


def written(command):
    def solve(formula):
        result = formula.with_suffix(".sol")
        timed([word.format(formula, out=result) for word in command.split()], SECONDS)
        return result.read_text()

    return solve


def minisat(formula):
    timed(["minisat", formula, formula.with_suffix(".out")], SECONDS)
    return formula.with_suffix(".out").read_text()


RC2 = [sys.executable, "-m", "pysat.examples.rc2", "-vv"]
OPTIMISERS = {
    "clasp": ("opb", printed("clasp")),
    "minisat+": ("opb", printed("minisat+")),
    "RC2": ("wcnf", printed(*RC2)),
    "RC2, bit string": ("wcnf", printed(*RC2, "--vnew")),
    "HiGHS": ("lp", highs(0)),
    "clingo": ("asp", printed(sys.executable, "-m", "clingo")),
}


def round_trip(instance, extension, solver, folder, *flags):
    formula = folder / f"formula.{extension}"
    encoded = timed([gramsat(), "encode", *instance, "-o", formula, *flags])
    assert encoded.code == 0, encoded.err
    result = timed([gramsat(), "decode", formula, "-", "--json"], stdin=solver(formula)).json()
    if result["rows"]:
        verify(instance, result)
    return result["status"], result["objective"]


def assert_cnf_is_tight(instance, optimum, solver, folder, *flags):
    assert round_trip(instance, "cnf", solver, folder, "--bound", optimum, *flags) == ("feasible", optimum)
    assert round_trip(instance, "cnf", solver, folder, "--bound", optimum - 1, *flags) == ("infeasible", None)


def shoe(name, employees):
    path = Path(os.environ.get("GRAMSAT_DATA", ""), "shoes", f"shoe_{name}")
    if "GRAMSAT_DATA" not in os.environ or not path.exists():
        pytest.skip(f"shoe_{name} is absent; set GRAMSAT_DATA")
    return [path, "--employees", employees]


@pytest.mark.parametrize("flags", [[], ["--no-gac"]])
@pytest.mark.parametrize(
    ("name", "employees", "optimum"),
    [("1_1", 2, 35), ("1_5", 5, 96), ("1_6", 6, 132), ("2_1", 5, 100), ("1_8", 3, 82), ("1_9", 2, 39)],
)
def test_cadical_on_the_benchmark(name, employees, optimum, flags, tmp_path):
    assert_cnf_is_tight(shoe(name, employees), optimum, printed("cadical", "-q"), tmp_path, *flags)


@pytest.mark.parametrize("name", OPTIMISERS)
def test_optimisers_on_the_benchmark(name, tmp_path):
    assert round_trip(shoe("1_1", 2), *OPTIMISERS[name], tmp_path) == ("optimal", 35)


@pytest.mark.parametrize("command", ["cadical -q", "minisat {} {out}"])
def test_solver_command(command):
    kiosk = [ROOT / "instances" / "kiosk.csv"]
    result = timed([gramsat(), "solve", *kiosk, "--json", "--solver-cmd", command], SECONDS).json()
    assert (result["status"], len(result["rows"]), result["objective"]) == ("optimal", 3, 58)


def random_instance(draw):
    rows, length = draw.choice([(1, 5), (2, 3), (3, 2)])

    def numbers(low, high):
        return [draw.randint(low, high) for _ in range(length)]

    def automaton(cost):
        moves = (
            f"q{draw.randrange(3)} '{draw.choice(SYMBOLS)}' q{draw.randrange(3)} cost {cost()}\n" for _ in range(12)
        )
        return {"automaton": "start q0\naccept q0 q1\n" + "".join(moves)}

    choices = [
        automaton(lambda: draw.randint(-2, 3)),
        {"grammar": "S -> a S b | S S | .[cost 2] | (b a)[cost -1]"},
        {"not": automaton(lambda: 0)},
        {"soft": {"regex": "a b* a"}, "distance": draw.choice(["hamming", "edit"]), "weight": 3},
        {"cyclic": automaton(lambda: draw.randint(0, 2)), "form": draw.choice(["ring", "wrap"])},
        {"cyclic": {"regex": "a .* | . a .* | b+"}, "form": "rotations"},
        {"precedence": draw.sample(SYMBOLS, 3), "on": draw.choice(["rows", "all"])},
        {"linear": {"weights": {"a": 3, "b": -2}, "min": -1, "max": 5}, "on": draw.choice(["rows", "columns"])},
        {"alldifferent": True, "on": "columns"},
        {"lex": draw.choice(["<", "<="])},
        {"demand": {"a": numbers(0, 1)}},
        {"demand": {"b": numbers(0, 2)}, "under": {"b": draw.randint(0, 6)}, "over": {"b": draw.randint(-1, 3)}},
        {"demand": {"letters": 1}, "max": {"letters": numbers(1, 2)}, "under": 4, "over": 1, "squared": True},
        {"among": {"symbols": ["a"], "min": 1, "max": 1}, "under": 3, "over": draw.randint(-2, 2), "squared": True},
        {"linear": {"weights": {"a": 70, "b": 9}, "max": 20}, "over": 1, "every": {"length": 2, "step": 1}},
        {"balance": {"weights": {"a": 2, "b": 1}}, "max": 3, "weight": 2, "on": draw.choice(["rows", "columns"])},
        {"beside": ["a"], "on": draw.choice(["rows", "columns"])},
    ]
    costs = [{"costs": {symbol: numbers(-4, 6) for symbol in SYMBOLS}}]
    return {
        "alphabet": SYMBOLS,
        "length": length,
        "rows": rows,
        "sets": {"letters": ["a", "b"]},
        "constraints": draw.sample(choices, 3),
        "minimize": costs,
    }


@pytest.mark.parametrize("seed", range(36 * int(os.environ.get("GRAMSAT_TEST_SCALE", "1"))))
def test_random_models(seed, tmp_path):
    draw, instance = random.Random(seed), [tmp_path / "random.json"]
    instance[0].write_text(json.dumps(random_instance(draw)))
    flags = [flag for flag in ("--no-gac", "--no-symmetry", "--compact") if draw.random() < 0.3]
    listed = timed([gramsat(), "solve", *instance, "--all", "--json"])
    assert listed.code in (0, 3), listed.err
    optimum = min((json.loads(line)["objective"] for line in listed.out.splitlines()), default=None)

    for name, (extension, solver) in OPTIMISERS.items():
        result = round_trip(instance, extension, solver, tmp_path, *flags)
        assert result == ("infeasible" if optimum is None else "optimal", optimum), name
        if optimum is not None and seed % 3 == 0:
            below = round_trip(instance, extension, solver, tmp_path, *flags, "--bound", optimum - 1)
            assert below == ("infeasible", None), name
    for solver in (printed("cadical"), minisat):
        if optimum is None:
            assert round_trip(instance, "cnf", solver, tmp_path, *flags) == ("infeasible", None)
        else:
            assert_cnf_is_tight(instance, optimum, solver, tmp_path, *flags)


LAYOUTS = {
    **{f"HiGHS, style {style}": ("lp", highs(style)) for style in (1, 2, 3, 4)},
    "CBC": ("lp", written("cbc {} solve solu {out}")),
    "GLPK -o": ("lp", written("glpsol --lp {} -o {out}")),
    "GLPK -w": ("lp", written("glpsol --lp {} -w {out}")),
    **{f"clingo, {flag}": ("asp", printed(sys.executable, "-m", "clingo", flag)) for flag in ("--outf=1", "--outf=2")},
}
ONE_CHEAPEST = {"length": 3, "constraints": [{"regex": "a+ b+"}], "minimize": [{"costs": {"a": -2, "b": -5}}]}
# Half of each symbol in each cell would do, so only branching shows that nothing does.
ODD_CYCLE = {
    "alphabet": ["a", "b"],
    "length": 3,
    "constraints": [{"alldifferent": True, "on": {"cells": [[1, at + 1], [1, (at + 1) % 3 + 1]]}} for at in range(3)],
}


def saved(instance, folder):
    (folder / "instance.json").write_text(json.dumps(instance))
    return [folder / "instance.json"]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_layouts_of_answers(layout, tmp_path):
    for flags in ([], ["--no-symmetry"]):
        assert round_trip(saved(ONE_CHEAPEST, tmp_path), *LAYOUTS[layout], tmp_path, *flags) == ("optimal", -12)
    assert round_trip(saved(ODD_CYCLE, tmp_path), *LAYOUTS[layout], tmp_path) == ("infeasible", None)


def test_the_oldest_style_of_highs_has_no_status(tmp_path):
    assert round_trip(saved(ONE_CHEAPEST, tmp_path), "lp", highs(-1), tmp_path) == ("feasible", -12)


def test_sat4j_reads_dimacs(tmp_path):
    sat4j = printed("java", "-jar", "/usr/share/java/org.ow2.sat4j.core.jar")
    assert_cnf_is_tight(saved(ONE_CHEAPEST, tmp_path), -12, sat4j, tmp_path)


def test_clasp_as_the_solver_of_a_formula_with_one_model(tmp_path):
    instance = saved({"length": 2, "constraints": [{"regex": "a b"}]}, tmp_path)
    assert timed([gramsat(), "solve", *instance, "--solver-cmd", "clasp", "--json"]).json()["rows"] == [["a", "b"]]
