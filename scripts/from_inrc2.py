#!/usr/bin/env python3
"""Prints a case of the second nurse rostering competition (INRC-II) as an instance, with all its weeks at once.

A case is named as in the literature: n030w4_1_6-2-9-1 is the scenario n030w4, history 1, and weeks 6, 2, 9 and 1.
The rules and weights are those of Ceschia, Dang, De Causmaecker, Haspeslagh and Schaerf (2019). A symbol is `off`
or `Shift/Skill`.
"""

from __future__ import annotations

import argparse
import json
import re
from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

Json = dict[str, Any]
Range = tuple[int, int]
WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
# The cost of each day or person by which a rule is missed.
COVER, SHIFT_RUN, WORK_RUN, REQUEST, WEEKEND, TOTAL = 30, 15, 30, 10, 30, 20


@dataclass
class Contract:
    total: Range
    work: Range
    rest: Range
    weekends: int
    wants_whole_weekends: bool


@dataclass
class Nurse:
    contract: Contract
    skills: list[str]
    # The last shift and whether it was work, each with the length of its run.
    last_shift: tuple[str, int] = ("off", 0)
    last_work: tuple[str, int] = ("off", 0)
    days_worked: int = 0
    weekends_worked: int = 0
    unwanted: set[tuple[int, str]] = field(default_factory=set)


def sections(path: Path) -> dict[str, list[list[str]]]:
    """The lines under each heading, as words. Brackets and commas only separate words."""
    found: dict[str, list[list[str]]] = defaultdict(list)
    for block in re.split(r"\n\s*\n", path.read_text().strip()):
        title, *lines = (re.sub(r"[(),]", " ", line).split() for line in block.splitlines())
        found[title[0]] = lines
    return found


def pairs(words: list[str]) -> list[Range]:
    return [(int(low), int(high)) for low, high in zip(words[::2], words[1::2], strict=True)]


def shift_of(symbol: str) -> str:
    return symbol.split("/")[0]


class Case:
    def __init__(self, folder: Path, name: str) -> None:
        parts = re.fullmatch(r"(\w+?)_(\d+)_(\d+(?:-\d+)*)", name)
        if not parts:
            raise ValueError("a case is named SCENARIO_HISTORY_WEEKS, such as n030w4_1_6-2-9-1")
        scenario, weeks = parts[1], parts[3].split("-")
        folder = folder / scenario if (folder / scenario).is_dir() else folder
        self.days = 7 * len(weeks)
        self.cover: dict[str, list[Range]] = defaultdict(list)
        self.read_scenario(sections(folder / f"Sc-{scenario}.txt"))
        self.read_history(sections(folder / f"H0-{scenario}-{parts[2]}.txt"))
        for week, number in enumerate(weeks):
            self.read_week(sections(folder / f"WD-{scenario}-{number}.txt"), 7 * week)
        if not self.nurses or not self.cover:
            raise ValueError("the files have no NURSES or no REQUIREMENTS")

    def read_scenario(self, file: dict[str, list[list[str]]]) -> None:
        self.runs = {shift: pairs(limits)[0] for shift, *limits in file["SHIFT_TYPES"]}
        self.forbidden = {shift: after for shift, _, *after in file["FORBIDDEN_SHIFT_TYPES_SUCCESSIONS"]}
        contracts = {}
        for name, *numbers in file["CONTRACTS"]:
            total, work, rest, (weekends, whole) = pairs(numbers)
            contracts[name] = Contract(total, work, rest, weekends, whole > 0)
        self.nurses = {name: Nurse(contracts[contract], skills) for name, contract, _, *skills in file["NURSES"]}

    def read_history(self, file: dict[str, list[list[str]]]) -> None:
        for name, days, weekends, shift, same, work, rest in file["NURSE_HISTORY"]:
            nurse = self.nurses[name]
            nurse.days_worked, nurse.weekends_worked = int(days), int(weekends)
            nurse.last_shift = ("off", 1) if shift == "None" else (shift, int(same))
            nurse.last_work = ("off", int(rest)) if shift == "None" else ("work", int(work))

    def read_week(self, file: dict[str, list[list[str]]], monday: int) -> None:
        for shift, skill, *numbers in file["REQUIREMENTS"]:
            self.cover[f"{shift}/{skill}"] += pairs(numbers)
        for name, shift, weekday in file["SHIFT_OFF_REQUESTS"]:
            day = monday + WEEKDAYS.index(weekday)
            self.nurses[name].unwanted |= {(day, own) for own in (self.runs if shift == "Any" else [shift])}

    def symbols_of(self, shift: str) -> list[str]:
        return [symbol for symbol in self.cover if shift in ("work", shift_of(symbol))] or ["off"]

    def runs_rule(self, stretch: Json, last: tuple[str, int], weight: int) -> Json:
        """Runs pay for the days by which they miss their limits. The last run may be short."""
        kind, length = last
        before = self.symbols_of(kind)[:1] * length
        return {"stretch": {**stretch, "before": before, "open": "end"}, "under": weight, "over": weight}

    def changes(self) -> list[list[str]]:
        kinds = ["off", *self.runs]
        return [[first, then] for first in kinds for then in kinds if then not in self.forbidden.get(first, [])]

    def rules(self, nurse: Nurse) -> list[Json]:
        contract = nurse.contract
        skilled = ["off", *(symbol for symbol in self.cover if symbol.split("/")[1] in nurse.skills)]
        fewest, most = (max(days - nurse.days_worked, 0) for days in contract.total)
        weekends = max(contract.weekends - nurse.weekends_worked, 0)
        split = {"matches": {"regex": "(work off | off work)[in weekend]", "max": 0}, "over": WEEKEND}
        return [
            {"domains": [skilled] * self.days},
            self.runs_rule({"lengths": self.runs, "changes": self.changes()}, nurse.last_shift, SHIFT_RUN),
            self.runs_rule({"lengths": {"work": contract.work, "off": contract.rest}}, nurse.last_work, WORK_RUN),
            *([split] if contract.wants_whole_weekends else []),
            {"matches": {"regex": "(work . | . work)[in weekend]", "max": weekends}, "over": WEEKEND},
            {"among": {"symbols": ["work"], "min": fewest, "max": most}, "under": TOTAL, "over": TOTAL},
        ]

    def requests(self, nurse: Nurse) -> Json:
        return {
            symbol: [REQUEST if (day, shift_of(symbol)) in nurse.unwanted else 0 for day in range(self.days)]
            for symbol in self.cover
        }

    def instance(self) -> Json:
        least, wanted = (
            {symbol: [day[side] for day in days] for symbol, days in self.cover.items()} for side in (0, 1)
        )
        own = [{**rule, "on": {"rows": [name]}} for name, nurse in self.nurses.items() for rule in self.rules(nurse)]
        return {
            "alphabet": ["off", *self.cover],
            "sets": {kind: self.symbols_of(kind) for kind in ["work", *self.runs]},
            "windows": {"weekend": [[saturday, saturday + 1] for saturday in range(6, self.days, 7)]},
            "length": self.days,
            "rows": list(self.nurses),
            "constraints": [*own, {"demand": least}, {"demand": wanted, "under": COVER}],
            "minimize": [
                {"costs": self.requests(nurse), "on": {"rows": [name]}} for name, nurse in self.nurses.items()
            ],
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path, help="holds the scenario's files, or a folder for each scenario")
    parser.add_argument("case")
    args = parser.parse_args()
    try:
        print(json.dumps(Case(args.folder, args.case).instance()))
    except KeyError as error:
        parser.exit(1, f"{args.folder}, {args.case}: {error} is not defined in the scenario\n")
    except (OSError, ValueError) as error:
        parser.exit(1, f"{args.folder}, {args.case}: {error}\n")


if __name__ == "__main__":
    main()
