#!/usr/bin/env python3
"""Repeats three small studies from the literature on seeded, synthetic instances, and prints their tables."""

from __future__ import annotations

import argparse
import itertools
import json
import random
import statistics
from typing import Any

from support.common import Timed, gramsat, heading, row, timed


def run(command: str, instance: dict[str, Any], *flags: object) -> Timed:
    result = timed([gramsat(), command, "-", "--json", *flags], stdin=json.dumps(instance))
    result.json()
    return result


def search(instance: dict[str, Any], seconds: float, *flags: str) -> Timed:
    return run(
        "solve",
        instance,
        "--method=plain",
        "--no-compact",
        "--threads=1",
        "--quiet",
        "--no-explain",
        "--time-limit",
        seconds,
        *flags,
    )


def milliseconds(runs: list[Timed]) -> int:
    return round(1000 * statistics.fmean(each.seconds for each in runs))


def agree(answers: list[Any]) -> None:
    if any(answer != answers[0] for answer in answers):
        raise RuntimeError(f"the methods disagree: {answers}")


def automata(args: argparse.Namespace, draw: random.Random) -> None:
    """Random deterministic automata with 70% of their transitions, and half their states accepting."""
    print(heading("length", "symbols", "states", "clauses, GAC", "ms, GAC", "clauses, no GAC", "ms, no GAC"))
    for length, symbols, states in itertools.product((25, 50), (5, 10, 20), (20, 40, 80)):
        instances = []
        for _ in range(args.samples):
            pairs = itertools.product(range(states), range(symbols))
            moves = "".join(
                f"q{state} s{symbol} q{draw.randrange(states)}\n" for state, symbol in pairs if draw.random() < 0.7
            )
            accepting = " ".join(f"q{state}" for state in draw.sample(range(states), states // 2))
            instances.append(
                {"length": length, "constraints": [{"automaton": f"start q0\naccept {accepting}\n{moves}"}]}
            )
        cells: list[object] = [length, symbols, states]
        for flags in ([], ["--no-gac"]):
            clauses = statistics.fmean(run("inspect", each, *flags).json()[-1]["clauses"] for each in instances)
            cells += [round(clauses), milliseconds([search(each, args.seconds, *flags) for each in instances])]
        print(row(cells), flush=True)


def parsers(args: argparse.Namespace, draw: random.Random) -> None:
    """One propagation of arithmetic expressions on 30 cells. 200 rows to a run make the start-up negligible."""
    grammar = "S -> '(' S ')' | S O S | N\nN -> D | D N\nD -> 0 | 1 | 2 | 3\nO -> '+' | '-'"
    rows = 200

    def expression(size: int) -> str:
        if size < 3 or (size < 5 and draw.random() < 0.5):
            return "".join(draw.choices("0123", k=size))
        if draw.random() < 0.4:
            return f"({expression(size - 2)})"
        left = draw.randint(1, size - 2)
        return expression(left) + draw.choice("+-") + expression(size - 1 - left)

    print(heading("cells fixed", "CYK, microseconds a row", "Earley, microseconds a row"))
    for fixed in range(0, 31, 5):
        constraints: list[Any] = []
        for number in range(1, rows + 1):
            word, places = expression(30), draw.sample(range(30), fixed)
            domains = [[symbol] if at in places else None for at, symbol in enumerate(word)]
            # A constraint of its own for each row, so that no row reuses another's circuit.
            constraints += [
                {"domains": domains, "on": {"rows": [number]}},
                {"grammar": grammar, "on": {"rows": [number]}},
            ]
        instance = {"alphabet": list("0123+-()"), "length": 30, "rows": rows, "constraints": constraints}
        runs = [run("filter", instance, "--parser", parser) for parser in ("cyk", "earley")]
        agree([each.json() for each in runs])
        print(row([fixed, *(round(1e6 * each.seconds / rows) for each in runs)]), flush=True)


def colouring(args: argparse.Namespace, draw: random.Random) -> None:
    """Random graphs near the threshold of colourability, with each way to break the symmetry of colours."""
    names = ["none", "pairwise precedence", "automaton, GAC", "automaton, no GAC", "direct precedence"]
    print(heading("colours", "vertices", "edges", "colourable", *(f"{name}, ms" for name in names)))
    for count, vertices, edges in ((3, 200, 450), (4, 90, 368), (5, 60, 350), (6, 48, 350)):
        colours = [f"c{number}" for number in range(count)]
        moves = "".join(
            f"q{seen} c{rank} q{max(seen, rank + 1)}\n"
            for seen in range(count + 1)
            for rank in range(min(seen + 1, count))
        )
        automaton = {
            "automaton": "start q0\naccept " + " ".join(f"q{seen}" for seen in range(count + 1)) + "\n" + moves
        }
        methods: list[tuple[list[Any], list[str]]] = [
            ([], []),
            ([{"precedence": list(pair)} for pair in itertools.pairwise(colours)], []),
            ([automaton], []),
            ([automaton], ["--no-gac"]),
            ([{"precedence": colours}], []),
        ]
        runs: list[list[Timed]] = [[] for _ in methods]
        for _ in range(args.samples):
            graph = draw.sample(list(itertools.combinations(range(1, vertices + 1), 2)), edges)
            differ = [{"alldifferent": True, "on": {"cells": [[1, a], [1, b]]}} for a, b in graph]
            for own, (extra, flags) in zip(runs, methods, strict=True):
                own.append(
                    search(
                        {"alphabet": colours, "length": vertices, "constraints": differ + extra}, args.seconds, *flags
                    )
                )
            agree([own[-1].code for own in runs if own[-1].code != 4])
        colourable = f"{sum(each.code == 0 for each in runs[-1])} of {args.samples}"
        means = [(">" if any(each.code == 4 for each in own) else "") + str(milliseconds(own)) for own in runs]
        print(row([count, vertices, edges, colourable, *means]), flush=True)


def main() -> None:
    studies = {study.__name__: study for study in (automata, parsers, colouring)}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=studies)
    parser.add_argument("--samples", type=int, default=5, help="instances for each line")
    parser.add_argument("--seconds", type=float, default=5.0, help="the time limit of each search")
    args = parser.parse_args()
    for name, study in studies.items():
        if args.only in (None, name):
            print(f"\n{study.__doc__}\n")
            study(args, random.Random(1))


if __name__ == "__main__":
    main()
