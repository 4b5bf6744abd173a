#!/usr/bin/env python3
"""Prints a file of the first nurse rostering competition (INRC-I, 2010) as an instance.

The problem is that of Haspeslagh, De Causmaecker, Schaerf and Stølevik (2014): cover is exact, and every other rule has
a weight. The costs are the ones that published results use, in which a night before a free weekend is free of charge.
"""

from __future__ import annotations

import argparse
import itertools
import json
from collections import defaultdict
from datetime import date, timedelta
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

Json = dict[str, Any]
OFF, WORK = "off", "any_shift"


def child(parent: Element, path: str) -> Element:
    found = parent.find(path)
    if found is None:
        raise ValueError(f"<{parent.tag}> has no <{path}>")
    return found


def value(parent: Element, path: str = ".") -> str:
    return (child(parent, path).text or "").strip()


def weight(contract: Element, rule: str) -> int:
    """0 for a rule that is absent or switched off."""
    element = contract.find(rule)
    if element is None or element.get("on", value(element)) not in ("1", "true"):
        return 0
    return int(element.get("weight", "1"))


def soft_range(contract: Element, rule: str) -> tuple[int, int, Json]:
    """The least, the most, and what a miss costs on each side."""
    under, over = weight(contract, f"Min{rule}"), weight(contract, f"Max{rule}")
    least = int(value(contract, f"Min{rule}")) if under else 0
    most = int(value(contract, f"Max{rule}")) if over else 10_000
    return least, most, {"under": under, "over": over}


def penalised(name: str, regex: str, cost: int) -> list[Json]:
    return [{"name": name, "matches": {"regex": regex, "max": 0}, "over": cost}] if cost else []


class Ward:
    def __init__(self, root: Element) -> None:
        self.root = root
        self.start = date.fromisoformat(value(root, "StartDate"))
        days = (date.fromisoformat(value(root, "EndDate")) - self.start).days + 1
        self.weekdays = [f"{self.start + timedelta(day):%A}" for day in range(days)]
        self.shifts = {shift.attrib["ID"]: shift for shift in child(root, "ShiftTypes")}
        self.nurses = list(child(root, "Employees"))
        self.patterns = {pattern.attrib["ID"]: pattern for pattern in root.iterfind("Patterns/Pattern")}

    def positions(self, weekday: str) -> list[int]:
        return [position for position, name in enumerate(self.weekdays, 1) if name == weekday]

    def windows(self) -> Json:
        return {name: [[position, position] for position in self.positions(name)] for name in set(self.weekdays)}

    def day(self, element: Element) -> int:
        day = (date.fromisoformat(value(element, "Date")) - self.start).days
        if not 0 <= day < len(self.weekdays):
            raise ValueError(f"{value(element, 'Date')} is outside the period")
        return day

    def cover(self) -> Json:
        needed = {shift: [0] * len(self.weekdays) for shift in self.shifts}
        for entry in [*self.root.iter("DayOfWeekCover"), *self.root.iter("DateSpecificCover")]:
            is_weekly = entry.tag == "DayOfWeekCover"
            positions = self.positions(value(entry, "Day")) if is_weekly else [self.day(entry) + 1]
            for cover, position in itertools.product(entry.iter("Cover"), positions):
                needed[value(cover, "Shift")][position - 1] = int(value(cover, "Preferred"))
        return {"name": "cover", "demand": needed, "exact": True}

    def run_rules(self, contract: Element) -> list[Json]:
        least, most, costs = soft_range(contract, "NumAssignments")
        rules = [{"name": "shifts", "among": {"symbols": [WORK], "min": least, "max": most}, **costs}]
        for kind, rule in [(WORK, "ConsecutiveWorkingDays"), (OFF, "ConsecutiveFreeDays")]:
            least, most, costs = soft_range(contract, rule)
            rules.append({"name": f"runs of {kind}", "stretch": {"lengths": {kind: [least, most]}}, **costs})
        return rules

    def weekend(self, contract: Element) -> list[str]:
        return [f"{name}day" for name in value(contract, "WeekendDefinition").split("day")[:-1]]

    def within_weekends(self, contract: Element) -> list[Json]:
        """Each stretch of work pays for the other days of its weekend, and so does each kind of shift."""
        names = self.weekend(contract)
        broken, mixed = weight(contract, "CompleteWeekends"), weight(contract, "IdenticalShiftTypesDuringWeekend")

        def priced(word: tuple[str, ...]) -> str:
            worked = [symbol for symbol in word if symbol != OFF]
            stretches = sum(is_work for is_work, _ in itertools.groupby(word, lambda symbol: symbol != OFF))
            cost = broken * (stretches * len(word) - len(worked)) + mixed * (len(set(worked)) * len(word) - len(worked))
            return "(" + " ".join(f"'{symbol}'" for symbol in word) + f")[cost {cost}]"

        words = itertools.product([OFF, *self.shifts], repeat=len(names))
        every = {"length": len(names), "step": 7, "start": self.positions(names[0])[0]}
        return [{"name": "weekends", "regex": " | ".join(map(priced, words)), "every": every}] if broken + mixed else []

    def runs_of_weekends(self, contract: Element) -> list[Json]:
        names = self.weekend(contract)
        least, most, costs = soft_range(contract, "ConsecutiveWorkingWeekends")
        firsts = self.positions(names[0])
        worked = f"(({OFF}* {WORK} .*)[len {len(names)}])"
        on_its_days, gap = f"[in {names[0]}]", f".{{{7 - len(names)}}}"
        later = " ".join(["."] * (len(names) - 1))
        any_work = f"({WORK}{on_its_days} {later} | {OFF}{on_its_days} ({OFF}* {WORK} .*)[len {len(names) - 1}])"
        free = f"({OFF}{on_its_days} {OFF}{{{len(names) - 1}}})"
        rules = penalised(
            "weekends in a row", f"{any_work} ({gap} {worked}){{{most}}}", costs["over"] * (most < len(firsts))
        )
        # A run that is too short by k matches k of these.
        for longest in range(1, least):
            opening = f"({free} {gap} {worked} | {worked}[start {firsts[0]}])"
            run = f"{opening} ({gap} {worked}){{0,{longest - 1}}}"
            regex = f"{run} {gap} {free} | ({run})[end {firsts[-1] + len(names) - 1}]"
            rules += penalised("too few weekends in a row", regex, costs["under"])
        return rules

    def pattern(self, pattern: Element) -> list[Json]:
        entries = [(value(entry, "ShiftType"), value(entry, "Day")) for entry in child(pattern, "PatternEntries")]
        symbols = [{"None": OFF, "Any": WORK}.get(shift, f"'{shift}'") for shift, _ in entries]
        first = symbols[0] + ("" if entries[0][1] == "Any" else f"[in {entries[0][1]}]")
        # A free day and then `Any Any` is work on either of those days.
        is_any_work = symbols[0] == OFF and set(symbols[1:]) == {WORK}
        rest = f"({OFF}* {WORK} .*)[len {len(symbols) - 1}]" if is_any_work else " ".join(symbols[1:])
        return penalised(f"pattern {pattern.attrib['ID']}", f"{first} {rest}", int(pattern.get("weight", "1")))

    def contract(self, contract: Element) -> list[Json]:
        if weight(contract, "MaxWorkingWeekendsInFourWeeks"):
            raise ValueError("no published file limits the weekends in four weeks, and this converter cannot")
        rules = [*self.run_rules(contract), *self.within_weekends(contract), *self.runs_of_weekends(contract)]
        for name in contract.iterfind("UnwantedPatterns/Pattern"):
            rules += self.pattern(self.patterns[value(name)])
        rows = [row for row, nurse in enumerate(self.nurses, 1) if value(nurse, "ContractID") == contract.attrib["ID"]]
        return [{**rule, "on": {"rows": rows}} for rule in rules if rows]

    def wishes(self, nurse: Element) -> Json:
        """The costs of a nurse's requests, and of shifts whose skills the nurse lacks."""
        costs: dict[str, list[int]] = defaultdict(lambda: [0] * len(self.weekdays))
        contract = child(self.root, f"Contracts/Contract[@ID='{value(nurse, 'ContractID')}']")
        skills = {value(skill) for skill in nurse.iter("Skill")}
        for name, shift in self.shifts.items():
            lacking = {value(skill) for skill in shift.iter("Skill")} - skills
            if cost := len(lacking) * weight(contract, "AlternativeSkillCategory"):
                costs[name] = [cost] * len(self.weekdays)
        for kind in ["DayOff", "DayOn", "ShiftOff", "ShiftOn"]:
            for request in self.root.iterfind(f"*/{kind}[EmployeeID='{nurse.attrib['ID']}']"):
                named = set(self.shifts) if kind.startswith("Day") else {value(request, "ShiftTypeID")}
                for symbol in sorted(named if kind.endswith("Off") else {OFF, *self.shifts} - named):
                    costs[symbol][self.day(request)] += int(request.get("weight", "1"))
        return dict(costs)

    def instance(self) -> Json:
        rules = [rule for contract in child(self.root, "Contracts") for rule in self.contract(contract)]
        wishes = [{"costs": self.wishes(nurse), "on": {"rows": [row]}} for row, nurse in enumerate(self.nurses, 1)]
        return {
            "alphabet": [OFF, *self.shifts],
            "sets": {WORK: list(self.shifts)},
            "windows": dict(sorted(self.windows().items())),
            "length": len(self.weekdays),
            "rows": [f"nurse {nurse.attrib['ID']}" for nurse in self.nurses],
            "clock": {"date": str(self.start), "minutes": 1440},
            "constraints": [self.cover(), *rules],
            "minimize": [entry for entry in wishes if entry["costs"]],
        }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("file", type=Path)
    args = parser.parse_args()
    try:
        print(json.dumps(Ward(ElementTree.parse(args.file).getroot()).instance()))
    except KeyError as error:
        parser.exit(1, f"{args.file}: {error} is not defined\n")
    except (OSError, ValueError, IndexError, ElementTree.ParseError) as error:
        parser.exit(1, f"{args.file}: {error}\n")


if __name__ == "__main__":
    main()
