#!/usr/bin/env python3
"""Prints a seeded, synthetic model of 3 to 8 rows by 6 to 14 positions, with one to three rules across rows."""

from __future__ import annotations

import json
import random
import sys
from typing import Any

Json = dict[str, Any]


class Draw(random.Random):
    def model(self) -> Json:
        self.rows, self.length = self.randint(3, 8), self.randint(6, 14)
        self.symbols = ["off", "a", "b", "c"][: self.randint(2, 4)]
        split = self.randint(1, self.rows)
        teams = [list(team) for team in (range(1, split + 1), range(split + 1, self.rows + 1)) if team]
        constraints = [{**self.automaton(), "on": {"rows": team}} for team in teams]
        constraints += [{**self.count(self.length), "on": {"rows": team}} for team in teams if self.random() < 0.7]
        constraints += [self.demand(), *(self.across() for _ in range(self.randint(1, 3)))]
        wishes = [{"costs": self.costs(), "on": {"rows": [row]}} for row in self.some_rows(0)]
        return {
            "description": "A synthetic model from scripts/random_models.py",
            "alphabet": self.symbols,
            "length": self.length,
            "rows": self.rows,
            "sets": {"work": self.symbols[1:]},
            "constraints": constraints,
            "minimize": [{"costs": self.costs()}, *wishes],
        }

    def numbers(self, low: int, high: int) -> list[int]:
        return [self.randint(low, high) for _ in range(self.length)]

    def costs(self) -> Json:
        return {symbol: self.numbers(-1, 5) for symbol in self.symbols[1:]}

    def some_rows(self, fewest: int) -> list[int]:
        return self.sample(range(1, self.rows + 1), self.randint(fewest, self.rows))

    def automaton(self) -> Json:
        states = self.randint(2, 5)
        moves = [
            f"q{state} {symbol} q{self.randrange(states)} cost {self.choice([0, 0, 1, 2, 4])}"
            for state in range(states)
            for symbol in self.symbols
            if self.random() < 0.85
        ]
        accepting = " ".join(f"q{state}" for state in range(states) if state == 0 or self.random() < 0.8)
        return {"automaton": "\n".join(["start q0", f"accept {accepting}", *moves])}

    def misses(self) -> Json:
        misses: Json = {"under": self.randint(2, 15), "over": self.choice([-1, 1, 1, 2, 3, 6])}
        return {**misses, "squared": misses["over"] > 0 and self.random() < 0.3}

    def count(self, cells: int) -> Json:
        weights = {symbol: self.randint(1, 4) for symbol in self.symbols[1:]}
        heaviest = cells * max(weights.values())
        count = self.choice(
            [
                {"among": {"symbols": self.symbols[1:], "min": cells // 3, "max": (2 * cells + 2) // 3}},
                {"among": {"symbols": [self.choice(self.symbols)], "max": (cells + 1) // 2}},
                {"linear": {"weights": weights, "min": heaviest // 4, "max": (heaviest + 1) // 2}},
            ]
        )
        return {**count, **self.misses()} if self.random() < 0.4 else count

    def demand(self) -> Json:
        most = self.rows // (len(self.symbols) - 1)
        return {"demand": {symbol: self.numbers(0, most) for symbol in self.symbols[1:]}, **self.misses()}

    def across(self) -> Json:
        team, pair = self.some_rows(2), self.sample(range(1, self.rows + 1), 2)
        interleaved = [[row, position] for position in range(1, self.length + 1) for row in pair]
        scattered = [[self.randint(1, self.rows), self.randint(1, self.length)] for _ in range(self.length)]
        rules: list[Json] = [
            {**self.count(self.rows), "on": "columns"},
            {**self.count(self.length), "on": {"cells": scattered}},
            {**self.count(self.rows * self.length), "on": "all"},
            {"demand": {"work": 1}, "max": {"work": len(team) - 1}, "on": {"rows": team}},
            {"balance": {"weights": {"a": 1}}, "max": self.randint(1, 4), "on": {"rows": team}},
            {"balance": {"weights": dict.fromkeys(self.symbols[1:], 1)}, "weight": self.randint(1, 9)},
            {"beside": self.symbols[1:], "on": {"rows": team[:3]}},
            {**self.automaton(), "on": {"cells": interleaved}},
        ]
        return self.choice(rules)


def small(seed: int) -> Json:
    """A model of at most 40 cells. Most are settled in moments."""
    models = (Draw(1000 * seed + attempt).model() for attempt in range(1000))
    return next(model for model in models if model["rows"] * model["length"] <= 40)


if __name__ == "__main__":
    print(json.dumps(Draw(int(sys.argv[1])).model()))
