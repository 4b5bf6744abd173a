#!/usr/bin/env python3
"""Prints a rotating roster of Musliu's benchmarks as an instance, from either public form of MiniZinc data.

Each row is a week. Everyone works the rows in turn, so the last day of the last row is followed by the first.
"""

from __future__ import annotations

import argparse
import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

OFF, WORK = "off", "any_shift"
Range = tuple[int, int]


class Data:
    """The assignments of a `.dzn` file."""

    def __init__(self, text: str) -> None:
        self.values = dict(re.findall(r"(\w+)\s*=([^;]*)", re.sub(r"%.*|/\*(?s:.*?)\*/", "", text)))

    def words(self, name: str) -> list[str]:
        """A value's entries, row by row, without the index sets of an `array2d`."""
        return re.findall(r'[^\s,|"\[\]()]+', self.values[name].rpartition("[")[2])

    def numbers(self, *names: str) -> list[int]:
        return [int(word) for name in names for word in self.words(name)]

    def range(self, low: str, high: str) -> Range:
        shortest, longest = self.numbers(low, high)
        return shortest, longest

    def ranges(self, low: str, high: str) -> list[Range]:
        return list(zip(self.numbers(low), self.numbers(high), strict=True))


@dataclass
class Rota:
    days: int
    weeks: int
    shifts: list[str]
    demand: list[int]
    runs: list[Range]
    rest: Range
    work: Range
    # Two shifts, counted from 1, and whether a single day off lies between them.
    forbidden: list[tuple[int, int, bool]]


def read(data: Data) -> Rota:
    if "nb_workers" in data.values:
        days, weeks = data.numbers("week_length", "nb_workers")
        gaps = [word == "true" for word in data.words("forbidden_daysoff")]
        return Rota(
            days,
            weeks,
            data.words("shift_name"),
            data.numbers("temp_req"),
            data.ranges("shift_block_min", "shift_block_max"),
            data.range("min_daysoff", "max_daysoff"),
            data.range("min_work", "max_work"),
            list(zip(data.numbers("forbidden_before"), data.numbers("forbidden_after"), gaps, strict=True)),
        )
    days, weeks = data.numbers("scheduleLength", "numberEmployees")
    lists = [(data.numbers("forbiddenShifts2"), False), (data.numbers("forbiddenShifts3"), True)]
    return Rota(
        days,
        weeks,
        data.words("shiftNames"),
        data.numbers("requirements"),
        data.ranges("minDaysShift", "maxDaysShift"),
        data.range("minDaysOff", "maxDaysOff"),
        data.range("minDaysWork", "maxDaysWork"),
        [(before, after, gap) for flat, gap in lists for before, after in zip(flat[::2], flat[1::2], strict=True)],
    )


def rules(rota: Rota) -> dict[str, Any]:
    runs = {OFF: rota.rest, WORK: rota.work, **dict(zip(rota.shifts, rota.runs, strict=True))}
    forbidden = [
        f"'{rota.shifts[before - 1]}' {OFF if has_gap else ''} '{rota.shifts[after - 1]}'"
        for before, after, has_gap in rota.forbidden
    ]
    patterns = [{"matches": {"regex": " | ".join(forbidden), "max": 0}}] if forbidden else []
    return {"and": [{"stretch": {"lengths": runs}}, *patterns]}


def instance(rota: Rota) -> dict[str, Any]:
    if len(rota.demand) != len(rota.shifts) * rota.days:
        raise ValueError(f"{len(rota.shifts)} shifts on {rota.days} days cannot have {len(rota.demand)} requirements")
    demand = {shift: rota.demand[at * rota.days :][: rota.days] for at, shift in enumerate(rota.shifts)}
    return {
        "alphabet": [OFF, *rota.shifts],
        "sets": {WORK: rota.shifts},
        "length": rota.days,
        "rows": rota.weeks,
        "constraints": [{"cyclic": rules(rota), "form": "ring", "on": "all"}, {"demand": demand, "exact": True}],
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    args = parser.parse_args()
    try:
        print(json.dumps(instance(read(Data(args.file.read_text())))))
    except KeyError as error:
        parser.exit(1, f"{args.file}: {error} is missing, so this is no rotating roster\n")
    except IndexError:
        parser.exit(1, f"{args.file}: a forbidden sequence names a shift that is not there\n")
    except (OSError, ValueError) as error:
        parser.exit(1, f"{args.file}: {error}\n")


if __name__ == "__main__":
    main()
