#!/usr/bin/env python3
"""Measures gramsat on the public benchmarks, beside other solvers and an earlier release.

docs/benchmarks.md says where the data comes from, and what each suite shows.
"""

from __future__ import annotations

import argparse
import os
import tempfile
from pathlib import Path

from benchmarks.bench import Bench
from benchmarks.bounds import bounds
from benchmarks.earnings import Earnings
from benchmarks.encoding import compact, encoding, pysat
from benchmarks.grammars import ambiguity, grammars, regular
from benchmarks.kinds import kinds
from benchmarks.proofs import proofs
from benchmarks.rotas import repairs, rotas
from benchmarks.search import crowd, files, inrc1, inrc2, large, nurses, paper, plans, random, retail

SUITES = {
    suite.__name__: suite
    for suite in (
        paper,
        large,
        crowd,
        nurses,
        inrc1,
        inrc2,
        retail,
        plans,
        rotas,
        repairs,
        random,
        bounds,
        files,
        kinds,
        proofs,
        pysat,
        encoding,
        compact,
        grammars,
        ambiguity,
        regular,
    )
}


def main() -> None:
    listing = "\n".join(f"  {name:10} {suite.__doc__}" for name, suite in SUITES.items())
    parser = argparse.ArgumentParser(description=__doc__, epilog=listing, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("suites", nargs="+", choices=SUITES, metavar="SUITE")
    parser.add_argument("--data", type=Path, default=os.environ.get("GRAMSAT_DATA"), help="by default, GRAMSAT_DATA")
    parser.add_argument("--released", type=Path, metavar="PROGRAM", help="an earlier gramsat, to run beside this one")
    parser.add_argument("--alone", action="store_true", help="do not run the other solvers")
    parser.add_argument("--seconds", type=float, default=60.0, help="the time limit of each run")
    parser.add_argument("--threads", type=int, help="for gramsat; by default, one for each core")
    parser.add_argument("--repeat", type=int, default=1, metavar="N", help="time gramsat by the median of N seeds")
    parser.add_argument("--plot", type=Path, metavar="FILE", help="draw the times to a proof as a cactus plot, in SVG")
    parser.add_argument("--only", nargs="+", default=[], metavar="INSTANCE", help="such as 2_4, or 13")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="save gramsat's answers here")
    parser.add_argument("--without", action="append", default=[], metavar="NAME", help="switch off a technique")
    parser.add_argument("--stats", action="store_true", help="end with what each technique has earned in all the runs")
    options = vars(parser.parse_args())
    suites = options.pop("suites")
    earnings = Earnings() if options.pop("stats") else None
    for suite in suites:
        with tempfile.TemporaryDirectory() as scratch:
            SUITES[suite](Bench(scratch=Path(scratch), earnings=earnings, **options))
    if earnings:
        print(f"\n{earnings.table()}")


if __name__ == "__main__":
    main()
