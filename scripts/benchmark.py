#!/usr/bin/env python3
"""Measures gramsat on the public benchmarks, beside other solvers where their models are given.

docs/benchmarks.md says where the data comes from, and what each suite shows.
"""

from __future__ import annotations

import argparse
import json
import random
import re
import runpy
import statistics
import sys
import tempfile
from pathlib import Path
from typing import Any

from common import ROOT, gramsat, heading, row, solve, timed

# The instances of Drescher and Walsh's Table 1 (ICLP 2011): the employees, and the best hours found there.
PUBLISHED = {
    "1_2": (4, 26), "1_3": (6, 37.25), "1_4": (6, 38), "1_5": (5, 24), "1_6": (6, 33), "1_7": (8, 49),
    "1_8": (3, 20.5), "1_10": (9, 54), "2_1": (5, 25), "2_2": (10, 58), "2_3": (6, 39.5), "2_4": (11, 68.25),
    "2_5": (4, 24.5), "2_6": (5, 28.25), "2_8": (5, 32), "2_9": (3, 19), "2_10": (8, 57),
}  # fmt: skip


def shoe(args: argparse.Namespace, name: str, employees: object) -> list[object]:
    return [args.data / "shoes" / f"shoe_{name}", "--employees", employees]


def chosen(args: argparse.Namespace, names: list[str]) -> list[str]:
    return list(args.only or names)


def peer(args: argparse.Namespace, script: str, *words: object) -> dict[str, Any] | None:
    path = args.peers / script
    if args.alone or not path.exists():
        return None
    run = timed([sys.executable, path, *words])
    if run.code:
        print(f"{script} failed with exit {run.code}: {run.err.strip()[-200:]}", file=sys.stderr)
    return None if run.code else run.json()


def paper(args: argparse.Namespace) -> None:
    """The papers' 17 instances, beside HiGHS on the flow model."""
    reference = args.data / "shoes.tsv"
    optima = (
        {line.split()[0]: line.split()[-1] for line in reference.read_text().splitlines()} if reference.exists() else {}
    )
    print(heading("instance", "employees", "slots", "status", "seconds", "HiGHS seconds"))
    ratios = []
    for name in chosen(args, list(PUBLISHED)):
        employees = PUBLISHED[name][0]
        instance = shoe(args, name, employees)
        result, run = solve(instance, args.seconds)
        if result["status"] == "optimal" and optima.get(f"shoe_{name}") not in (None, str(result["objective"])):
            raise RuntimeError(f"{name}: {result['objective']} is not the known optimum")
        other = peer(args, "peer_mip.py", instance[0], employees, args.seconds)
        theirs = other and (other["seconds"] if other["status"] == "Optimal" else args.seconds)
        ratios += [theirs / run.seconds] if theirs else []
        print(row([name, employees, result["objective"], result["status"], run.seconds, theirs]), flush=True)
    if ratios:
        print(f"\ngeometric mean of HiGHS's time over gramsat's: {statistics.geometric_mean(ratios):.0f}")


def published(args: argparse.Namespace) -> None:
    """The papers' shift table by their own method, plain SAT, with and without the GAC clauses."""
    print(
        heading(
            "instance",
            "published hours",
            *(f"{kind} {fact}" for kind in ("GAC", "no GAC") for fact in ("hours", "seconds", "proved")),
        )
    )
    for name in chosen(args, list(PUBLISHED)):
        employees, hours = PUBLISHED[name]
        cells: list[object] = [name, f"{hours:g}"]
        for flags in ([], ["--no-gac"]):
            result, run = solve(
                shoe(args, name, employees),
                args.seconds,
                "--method=plain",
                "--threads=1",
                "--solver",
                args.solver,
                *flags,
            )
            cells += [
                result["objective"] and f"{result['objective'] / 4:g}",
                run.seconds,
                "yes" if result["status"] == "optimal" else "no",
            ]
        print(row(cells), flush=True)


def fewest(instances: dict[str, list[object]], seconds: float) -> None:
    print(heading("instance", "employees", "at least", "slots", "bound", "seconds", "MB"))
    results = []
    for name, instance in instances.items():
        result, run = solve(instance, seconds)
        results.append(result)
        print(
            row(
                [
                    name,
                    len(result["rows"]),
                    result["rows_bound"],
                    result["objective"],
                    result["bound"],
                    run.seconds,
                    round(run.megabytes),
                ]
            ),
            flush=True,
        )
    gaps = [
        100 * (result["objective"] / result["bound"] - 1) for result in results if result["bound"] and result["rows"]
    ]
    print(f"\nwith a roster and a bound: {len(gaps)} of {len(results)}; mean gap {statistics.fmean(gaps):.3f}%")
    print(f"head count proved: {sum(len(result['rows']) == result['rows_bound'] for result in results)}")
    print(f"fully proved: {sum(result['status'] == 'optimal' for result in results)}")


def large(args: argparse.Namespace) -> None:
    """The 40 instances with 3 to 10 activities: the fewest employees, then the least work."""
    names = chosen(args, [f"{activities}_{number}" for activities in range(3, 11) for number in range(1, 6)])
    fewest({name: shoe(args, name, "min") for name in names}, args.seconds)


def crowd(args: argparse.Namespace) -> None:
    """Ten times the demand of shoe_2_4."""
    instance = json.loads(timed([gramsat(), "convert", *shoe(args, "2_4", "min")]).out)
    for counts in instance["constraints"][1]["demand"].values():
        counts[:] = [10 * count for count in counts]
    fewest({"2_4 times 10": [write(args, "crowd.json", instance)]}, args.seconds)


def nurses(args: argparse.Namespace) -> None:
    """Nurse rostering, beside CP-SAT. The largest instance gets ten times as long."""
    checker = runpy.run_path(str(args.peers / "nurse.py")) if (args.peers / "nurse.py").exists() else None
    print(heading("instance", "cost", "bound", "status", "seconds", "MB", "CP-SAT cost", "CP-SAT seconds"))
    for number in chosen(args, ["1", "2", "3", "4", "7", "10", "13", "16", "20", "24"]):
        path, seconds = args.data / "nurses" / f"Instance{number}.txt", args.seconds * (10 if number == "24" else 1)
        result, run = solve([path], seconds)
        if (
            checker
            and result["rows"]
            and checker["penalty"](checker["read"](path), result["rows"]) != result["objective"]
        ):
            raise RuntimeError(f"{number}: the benchmark's own checker gives another cost")
        other = peer(args, "nurse.py", path, seconds) or {}
        ours = [result["objective"], result["bound"], result["status"], run.seconds, round(run.megabytes)]
        print(row([number, *ours, other.get("value"), other.get("seconds")]), flush=True)


def write(args: argparse.Namespace, name: str, instance: object) -> Path:
    path: Path = args.scratch / name
    path.write_text(json.dumps(instance))
    return path


def encoding(args: argparse.Namespace) -> None:
    """The time, memory and size of formulas, and the time that cadical takes to read the first."""
    draw = random.Random(1)

    def one(name: str, length: int, constraints: list[Any], rows: int = 1, alphabet: str = "abc") -> list[object]:
        instance = {"alphabet": list(alphabet), "length": length, "rows": rows, "constraints": constraints}
        return [write(args, name + ".json", instance)]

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
        "shoe_10_1, 20 employees": shoe(args, "10_1", 20),
        "shoe_10_1, 200 employees": shoe(args, "10_1", 200),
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
        formula = args.scratch / "formula.cnf"
        run = timed([gramsat(), "encode", *instance, "-o", formula])
        if run.code:
            raise RuntimeError(run.err)
        with formula.open() as text:
            sizes = next(line for line in text if line.startswith("p cnf")).split()[2:]
        read = (
            re.search(r"parsed \d+ clauses in ([\d.]+) seconds", timed(["cadical", "-c", "0", formula]).out)
            if index == 0
            else None
        )
        print(row([name, *sizes, run.seconds, round(run.megabytes), read and read[1]]), flush=True)


def main() -> None:
    suites = {suite.__name__: suite for suite in (paper, published, large, crowd, nurses, encoding)}
    listing = "\n".join(f"  {name:10} {suite.__doc__}" for name, suite in suites.items())
    parser = argparse.ArgumentParser(description=__doc__, epilog=listing, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("suite", choices=suites)
    parser.add_argument("--data", type=Path, default=ROOT.parent / "shared" / "data", help="holds shoes/ and nurses/")
    parser.add_argument("--peers", type=Path, default=ROOT.parent / "shared" / "peers", help="other solvers' models")
    parser.add_argument("--alone", action="store_true", help="do not run the other solvers")
    parser.add_argument("--seconds", type=float, default=60.0, help="the time limit of each run")
    parser.add_argument("--solver", default="varisat", help="for the suite `published`")
    parser.add_argument("--only", nargs="+", metavar="INSTANCE", help="such as 2_4, or 13")
    args = parser.parse_args()
    if not args.data.is_dir():
        parser.error(f"{args.data} is not there; docs/benchmarks.md says where to get the data")
    with tempfile.TemporaryDirectory() as scratch:
        args.scratch = Path(scratch)
        suites[args.suite](args)


if __name__ == "__main__":
    main()
