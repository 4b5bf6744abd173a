"""Synthetic problems that are not rosters, each in two spellings, by default and by three other ways."""

from __future__ import annotations

import itertools
import random
from typing import Any

from benchmarks.bench import Bench, Case
from support.common import heading, row, solve

Json = dict[str, Any]


def round_robin(teams: int, spelling: str) -> Json:
    """Each team meets each other once, with as few pairs of home games or of away games in a row as can be."""
    everyone, rounds = range(1, teams + 1), teams - 1
    rules: list[Json] = []
    for team in everyone:
        for other in everyone:
            count = int(other != team)
            meetings = {"symbols": [f"h{other}", f"a{other}"], "min": count, "max": count}
            rules.append({"among": meetings, "on": {"rows": [team]}})
    for (team, other), at in itertools.product(itertools.combinations(everyone, 2), range(1, rounds + 1)):
        games = f"h{other} a{team} | a{other} h{team} | [^h{other} a{other}] [^h{team} a{team}]"
        rules.append({"regex": games, "on": {"cells": [[team, at], [other, at]]}})
    if spelling == "matches":
        rules.append({"matches": {"regex": "home home | away away", "max": 0}, "over": 1})
    else:
        rules += [
            {"among": {"symbols": [side], "max": 1}, "over": 1, "every": {"length": 2, "step": 1}}
            for side in ("home", "away")
        ]
    sets = {"home": [f"h{team}" for team in everyone], "away": [f"a{team}" for team in everyone]}
    return {
        "alphabet": sets["home"] + sets["away"],
        "sets": sets,
        "length": rounds,
        "rows": teams,
        "constraints": rules,
    }


def unit_commitment(units: int, hours: int, spelling: str) -> Json:
    """Power units with least runs and start-up costs meet a load in each hour."""
    draw = random.Random(1)
    capacities = [draw.randint(20, 200) for _ in range(units)]
    rules: list[Json] = []
    costs = []
    for unit, capacity in enumerate(capacities, 1):
        on, least, start_up = {"rows": [unit]}, draw.randint(2, 5), draw.randint(1, 6) * capacity
        costs.append({"costs": {"on": capacity + draw.randint(0, capacity)}, "on": on})
        if spelling == "regex":
            rules.append(
                {
                    "regex": f"off* (on{{{least},}}[cost {start_up}] (off{{2,}} on{{{least},}}[cost {start_up}])* off*)?",
                    "on": on,
                }
            )
        else:
            rules.append({"stretch": {"lengths": {"on": [least, hours]}}, "on": on})
            rules.append({"matches": {"regex": "on off on", "max": 0}, "on": on})
            rules.append({"matches": {"regex": "off on", "max": 0, "before": ["off"]}, "over": start_up, "on": on})
    for hour in range(hours):
        load = int(sum(capacities) * (0.35 + 0.03 * min(hour % 24, 24 - hour % 24) + 0.05 * draw.random()))
        rules.append({"linear": {"weights": {"on": capacities}, "min": load}, "on": {"columns": [hour + 1]}})
    return {"alphabet": ["off", "on"], "length": hours, "rows": units, "constraints": rules, "minimize": costs}


def word_square(size: int, words: int, spelling: str) -> Json:
    """Each row and each column is a word of a random dictionary, in which one square has been planted."""
    draw = random.Random(1)
    letters = "abcdefghijkl"
    planted = [draw.choices(letters, k=size) for _ in range(size)]
    dictionary = [
        *planted,
        *map(list, zip(*planted, strict=True)),
        *(draw.choices(letters, k=size) for _ in range(words)),
    ]
    rule = (
        {"table": sorted(dictionary)}
        if spelling == "table"
        else {"regex": " | ".join(map(" ".join, sorted(dictionary)))}
    )
    return {"alphabet": list(letters), "length": size, "rows": size, "constraints": [rule, {**rule, "on": "columns"}]}


def outcome(cost: int | None, is_settled: bool, seconds: float | None) -> str:
    shown = "" if cost is None else f"{cost}, "
    return f"{shown}{seconds:.2f} s" if is_settled else f"{shown}open"


def kinds(bench: Bench) -> None:
    """A sports timetable, unit commitment and a word square: by default, plain, by CaDiCaL and by HiGHS."""
    instances = {
        **{f"10 teams, {spelling}": round_robin(10, spelling) for spelling in ("matches", "windows")},
        **{f"20 units by 48, {spelling}": unit_commitment(20, 48, spelling) for spelling in ("regex", "stretch")},
        "100 units by 168, stretch": unit_commitment(100, 168, "stretch"),
        **{f"square of 5, {spelling}": word_square(5, 800, spelling) for spelling in ("table", "regex")},
    }
    print(heading("problem", "default", "`--method plain`", "CaDiCaL", "HiGHS"))
    for name in bench.chosen(instances):
        path = bench.write("kind.json", {"description": "Synthetic.", **instances[name]})
        cells = []
        for flags in ([], ["--method=plain"], ["--solver-cmd", "cadical -q"]):
            try:
                answer, run = solve([path], bench.seconds, *flags)
                cells.append(outcome(answer["objective"], answer["status"] in ("optimal", "infeasible"), run.seconds))
            except RuntimeError:
                cells.append("refused")
        highs = bench.run_peer(Case(name, [path]), "HiGHS")
        print(row([name, *cells, outcome(highs.objective, highs.is_settled, highs.seconds)]), flush=True)
