"""What the benchmark suites share: the data, and runs of gramsat beside its rivals."""

from __future__ import annotations

import json
import statistics
import sys
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from benchmarks.earnings import Earnings
from support.cactus import cactus
from support.common import ROOT, checked_cost, gramsat, heading, row, solve, timed, verify

# The instances of Drescher and Walsh's Table 1 (ICLP 2011): the employees, and the best hours found there.
PUBLISHED = {
    "1_2": (4, 26), "1_3": (6, 37.25), "1_4": (6, 38), "1_5": (5, 24), "1_6": (6, 33), "1_7": (8, 49),
    "1_8": (3, 20.5), "1_10": (9, 54), "2_1": (5, 25), "2_2": (10, 58), "2_3": (6, 39.5), "2_4": (11, 68.25),
    "2_5": (4, 24.5), "2_6": (5, 28.25), "2_8": (5, 32), "2_9": (3, 19), "2_10": (8, 57),
}  # fmt: skip
# A path, and the flags that go with it.
Instance = list[object]


def peer_command(name: str) -> list[object]:
    """Runs the peer of a solver, such as CP-SAT."""
    script = Path(__file__).with_name("peers") / f"peer_{name.lower().replace('-', '')}.py"
    return ["env", f"PYTHONPATH={ROOT / 'scripts'}", sys.executable, script]


@dataclass
class Result:
    status: str = "failed"
    objective: int | None = None
    bound: int | None = None
    seconds: float | None = None
    megabytes: int | None = None
    rows: list[list[str]] = field(default_factory=list)

    @classmethod
    def of(cls, answer: dict[str, Any], seconds: float, megabytes: float) -> Result:
        return cls(answer["status"], answer["objective"], answer["bound"], seconds, round(megabytes), answer["rows"])

    @property
    def is_settled(self) -> bool:
        return self.status in ("optimal", "infeasible")


@dataclass
class Case:
    name: str
    instance: Instance
    best: int | None = None
    # How many times the usual time limit it gets.
    patience: float = 1


@dataclass
class Bench:
    data: Path | None
    scratch: Path
    seconds: float
    only: list[str]
    released: Path | None
    alone: bool
    keep: Path | None
    threads: int | None
    repeat: int
    plot: Path | None
    without: list[str] = field(default_factory=list)
    # What each technique has earned, if that is asked for.
    earnings: Earnings | None = None

    def path(self, *parts: str) -> Path:
        if not self.data or not self.data.joinpath(*parts).exists():
            raise SystemExit(
                f"{Path(*parts)} is not in --data or GRAMSAT_DATA; docs/benchmarks.md says where to get it"
            )
        return self.data.joinpath(*parts)

    def shoe(self, name: str, employees: object) -> Instance:
        return [self.path("shoes", f"shoe_{name}"), "--employees", employees]

    def chosen(self, names: Iterable[str]) -> list[str]:
        return list(self.only or names)

    def best_known(self, table: str) -> dict[str, int]:
        """From a table with a heading, and then a name and a cost at the start of each line."""
        return {line.split()[0]: int(line.split()[1]) for line in self.path(table).read_text().splitlines()[1:]}

    def write(self, name: str, instance: object) -> Path:
        path = self.scratch / name
        path.write_text(json.dumps(instance))
        return path

    def run(self, case: Case, program: Path | None = None) -> Result:
        """The median of several seeds, unless the first run takes its whole limit, since then only its cost varies."""
        results = [self.run_once(case, program, 0)]
        if results[0].is_settled or self.earnings:
            results += [self.run_once(case, program, seed) for seed in range(1, self.repeat)]
        return sorted(results, key=lambda result: result.seconds or 0)[len(results) // 2]

    def run_once(self, case: Case, program: Path | None, seed: int) -> Result:
        flags = ["--seed", seed, *(["--threads", self.threads] if self.threads else [])]
        if not program:
            flags += [word for name in self.without for word in ("--without", name)]
            flags += ["--stats"] if self.earnings else []
        try:
            answer, run = solve(case.instance, case.patience * self.seconds, *flags, program=program)
        except RuntimeError as error:
            # An earlier release may not read the file at all.
            if not program:
                raise
            print(f"{program} on {case.name}: {error}", file=sys.stderr)
            return Result()
        if self.earnings and not program:
            self.earnings.add(run.err)
        if self.keep and not program:
            self.keep.mkdir(parents=True, exist_ok=True)
            (self.keep / f"{case.name}.json").write_text(json.dumps(answer))
        return Result.of(answer, run.seconds, run.megabytes)

    def run_peer(self, case: Case, peer: str) -> Result:
        """The time is the solver's own, without that of building its model."""
        instance = self.scratch / "for-peer.json"
        instance.write_text(timed([gramsat(), "convert", *case.instance]).out)
        seconds = case.patience * self.seconds
        run = timed([*peer_command(peer), instance, "--seconds", seconds], 2 * seconds + 120)
        if run.code:
            print(f"{peer} on {case.name}: exit {run.code}: {run.err.strip()[-200:]}", file=sys.stderr)
            return Result()
        answer = run.json()
        if answer["status"] == "feasible":
            # Short of the optimum, a peer's variables for misses may be higher than its rows need.
            answer["objective"] = checked_cost(case.instance, answer)
        elif answer["rows"]:
            verify(case.instance, answer)
        return Result.of(answer, answer["seconds"], run.megabytes)

    def compare(self, cases: list[Case], peer: str | None) -> None:
        """Prints a line for each case, with gramsat beside the released program and a peer, and then a summary."""
        rivals = [*(["released"] if self.released else []), *([peer] if peer and not self.alone else [])]
        facts = [f"{rival} {fact}" for rival in rivals for fact in ("cost", "bound", "s")]
        print(heading("instance", "best known", "status", "cost", "bound", "s", "MB", *facts))
        results: dict[str, list[Result]] = {name: [] for name in ["gramsat", *rivals]}
        for case in cases:
            ours = self.run(case)
            theirs = [
                self.run(case, self.released) if each == "released" else self.run_peer(case, each) for each in rivals
            ]
            check_agreement(case, [ours, *theirs])
            for own, result in zip(results.values(), [ours, *theirs], strict=True):
                own.append(result)
            cells = [cell for other in theirs for cell in (other.objective, other.bound, other.seconds)]
            own_cells = [ours.status, ours.objective, ours.bound, ours.seconds, ours.megabytes]
            print(row([case.name, case.best, *own_cells, *cells]), flush=True)
        print()
        for name, own in results.items():
            print(f"{name}: {self.summary(cases, own)}")
        if self.plot:
            times = {name: [run.seconds or 0 for run in own if run.is_settled] for name, own in results.items()}
            self.plot.write_text(cactus(times))

    def summary(self, cases: list[Case], results: list[Result]) -> str:
        pairs = list(zip(cases, results, strict=True))
        times = [own.seconds if own.is_settled and own.seconds else case.patience * self.seconds for case, own in pairs]
        gaps = [100 * (own.objective / case.best - 1) for case, own in pairs if case.best and own.objective is not None]
        text = f"{sum(own.is_settled for own in results)} of {len(cases)} settled"
        text += f", in {statistics.geometric_mean(times):.3f} s in geometric mean with the others at the limit"
        return text + (
            f"; {len(gaps)} costs are {statistics.fmean(gaps):+.2f}% from the best known on average" if gaps else ""
        )


def check_agreement(case: Case, results: list[Result]) -> None:
    """No one may prove what another's checked roster refutes."""
    for found in (result for result in results if result.rows):
        for other in results:
            is_comparable = len(other.rows) == len(found.rows) and other.bound is not None
            if other.status == "infeasible" or (is_comparable and (other.bound or 0) > (found.objective or 0)):
                raise RuntimeError(
                    f"{case.name}: a roster at {found.objective} refutes {other.status}, bound {other.bound}"
                )
