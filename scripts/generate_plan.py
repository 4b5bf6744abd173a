#!/usr/bin/env python3
"""Writes a synthetic plan as a folder of CSV files. The same arguments always give the same plan."""

from __future__ import annotations

import argparse
import csv
import math
import random
from collections.abc import Iterator
from datetime import date, timedelta
from pathlib import Path

Rows = list[list[object]]
# The hours that each kind is open.
HOURS = {"shop": range(8, 21), "bar": range(17, 27), "centre": range(24), "ward": range(0)}
SHIFTS: Rows = [["Early", "06:00", "14:00"], ["Late", "14:00", "22:00"], ["Night", "22:00", "06:00"]]
CHOSEN: Rows = [
    ["time step", 15],
    ["shortest shift", 4],
    ["longest shift", 9],
    ["shortest task", 1],
    ["break after", 5],
    ["most days a week", 5],
]
NAMED: Rows = [
    ["most days in a row", 5],
    ["even Night", 2],
    ["on duty", 1, "senior"],
    ["whole weekends", "yes", "", 20],
]
# The demand comes to about this many hours a week for each person.
LOAD = 28


def day(number: int) -> date:
    return date(2027, 2, 1) + timedelta(number)


def hourly(kind: str, people: int, days: int, draw: random.Random) -> Iterator[list[object]]:
    hours = HOURS[kind]
    bell = [0.6 + math.sin(math.pi * (index + 0.5) / len(hours)) ** 2 for index in range(len(hours))]
    for number in range(days):
        for hour, height in zip(hours, bell, strict=True):
            needed = people * LOAD / 7 * height / sum(bell)
            counts = [round(needed * share * draw.uniform(0.85, 1.15)) for share in (0.65, 0.35)]
            yield [day(number + hour // 24), f"{hour % 24:02}:00", f"{(hour + 1) % 24:02}:00", *counts]


def sheets(kind: str, people: int, days: int, seed: int) -> dict[str, Rows]:
    draw, is_ward = random.Random(seed), kind == "ward"
    staff: Rows = [["Name", "Skills", "Min hours", "Max hours", "Wage", "Tags"]]
    requests: Rows = [["Name", "Date", "Request", "Weight"]]
    for number in range(people):
        name, skills = f"Staff {number + 1}", "" if is_ward else draw.choice(["", "", "Front"])
        staff.append(
            [name, skills, draw.choice([16, 24]), 40, draw.randint(130, 190) / 10, "senior" * (number % 3 == 0)]
        )
        requests += [[name, day(own), "off", draw.choice(["", 30])] for own in draw.sample(range(days), days // 7)]
    rules: Rows = [["Rule", "Value", "Who", "Weight"], *(NAMED if is_ward else CHOSEN)]
    plan = {"staff": staff, "requests": requests, "rules": rules}
    if not is_ward:
        return {**plan, "demand": [["Date", "From", "To", "Front", "Back"], *hourly(kind, people, days, draw)]}
    shares = list(zip(SHIFTS, (0.42, 0.36, 0.22), strict=True))
    cover = [[day(own), shift[0], round(people * LOAD / 56 * share)] for own in range(days) for shift, share in shares]
    return {**plan, "shifts": [["Shift", "From", "To"], *SHIFTS], "demand": [["Date", "Shift", "Care"], *cover]}


def write(folder: Path, kind: str, people: int, days: int, seed: int = 1) -> Path:
    return write_sheets(folder, sheets(kind, people, days, seed))


def write_sheets(folder: Path, plan: dict[str, Rows]) -> Path:
    folder.mkdir(parents=True, exist_ok=True)
    for name, rows in plan.items():
        with (folder / f"{name}.csv").open("w", newline="") as file:
            csv.writer(file).writerows(rows)
    return folder


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--kind", choices=HOURS, default="shop", help="a centre is open round the clock")
    parser.add_argument("--people", type=int, default=10)
    parser.add_argument("--days", type=int, default=7)
    parser.add_argument("--seed", type=int, default=1)
    write(**vars(parser.parse_args()))


if __name__ == "__main__":
    main()
