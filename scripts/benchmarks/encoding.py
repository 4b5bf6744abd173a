"""The benchmarks of formulas and of plain SAT search."""

from __future__ import annotations

import random
import re
from pathlib import Path
from typing import Any

from benchmarks.bench import Bench, peer_command
from support.common import ROOT, Timed, gramsat, heading, row, solve, timed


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


def pysat(bench: Bench) -> None:
    """Each encoding that PySAT has too, from nothing to a file; and --into on ten million clauses."""
    draw = random.Random(1)

    def sum_of(length: int, weights: object, most: int) -> dict[str, Any]:
        linear = {"linear": {"weights": {"a": weights}, "max": most}}
        return {"alphabet": ["a", "b"], "length": length, "constraints": [linear]}

    def cells(length: int, symbols: int) -> dict[str, Any]:
        return {"alphabet": [f"s{symbol}" for symbol in range(symbols)], "length": length, "constraints": []}

    cases = [
        ("--card totalizer", "1,000 of 2,000", sum_of(2000, 1, 1000)),
        ("--card sequential", "1,000 of 2,000", sum_of(2000, 1, 1000)),
        ("--card network", "5,000 of 10,000", sum_of(10_000, 1, 5000)),
        ("--amo pairwise", "400 cells of 100", cells(400, 100)),
        ("--amo ladder", "4,000 cells of 100", cells(4000, 100)),
        ("--amo bitwise", "4,000 cells of 100", cells(4000, 100)),
        ("--pb adder", "20,000 weights", sum_of(20_000, [draw.randint(1, 1000) for _ in range(20_000)], 5_000_000)),
    ]
    print(heading("encoding", "of", "clauses", "s", "PySAT's clauses", "PySAT, s", "times as fast"))
    formula = bench.scratch / "formula.cnf"
    for flag, size, instance in cases:
        path = bench.write("sum.json", instance)
        (_, clauses), ours = encoded([path, *flag.split()], formula)
        theirs = timed([*peer_command("PySAT"), path, flag.split()[1], formula]).json()
        speedup = f"{theirs['seconds'] / ours.seconds:.1f}"
        print(row([f"`{flag}`", size, clauses, ours.seconds, theirs["clauses"], theirs["seconds"], speedup]))
    base = bench.scratch / "base.cnf"
    block = "".join(
        f"{draw.randint(1, 10**6)} -{draw.randint(1, 10**6)} {draw.randint(1, 10**6)} 0\n" for _ in range(10**4)
    )
    with base.open("w") as file:
        file.writelines(["p cnf 1000000 10000000\n", *[block] * 1000])
    _, run = encoded([ROOT / "grammars" / "brackets.grammar", "--length", 40, "--into", base], formula)
    print(f"\n--into on ten million clauses: {run.seconds:.2f} s, {run.megabytes:.0f} MB")
