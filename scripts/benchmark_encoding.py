"""The benchmarks of formulas and of plain SAT search."""

from __future__ import annotations

import random
import re
from pathlib import Path
from typing import Any

from bench import PUBLISHED, Bench
from common import Timed, gramsat, heading, row, solve, timed


def published(bench: Bench) -> None:
    """The papers' shift table by their own method, plain SAT, with and without the GAC clauses."""
    print(
        heading(
            "instance",
            "published hours",
            *(f"{kind} {fact}" for kind in ("GAC", "no GAC") for fact in ("hours", "seconds", "proved")),
        )
    )
    for name in bench.chosen(list(PUBLISHED)):
        employees, hours = PUBLISHED[name]
        cells: list[object] = [name, f"{hours:g}"]
        for flags in ([], ["--no-gac"]):
            result, run = solve(
                bench.shoe(name, employees),
                bench.seconds,
                "--method=plain",
                "--threads=1",
                "--solver",
                bench.solver,
                *flags,
            )
            cells += [
                result["objective"] and f"{result['objective'] / 4:g}",
                run.seconds,
                "yes" if result["status"] == "optimal" else "no",
            ]
        print(row(cells), flush=True)


def encoded(instance: list[object], formula: Path) -> tuple[list[str], Timed]:
    """Writes DIMACS, and returns its counts of variables and clauses."""
    run = timed([gramsat(), "encode", *instance, "-o", formula])
    if run.code:
        raise RuntimeError(run.err)
    with formula.open() as text:
        return next(line for line in text if line.startswith("p cnf")).split()[2:], run


def encoding(bench: Bench) -> None:
    """The time, memory and size of formulas, and the time that cadical takes to read the first."""
    draw = random.Random(1)

    def one(name: str, length: int, constraints: list[Any], rows: int = 1, alphabet: str = "abc") -> list[object]:
        instance = {"alphabet": list(alphabet), "length": length, "rows": rows, "constraints": constraints}
        return [bench.write(name + ".json", instance)]

    def automaton() -> dict[str, str]:
        moves = "".join(f"q{state} {symbol} q{draw.randrange(200)}\n" for state in range(200) for symbol in "abc")
        return {"automaton": "start q0\naccept " + " ".join(f"q{state}" for state in range(0, 200, 2)) + "\n" + moves}

    def clue(cells: list[bool]) -> str:
        runs = re.findall("b+", "".join("ab"[cell] for cell in cells))
        return "a* " + " a+ ".join(f"b{{{len(run)}}}" for run in runs) + " a*"

    picture = [[draw.random() < 0.5 for _ in range(50)] for _ in range(50)]
    lines = [("rows", picture), ("columns", [list(column) for column in zip(*picture, strict=True)])]
    nonogram = [
        {"regex": clue(line), "on": {kind: [at + 1]}} for kind, all_lines in lines for at, line in enumerate(all_lines)
    ]
    right_linear = [{"grammar": "S -> a S | b T | a\nT -> a S | c T | c"}]
    cases = {
        "shoe_10_1, 20 employees": bench.shoe("10_1", 20),
        "shoe_10_1, 200 employees": bench.shoe("10_1", 200),
        **{f"right-linear, length {n}": one(f"linear{n}", n, right_linear) for n in (100, 1000, 10000, 100000)},
        **{
            f"`a* (b|c)* c (b|c){{{k}}} a*`, length 200": one(
                f"nfa{k}", 200, [{"regex": f"a* (b|c)* c (b|c){{{k}}} a*"}]
            )
            for k in (15, 30, 60)
        },
        "nonogram, 50 by 50": one("grid", 50, nonogram, 50, "ab"),
        "ten automata of 200 states, length 100": one("ten", 100, [automaton() for _ in range(10)]),
    }
    print(heading("model", "variables", "clauses", "seconds", "MB", "cadical reads it in"))
    for index, (name, instance) in enumerate(cases.items()):
        formula = bench.scratch / "formula.cnf"
        sizes, run = encoded(instance, formula)
        read = (
            re.search(r"parsed \d+ clauses in ([\d.]+) seconds", timed(["cadical", "-c", "0", formula]).out)
            if index == 0
            else None
        )
        print(row([name, *sizes, run.seconds, round(run.megabytes), read and read[1]]), flush=True)


def compact(bench: Bench) -> None:
    """The instances that --only names, in the papers' clauses and compacted, under varisat and CaDiCaL."""
    if not bench.only:
        raise SystemExit("name the files with --only")
    print(heading("instance", "encoding", "variables", "clauses", "varisat, s", "CaDiCaL, s"))
    formula = bench.scratch / "formula.cnf"
    for path in bench.only:
        for name, encoding_flags, solving_flags in (("papers'", [], ["--no-compact"]), ("compact", ["--compact"], [])):
            sizes = encoded([path, *encoding_flags], formula)[0]
            result, ours = solve([path], bench.seconds, "--method=plain", "--threads=1", *solving_flags)
            theirs = timed(["cadical", "-q", "-n", formula], bench.seconds)
            is_decided = result["status"] in ("optimal", "infeasible"), theirs.code in (10, 20)
            times = [run.seconds if is_done else None for run, is_done in zip((ours, theirs), is_decided, strict=True)]
            print(row([Path(path).stem, name, *sizes, *times]), flush=True)
