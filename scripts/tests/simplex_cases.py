#!/usr/bin/env python3
"""Writes seeded, synthetic linear programs with their optima from HiGHS, for the tests of src/lp.

tests/data/simplex.jsonl.gz is `simplex_cases.py 40 | gzip -n`.
"""

from __future__ import annotations

import argparse
import json
import random
from typing import Any

import highspy

Row = dict[str, Any]


def random_row(draw: random.Random, entries: list[int], planted: list[int]) -> Row:
    """The planted solution sits on a break of most rows, which makes the program degenerate."""
    activity = sum(entry * value for entry, value in zip(entries, planted, strict=True))
    breaks = sorted({activity, *(activity + draw.randint(-3, 3) for _ in range(draw.choice([0, 0, 1, 4])))})
    slopes: list[int | None] = [*sorted(draw.randint(-9, 9) for _ in range(len(breaks) + 1))]
    slopes[0] = draw.choice([None, min(slopes[0] or 0, 0)])
    slopes[-1] = draw.choice([None, max(slopes[-1] or 0, 0)])
    return {"entries": entries, "breaks": breaks, "slopes": slopes}


def random_program(draw: random.Random, size: int) -> tuple[list[int], list[Row]]:
    """Its columns are runs of ones, as shifts are, or are scattered. The first row bounds their sum."""
    has_runs, columns = draw.random() < 0.5, []
    for _ in range(3 * size):
        start, length = draw.randrange(size), draw.randint(1, size // 2)
        in_run = [int(start <= row < start + length) for row in range(size)]
        columns.append(in_run if has_runs else [draw.randint(-2, 3) * (draw.random() < 6 / size) for _ in range(size)])
    planted = [draw.choice([0, 0, 0, 0, 1, 2]) for _ in columns]
    rows = [random_row(draw, list(entries), planted) for entries in zip(*columns, strict=True)]
    rows[0] = {"entries": [1] * len(columns), "breaks": [sum(planted)], "slopes": [0, None]}
    dearest = draw.choice([1, 20])
    return [draw.randint(-1, dearest) for _ in columns], rows


def optimum(costs: list[int], rows: list[Row]) -> float:
    solver: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    columns = [solver.addVariable(obj=cost) for cost in costs]
    for row in rows:
        breaks, slopes = row["breaks"], row["slopes"]
        activity = solver.qsum(entry * column for entry, column in zip(row["entries"], columns, strict=True))
        if slopes[0] is not None:
            activity += solver.addVariable(obj=-slopes[0])
        for low, high, slope in zip(breaks, [*breaks[1:], highspy.kHighsInf], slopes[1:], strict=True):
            if slope is not None:
                activity -= solver.addVariable(ub=high - low, obj=slope)
        solver.addConstr(activity == breaks[0])
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError(f"HiGHS ended with {solver.getModelStatus()}")
    return round(float(solver.getObjectiveValue()), 6)


def case(seed: int, largest: int) -> str:
    draw = random.Random(seed)
    costs, rows = random_program(draw, draw.randint(4, largest))
    optima = {"half": optimum(costs, rows[: len(rows) // 2]), "whole": optimum(costs, rows)}
    return json.dumps({"seed": seed, **optima, "costs": costs, "rows": rows}, separators=(",", ":"))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int)
    parser.add_argument("--rows", type=int, default=50, help="the most rows in a program")
    args = parser.parse_args()
    for seed in range(args.count):
        print(case(seed, args.rows))


if __name__ == "__main__":
    main()
