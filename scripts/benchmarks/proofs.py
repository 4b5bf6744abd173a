"""The benchmark of certificates, and how to run VeriPB on one."""

from __future__ import annotations

import os
import shutil
from pathlib import Path
from typing import Any

from benchmarks.bench import PUBLISHED, Bench
from support.common import Timed, heading, row, solve, timed


def veripb() -> str | None:
    """The checker: $VERIPB, or the one on the path."""
    return os.environ.get("VERIPB") or shutil.which("veripb")


def verdict(answer: dict[str, Any], has_objective: bool = True) -> str:
    """The line that VeriPB must print for what gramsat says is certified."""
    bound, cost = answer["certified_bound"], answer["objective"]
    if bound is not None:
        return f"s VERIFIED BOUNDS {bound} <= obj <= {'INF' if cost is None else cost}"
    if answer["certified"] == "infeasible":
        return "s VERIFIED BOUNDS INF <= obj <= INF" if has_objective else "s VERIFIED UNSATISFIABLE"
    return "s VERIFIED SATISFIABLE" if answer["certified"] == "solution" else "s VERIFIED NO CONCLUSION"


def check_proof(name: Path, expected: str) -> Timed:
    """Fails unless VeriPB prints this line and nothing else. It exits with 0 even where it warns."""
    run = timed([veripb(), f"{name}.opb", f"{name}.pbp"])
    lines = [line for line in (run.out + run.err).splitlines() if not line.startswith("Running VeriPB")]
    if run.code or lines != [expected]:
        raise RuntimeError(f"VeriPB did not print just `{expected}`: {' '.join(lines)[:600]}")
    return run


def proofs(bench: Bench) -> None:
    """Certificates for the papers' 17 and four nurse files, each checked by VeriPB."""
    if not veripb():
        raise SystemExit("VeriPB is missing; run `cargo install veripb`, or set VERIPB")
    print(heading("instance", "cost", "certified", "solve and prove, s", "formula, MB", "proof, MB", "check, s"))
    for name in bench.chosen([*PUBLISHED, "1", "2", "3", "4"]):
        is_shoe, files = name in PUBLISHED, bench.scratch / "proof"
        instance = bench.shoe(name, PUBLISHED[name][0]) if is_shoe else [bench.path("nurses", f"Instance{name}.txt")]
        answer, run = solve(instance, bench.seconds, "--proof", files)
        sizes = [files.with_suffix(suffix).stat().st_size / 1e6 for suffix in (".opb", ".pbp")]
        cells = [answer["objective"], answer["certified_bound"], run.seconds, *sizes]
        print(
            row([name if is_shoe else f"nurse {name}", *cells, check_proof(files, verdict(answer)).seconds]), flush=True
        )
