"""Synthetic plans that use ten or more rules at once, as on-call teams, wards and restaurants keep them."""

from __future__ import annotations

import itertools
import json
import random
import re
from collections.abc import Callable
from pathlib import Path

from benchmarks.bench import Bench
from generate_plan import Rows, day, write_sheets
from support.common import gramsat, heading, row, timed, verify

Sheets = dict[str, Rows]
RULES: list[object] = ["Rule", "Value", "Who", "Weight"]
REQUESTS: list[object] = ["Name", "Date", "Until", "Request", "From", "To", "Weight"]
WEEKDAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


def dates(days: int) -> Rows:
    return [["first day", day(0)], ["last day", day(days - 1)]]


def leave(name: str, days: int, length: int, draw: random.Random) -> list[object]:
    first = draw.randrange(days - length)
    return [name, day(first), day(first + length - 1), "leave"]


def on_call(people: int, days: int, draw: random.Random) -> Sheets:
    names = [f"Doctor {number + 1}" for number in range(people)]
    staff: Rows = [[name, draw.choice([1, 1, 1, 0.8, 0.6]), draw.randrange(2), draw.randrange(2)] for name in names]
    requests: Rows = [leave(name, days, draw.choice([5, 7, 14]), draw) for name in names]
    requests += [[name, draw.choice(WEEKDAYS[:5]), "", "off", "", "", 10] for name in draw.sample(names, people // 3)]
    requests += [[name, day(draw.randrange(days)), "", "not Call", "", "", 25] for name in names for _ in range(3)]
    requests += [[name, day(-1 - ago), "", "Call"] for ago, name in enumerate(names[:4])]
    rules: Rows = [
        ["days between Call", 3],
        ["days off after Call", 1],
        ["most Call a week", 2],
        ["fewest Call", 3],
        ["most weekends in a row", 1],
        ["weekend", "Fri-Sun"],
        ["rest before leave", 0],
        ["never", "Call off{3} Call", "", 5],
        ["even Call", 1],
        ["even weekends", 1],
    ]
    return {
        "shifts": [["Shift", "From", "To"], ["Call", "08:00", "08:00"]],
        "demand": [["Date", "Call"], ["daily", 1]],
        "staff": [["Name", "FTE", "Call so far", "weekends so far"], *staff],
        "requests": [REQUESTS, *requests],
        "rules": [RULES, *dates(days), *rules],
    }


def ward(people: int, days: int, draw: random.Random) -> Sheets:
    staff: Rows = [["Name", "Skills", "Min hours", "Max hours", "Wage"]]
    requests: Rows = [REQUESTS]
    for number in range(people):
        name = f"Staff {number + 1}"
        is_nurse = number % 2 == 0
        part = draw.choice([1, 1, 0.8, 0.6])
        wage = draw.choice([22, 24, 26] if is_nurse else [14, 15, 16])
        staff.append([name, "" if is_nurse else "Aide", 30 * part, 37.5 * part, wage])
        requests += [leave(name, days, 5, draw)] * (number % 3 == 0)
        requests += [
            [name, day(when), "", draw.choice(["off", "not Night", "Early"]), "", "", 30]
            for when in draw.sample(range(days), 3)
        ]
        last = draw.choice(["off", "off", "Early", "Late", "Night"])
        requests += [[name, day(-2), day(-1), last]]
    cover: Rows = [["Date", "Shift", "Role", "Required", "Preferred"]]
    for shift, share in [("Early", 0.1), ("Late", 0.08), ("Night", 0.065)]:
        for role in ["Nurse", "Aide"]:
            needed = round(share * people)
            cover += [["Mon-Fri", shift, role, needed, needed + (shift == "Early")], ["Sat-Sun", shift, role, needed]]
    rules: Rows = [
        ["average hours over", 2],
        ["most hours a week", 45],
        ["leave hours", 7.5],
        ["weekly rest", 35],
        ["most days in a row", 5],
        ["most Night in a row", 3],
        ["fewest Night in a row", 2, "", 40],
        ["days off after Night", 2],
        ["never", "off work off", "", 20],
        ["most weekends in a row", 2],
        ["rest before leave", 0],
        ["cost of missing preferred", 20],
    ]
    shifts: Rows = [
        ["Shift", "From", "To", "Break"],
        ["Early", "07:00", "15:00", 30],
        ["Late", "14:00", "22:00", 30],
        ["Night", "22:00", "07:00", 90],
    ]
    return {
        "shifts": shifts,
        "demand": cover,
        "staff": staff,
        "requests": requests,
        "rules": [RULES, *dates(days), *rules],
    }


def restaurant(people: int, days: int, draw: random.Random) -> Sheets:
    staff: Rows = [["Name", "Skills", "Min hours", "Max hours", "Wage", "Tags"]]
    requests: Rows = [REQUESTS]
    for number in range(people):
        name = f"Staff {number + 1}"
        is_student = number % 4 == 3
        skills = ["Kitchen", "Floor", "", "Floor"][number % 4]
        hours = [0, 20] if is_student else [draw.choice([16, 24]), 40]
        staff.append([name, skills, *hours, draw.randint(24, 36) / 2, "student" * is_student])
        if is_student:
            requests += [[name, "Mon-Fri", "", "available", "17:00", "23:00"], [name, "Sat-Sun", "", "available"]]
        else:
            requests += [
                [name, draw.choice(WEEKDAYS), "", draw.choice(["off", "leave"]), "", "", draw.choice(["", 40])]
            ]
    cover: Rows = [["Date", "From", "To", "Kitchen", "Floor"]]
    periods = [
        ("10:00", "11:30", 2, 1),
        ("11:30", "14:30", 3, 4),
        ("14:30", "17:30", 1, 1),
        ("17:30", "21:30", 3, 4),
        ("21:30", "23:00", 1, 2),
    ]
    for when, busy in [("Mon-Thu", 1.0), ("Fri-Sun", 1.3)]:
        cover += [
            [when, start, end, *(round(busy * count * people / 20) for count in counts)]
            for start, end, *counts in periods
        ]
    rules: Rows = [
        ["time step", 30],
        ["shortest shift", 3],
        ["longest shift", 10],
        ["shortest task", 1],
        ["split shifts", "2..4", "", 10],
        ["break after", 5],
        ["second break after", 9],
        ["shortest stretch", 2],
        ["paid breaks", "yes"],
        ["start step", 60, "student"],
        ["weekly rest", 35],
        ["most days a week", 5],
        ["never", "off work off", "", 5],
    ]
    return {"demand": cover, "staff": staff, "requests": requests, "rules": [RULES, *dates(days), *rules]}


KINDS: dict[str, Callable[[int, int, random.Random], Sheets]] = {
    "on-call": on_call,
    "ward": ward,
    "restaurant": restaurant,
}


def written(folder: Path, name: str) -> Path:
    """For a name KIND_PEOPLE_DAYS, which may end in _SEED."""
    kind, people, days, *seed = name.split("_")
    return write_sheets(folder / name, KINDS[kind](int(people), int(days), random.Random(int(seed[0]) if seed else 1)))


def programs(bench: Bench) -> dict[str, object]:
    return {"gramsat": gramsat(), **({"released": bench.released} if bench.released else {})}


def rotas(bench: Bench) -> None:
    """Synthetic plans with ten or more rules at once, named KIND_PEOPLE_DAYS: the first full rota, and the gap."""
    print(heading("plan", "program", "first full rota, s", "status", "cost", "gap, %", "s", "MB"))
    flags = ["--threads", str(bench.threads)] if bench.threads else []
    for name in bench.chosen(["on-call_12_91", "ward_30_42", "ward_90_31", "restaurant_20_7"]):
        plan = written(bench.scratch, name)
        for title, program in programs(bench).items():
            command = [program, "solve", plan, "--json", "--time-limit", bench.seconds, *flags]
            runs = [timed([*command, "--seed", seed]) for seed in range(bench.repeat)]
            run = sorted(runs, key=lambda run: run.seconds)[len(runs) // 2]
            answer = run.json()
            # An earlier release may read the plan's contracts otherwise.
            if title == "gramsat":
                verify([plan], answer)
            first = re.search(r"([\d.]+)s  best [\d.]+(, [\d.]+ h owed)?( |$)", run.err, re.MULTILINE)
            gap = 100 * (answer["objective"] - answer["bound"]) / max(1, answer["objective"])
            cost = None if answer["unfilled"] else float(answer["cost"])
            facts = [first and first[1], answer["status"], cost, gap, run.seconds, round(run.megabytes)]
            print(row([name, title, *facts]), flush=True)


def repairs(bench: Bench) -> None:
    """Somebody in such a ward falls ill for the day of a shift. Each name's rota is repaired after three absences."""
    print(heading("plan", "program", "who", "status", "days changed", "s"))
    for name, (title, program) in itertools.product(bench.chosen(["ward_30_28"]), programs(bench).items()):
        plan = written(bench.scratch / title, name)
        old = bench.scratch / "old.json"
        old.write_text(timed([program, "solve", plan, "--json", "--time-limit", bench.seconds]).out)
        requests = (plan / "requests.csv").read_text()
        for shift in random.Random(1).sample(json.loads(old.read_text())["shifts"], 3):
            (plan / "requests.csv").write_text(f"{requests}{shift['name']},{shift['start'][:10]},,sick\n")
            run = timed([program, "solve", plan, "--json", "--time-limit", bench.seconds, "--near", old])
            answer = run.json()
            if title == "gramsat":
                verify([plan], answer)
            print(row([name, title, shift["name"], answer["status"], len(answer["changed"]), run.seconds]), flush=True)
