"""Writes a batch's results as CSV, a Markdown table and a cactus plot."""

from __future__ import annotations

import csv
import math
import re
import statistics
from collections import defaultdict
from dataclasses import dataclass
from pathlib import Path

from support.batch_verdicts import Record
from support.cactus import cactus
from support.common import heading, row

COLUMNS = ["instance", "configuration", "status", "objective", "bound", "seconds", "error"]
COLUMNS += ["seed", "variables", "clauses", "encode_seconds", "megabytes"]


@dataclass
class Median:
    """The middle of one configuration's runs on one instance. One that decides nothing ranks behind the others."""

    record: Record
    seconds: float
    # As PAR-2 counts it: twice the time limit where nothing is decided.
    penalised_seconds: float

    @staticmethod
    def of(runs: list[Record], limit: float) -> Median:
        ranked = sorted(runs, key=lambda run: (not run["is_decided"], run.get("seconds", math.inf)))
        wrong = [run for run in runs if run["status"] == "wrong"]
        record = wrong[0] if wrong else ranked[len(ranked) // 2]
        if not record["is_decided"]:
            return Median(record, record.get("seconds", 0.0), 2 * limit)
        seconds = statistics.median(run["seconds"] if run["is_decided"] else math.inf for run in runs)
        return Median(record, seconds, seconds)

    def __str__(self) -> str:
        if self.record["status"] in ("failed", "wrong"):
            return str(self.record["status"])
        cost = "" if self.record.get("objective") is None else f"{self.record['objective']}, "
        return f"{cost}{self.record['status']}, {three_figures(self.seconds)} s"


def three_figures(number: float) -> str:
    rounded = float(f"{number:.3g}")
    decimals = 2 - math.floor(math.log10(rounded)) if rounded else 0
    return f"{rounded:.{max(decimals, 0)}f}"


def wrong_runs(records: list[Record]) -> list[str]:
    wrong = [record for record in records if record["status"] == "wrong"]
    return [f"`{run['configuration']}` on {run['instance']}, seed {run['seed']}: {run['error']}" for run in wrong]


def medians(records: list[Record], limit: float) -> dict[str, dict[str, Median]]:
    """By configuration and instance."""
    runs: dict[str, dict[str, list[Record]]] = defaultdict(lambda: defaultdict(list))
    for record in records:
        runs[record["configuration"]][record["instance"]].append(record)
    return {
        name: {instance: Median.of(seeds, limit) for instance, seeds in column.items()} for name, column in runs.items()
    }


def decided_times(column: dict[str, Median]) -> list[float]:
    return [median.seconds for median in column.values() if median.record["is_decided"]]


def table(records: list[Record], columns: dict[str, dict[str, Median]]) -> str:
    lines = [heading("instance", *columns)]
    for instance in dict.fromkeys(record["instance"] for record in records):
        lines.append(row([instance, *(column.get(instance) for column in columns.values())]))
    lines.append(row(["decided", *(len(decided_times(column)) for column in columns.values())]))
    scores = [statistics.mean(median.penalised_seconds for median in column.values()) for column in columns.values()]
    lines.append(row(["PAR-2", *map(three_figures, scores)]))
    if wrong := wrong_runs(records):
        lines += ["", "These runs are wrong:", *(f"- {line}" for line in wrong)]
    return "\n".join(lines) + "\n"


def inert(value: object) -> object:
    """Text with an apostrophe wherever a spreadsheet could see a formula begin, in any locale."""
    return re.sub(r"(^|[;\t\r\n])(?=[\s\"]*[=+@-])", r"\1'", value) if isinstance(value, str) else value


def write(records: list[Record], limit: float, folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    with (folder / "results.csv").open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, COLUMNS, extrasaction="ignore")
        writer.writeheader()
        writer.writerows({key: inert(value) for key, value in record.items()} for record in records)
    columns = medians(records, limit)
    (folder / "results.md").write_text(table(records, columns))
    (folder / "cactus.svg").write_text(cactus({name: decided_times(column) for name, column in columns.items()}))
