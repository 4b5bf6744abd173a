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

from automata import written

OFF = "off"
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
    runs = {OFF: rota.rest, **dict(zip(rota.shifts, rota.runs, strict=True))}
    forbidden = {(rota.shifts[before - 1], rota.shifts[after - 1], gap) for before, after, gap in rota.forbidden}
    # The symbol, its run, the run of work, and on a first day off the shift before it.
    State = tuple[str, int, int, str]

    def move(state: State, symbol: str) -> tuple[State, int] | None:
        last, run, worked, before = state
        run_on, work_on = run + 1 if symbol == last else 1, 0 if symbol == OFF else worked + 1
        is_short = (symbol != last and run < runs[last][0]) or (symbol == OFF and 0 < worked < rota.work[0])
        is_long = run_on > runs[symbol][1] or work_on > rota.work[1]
        if is_short or is_long or (last, symbol, False) in forbidden or (before, symbol, True) in forbidden:
            return None
        return (symbol, run_on, work_on, last if symbol == OFF else OFF), 0

    return {"automaton": written([(OFF, 1, 0, shift) for shift in rota.shifts], list(runs), move)}


def instance(rota: Rota) -> dict[str, Any]:
    if len(rota.demand) != len(rota.shifts) * rota.days:
        raise ValueError(f"{len(rota.shifts)} shifts on {rota.days} days cannot have {len(rota.demand)} requirements")
    demand = {shift: rota.demand[at * rota.days :][: rota.days] for at, shift in enumerate(rota.shifts)}
    return {
        "alphabet": [OFF, *rota.shifts],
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
