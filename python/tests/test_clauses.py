"""Clauses over the caller's variables, against brute force under PySAT's solvers."""

import gc
import itertools
import random
import re

import gramsat
import numpy as np
import pytest
from pysat.examples.rc2 import RC2
from pysat.formula import WCNF
from pysat.solvers import Solver


def is_balanced(word):
    depths = list(itertools.accumulate(1 if symbol == "a" else -1 for symbol in word))
    return "c" not in word and min(depths) >= 0 and depths[-1] == 0


def random_rule(draw):
    """A rule, and a test of a word."""
    kind = draw.randrange(6)
    if kind == 0:
        return gramsat.grammar("S -> a S b S | ε"), is_balanced
    if kind == 1:
        arcs = [arc for arc in itertools.product(range(3), "abc", range(3)) if draw.random() < 0.5]

        def accepts(word):
            states = {0}
            for symbol in word:
                states = {end for start, label, end in arcs if start in states and label == symbol}
            return 1 in states

        return gramsat.automaton(0, [1], [*arcs, (0, "a", 1)]), (arcs.append((0, "a", 1)) or accepts)
    if kind == 2:
        (first, test), (second, other) = random_rule(draw), random_rule(draw)
        return first | ~second, lambda word: test(word) or not other(word)
    parts = [draw.choice(["a", "b", ".", "(a|c)", "(b c)"]) + draw.choice(["", "*", "*", "?", "+"]) for _ in range(3)]
    return gramsat.regex(" ".join(parts)), lambda word: bool(re.fullmatch("".join(parts).replace(" ", ""), word))


@pytest.mark.parametrize("seed", range(80))
def test_several_rules_over_shared_cells(seed):
    draw = random.Random(seed)
    variables = draw.sample(range(1, 40), 15)
    cells = [[variables.pop() * draw.choice([1, -1]) for _ in "abc"] for _ in range(5)]
    top, tests = 50, []
    with Solver(name=draw.choice(["cadical153", "glucose4", "minisat22"])) as solver:
        for places in (range(5), *(draw.sample(range(5), draw.randint(2, 4)) for _ in range(draw.randint(1, 2)))):
            rule, test = random_rule(draw)
            cnf = gramsat.clauses(rule, "abc", [cells[place] for place in places], top, gac=draw.random() < 0.7)
            used = {abs(lit) for clause in cnf for lit in clause} - {abs(lit) for cell in cells for lit in cell}
            assert top < min(used) and max(used) <= cnf.top
            solver.append_formula(cnf.clauses)
            top = cnf.top
            tests.append((places, test))
        for word in itertools.product("abc", repeat=5):
            is_wanted = all(test("".join(word[place] for place in places)) for places, test in tests)
            assert solver.solve([cell["abc".index(s)] for cell, s in zip(cells, word, strict=True)]) == is_wanted


def test_costs_make_soft_clauses():
    arcs = [("cost", 0, 1, 5), ("cost", 1, "1", 2), (1, 0, (2, 2)), ("1", 0, (2, 2), 1)]
    rule = gramsat.automaton("cost", {(2, 2): 10}, arcs)
    cnf = gramsat.clauses(rule, [0, 1], np.array([[1, -1], [2, -2]]))
    formula = WCNF()
    formula.extend(cnf.clauses)
    for lit, weight in cnf.costs:
        formula.append([-lit], weight=weight)
    with RC2(formula) as solver:
        assert solver.compute()[:2] == [-1, 2] and solver.cost + cnf.offset == 13


@pytest.mark.parametrize(
    ("rule", "cells", "top", "cause"),
    [
        (gramsat.regex("a ("), [[1, 2]], 2, "line 1, column"),
        (gramsat.regex("z"), [[1, 2]], 2, "`z`"),
        (gramsat.regex("a"), [[1, 0]], 2, "0 is not a literal"),
        (gramsat.regex("a"), [[1, 2, 3]], 3, "has 3 literals"),
        (gramsat.regex("a"), [[1, 2**31]], 2, "a literal must be"),
        (gramsat.regex("a"), [[1, 2]], -1, "top must be"),
        (gramsat.regex("a"), [], 0, "length"),
        (gramsat.regex("(" * 100_000), [[1, 2]], 2, "nesting"),
        ({"among": object()}, [[1, 2]], 2, "cannot hold"),
    ],
)
def test_bad_input_is_an_input_error(rule, cells, top, cause):
    with pytest.raises(gramsat.InputError, match=cause):
        gramsat.clauses(rule, ["a", "b"], cells, top)


def test_the_collector_is_left_as_it_was():
    for switch, is_on in ((gc.disable, False), (gc.enable, True)):
        switch()
        assert gramsat.clauses(gramsat.regex("a* b"), ["a", "b"], [[1, 2], [3, 9]], top=4).top > 9
        assert gc.isenabled() == is_on
