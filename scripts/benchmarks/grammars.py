"""The benchmarks of published grammars: counts and samples, ambiguity beside Bison, and the encodings of REGULAR."""

from __future__ import annotations

import itertools
import os
import random
import shutil
import sys

from benchmarks.bench import PUBLISHED, Bench, Instance
from support.common import gramsat, heading, row, timed

SEEDED = [101, 106, 107, 108, 109, 111, 116, 117, 118, 119, 121, 126, 127, 131]
REGULAR = ["ternary", "minimal", "genminisat", "complete"]


def grammars(bench: Bench) -> None:
    """Counts and samples at real sizes, beside the counter in $GRAMMAR_PEER or none."""
    peer = None if bench.alone else os.environ.get("GRAMMAR_PEER")
    print(heading("job", "s", "MB", "peer, s"))
    jobs: list[tuple[str, str, str, int, list[object], str | None]] = [
        ("URIs, counted", "count", "uri.abnf", 1000, [], "words"),
        ("Python's trees", "count", "python34.y", 200, ["--trees"], "trees"),
        ("Java's words", "count", "grammar130.y", 100, [], "trees"),
        ("1,000 JSON texts", "sample", "json.abnf", 200, ["-n", 1000], None),
    ]
    for name, command, file, length, flags, peer_job in jobs:
        path = bench.path("grammars", file)
        run = timed([gramsat(), command, path, "--length", length, *flags], bench.seconds)
        if run.code:
            raise RuntimeError(f"{name}: {run.err}")
        theirs = timed([sys.executable, peer, peer_job, path, length], bench.seconds) if peer and peer_job else None
        if theirs and not theirs.code and theirs.out != run.out:
            raise RuntimeError(f"{name}: the peer has another count")
        peer_seconds = theirs.seconds if theirs and not theirs.code else None
        print(row([f"{name} of length {length}", run.seconds, round(run.megabytes), peer_seconds]), flush=True)


def ambiguity(bench: Bench) -> None:
    """The time to a first ambiguity in Basten's seeded grammars, beside Bison's counterexamples."""
    print(heading("grammar", "length", "s", "Bison finds one", "Bison, s"))
    for number in bench.chosen(map(str, SEEDED)):
        path = bench.path("grammars", f"grammar{number}.y")
        flags = ["--length", "..40", "--json", "-q", "--time-limit", bench.seconds]
        run = timed([gramsat(), "ambiguous", path, *flags])
        cells: list[object] = [number, len(run.json()["word"]) if run.code == 3 else None, run.seconds]
        if shutil.which("bison") and not bench.alone:
            bison = timed(["bison", "-Wcounterexamples", "-o", bench.scratch / "parser.c", path], bench.seconds)
            cells += ["yes" if "  Example:" in bison.err else "no", bison.seconds]
        print(row(cells), flush=True)


def nonogram(side: int, seed: int) -> dict[str, object]:
    """A synthetic puzzle: the clues of a random picture."""
    rng = random.Random(seed)
    picture = [[rng.random() < 0.5 for _ in range(side)] for _ in range(side)]
    constraints = []
    for scope, lines in (("rows", picture), ("columns", [list(column) for column in zip(*picture, strict=True)])):
        for number, line in enumerate(lines, 1):
            blocks = [f"x{{{len(list(run))}}}" for is_black, run in itertools.groupby(line) if is_black]
            constraints.append({"regex": f"o* {' o+ '.join(blocks)} o*", "on": {scope: [number]}})
    return {"alphabet": ["o", "x"], "length": side, "rows": side, "constraints": constraints}


def regular(bench: Bench) -> None:
    """Each encoding of REGULAR, on unfolded shift instances at their optima and on nonograms. Total seconds."""
    shifts = [
        [*bench.shoe(name, PUBLISHED[name][0]), "--unfold", "--bound", round(4 * PUBLISHED[name][1])]
        for name in bench.chosen(["1_2", "1_5", "1_8"])
    ]
    puzzles: list[Instance] = [[bench.write(f"nonogram{seed}.json", nonogram(25, seed))] for seed in range(5)]
    solvers = [solver for solver in ("varisat", "cadical") if shutil.which(solver)]
    print(heading("instances", "solver", *REGULAR))
    for (family, instances), solver in itertools.product([("shifts", shifts), ("nonograms", puzzles)], solvers):
        times = [sum(time_to_model(bench, each, choice, solver) for each in instances) for choice in REGULAR]
        print(row([family, solver, *times]), flush=True)


def time_to_model(bench: Bench, instance: Instance, choice: str, solver: str) -> float:
    """The time limit, where the solver finds none within it."""
    formula, answer = bench.scratch / "formula.cnf", bench.scratch / "answer"
    timed([gramsat(), "encode", *instance, "--regular", choice, "-o", formula])
    run = timed([solver, formula], bench.seconds)
    if run.timed_out:
        return bench.seconds
    answer.write_text(run.out)
    if timed([gramsat(), "decode", formula, answer]).code:
        raise RuntimeError(f"{solver} has no checked solution of {instance} under {choice}")
    return run.seconds
