"""The benchmarks of the priced search."""

from __future__ import annotations

import json
from pathlib import Path
from xml.etree import ElementTree

import from_inrc1
import from_inrc2
import generate_plan
from benchmarks.bench import PUBLISHED, Bench, Case
from benchmarks.random_models import Draw
from support.common import gramsat, timed

# From the benchmark's site, schedulingbenchmarks.org.
NURSES = {
    "1": 607, "2": 828, "3": 1001, "4": 1716, "7": 1056, "10": 4631,
    "13": 1348, "15": 3828, "16": 3225, "20": 4769, "22": 30241, "24": 40439,
}  # fmt: skip


def paper(bench: Bench) -> None:
    """The papers' 17 instances, beside HiGHS on the flow model."""
    bench.compare([Case(name, bench.shoe(name, PUBLISHED[name][0])) for name in bench.chosen(PUBLISHED)], "HiGHS")


def large(bench: Bench) -> None:
    """The 40 instances with 3 to 10 activities: the fewest employees, then the least work."""
    names = bench.chosen(f"{activities}_{number}" for activities in range(3, 11) for number in range(1, 6))
    bench.compare([Case(name, bench.shoe(name, "min")) for name in names], None)


def crowd(bench: Bench) -> None:
    """Ten times the demand of shoe_2_4."""
    instance = json.loads(timed([gramsat(), "convert", *bench.shoe("2_4", "min")]).out)
    for counts in instance["constraints"][1]["demand"].values():
        counts[:] = [10 * count for count in counts]
    bench.compare([Case("2_4 times 10", [bench.write("crowd.json", instance)])], None)


def nurses(bench: Bench) -> None:
    """Nurse rostering, beside HiGHS. The largest instance gets ten times as long."""
    cases = [
        Case(name, [bench.path("nurses", f"Instance{name}.txt")], NURSES.get(name), 10 if name == "24" else 1)
        for name in bench.chosen(NURSES)
    ]
    bench.compare(cases, "HiGHS")


def inrc1(bench: Bench) -> None:
    """The cases of the first nurse rostering competition in inrc1.tsv, beside HiGHS."""
    best, cases = bench.best_known("inrc1.tsv"), []
    for name in bench.chosen(best):
        ward = from_inrc1.Ward(ElementTree.parse(bench.path("inrc1", f"{name}.xml")).getroot())
        cases.append(Case(name, [bench.write(f"{name}.json", ward.instance())], best.get(name)))
    bench.compare(cases, "HiGHS")


def inrc2(bench: Bench) -> None:
    """The cases of the second nurse rostering competition in inrc2.tsv, beside HiGHS."""
    best, cases = bench.best_known("inrc2.tsv"), []
    for name in bench.chosen(best):
        instance = from_inrc2.Case(bench.path("inrc2"), name).instance()
        cases.append(Case(name, [bench.write(f"{name}.json", instance)], best.get(name)))
    bench.compare(cases, "HiGHS")


def retail(bench: Bench) -> None:
    """The retail files in retail.tsv. Those longer than a week get five times as long."""
    best = bench.best_known("retail.tsv")
    cases = [
        Case(name, [bench.path("retail", f"{name}.txt")], best.get(name), 1 if name.split("_")[1] == "7" else 5)
        for name in bench.chosen(best)
    ]
    bench.compare(cases, None)


def plans(bench: Bench) -> None:
    """Synthetic plans, named KIND_PEOPLE_DAYS. CP-SAT runs on wards, which need no grammar."""
    for name in bench.chosen(["shop_10_7", "bar_14_7", "shop_60_7", "centre_30_14", "ward_24_28"]):
        kind, people, days = name.split("_")
        folder = generate_plan.write(bench.scratch / name, kind, int(people), int(days))
        bench.compare([Case(name, [folder])], "CP-SAT" if kind == "ward" else None)


def random(bench: Bench) -> None:
    """300 small, synthetic models with rules across rows, beside CP-SAT."""
    seeds = bench.chosen(map(str, range(300)))
    bench.compare([Case(seed, [bench.write(f"{seed}.json", Draw(int(seed)).model())]) for seed in seeds], "CP-SAT")


def files(bench: Bench) -> None:
    """The instances that --only names, beside CP-SAT."""
    if not bench.only:
        raise SystemExit("name the files with --only")
    bench.compare([Case(Path(path).name.split(".")[0], [path]) for path in bench.only], "CP-SAT")
