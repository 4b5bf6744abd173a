#!/usr/bin/env python3
"""Solves an instance with HiGHS, on the flow model that `gramsat encode --format lp` writes.

It prints what `gramsat solve --json` prints, and the seconds that the solver took.
"""

from __future__ import annotations

import argparse
import json
import math
import tempfile
from pathlib import Path
from typing import Any

import highspy

from support.common import gramsat, timed


def solve(instance: Path, seconds: float, scratch: Path) -> dict[str, Any]:
    program, solution = scratch / "program.lp", scratch / "program.sol"
    encoded = timed([gramsat(), "encode", instance, "-o", program])
    if encoded.code:
        raise SystemExit(encoded.err)
    library: Any = highspy
    solver = library.Highs()
    for option, value in {"output_flag": False, "time_limit": seconds, "mip_rel_gap": 0.0}.items():
        solver.setOptionValue(option, value)
    solver.readModel(str(program))
    solver.run()
    solver.writeSolution(str(solution), 0)
    result: dict[str, Any] = timed([gramsat(), "decode", program, solution, "--json"]).json()
    bound = solver.getInfo().mip_dual_bound
    if result["objective"] is not None and math.isfinite(bound):
        result["bound"] = math.ceil(bound - 1e-6)
        result["status"] = "optimal" if result["bound"] >= result["objective"] else "feasible"
    return {**result, "seconds": solver.getRunTime()}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", type=Path)
    parser.add_argument("--seconds", type=float, default=60.0)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        print(json.dumps(solve(args.instance, args.seconds, Path(scratch))))


if __name__ == "__main__":
    main()
