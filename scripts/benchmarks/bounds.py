"""Synthetic models whose difficulty is the bound: heavy sums, and many sums on one long row."""

from __future__ import annotations

import itertools
import random
from typing import Any

from benchmarks.bench import Bench, Case

Instance = dict[str, Any]


def knapsack(items: int, sums: int, heaviest: int) -> Instance:
    draw = random.Random(items)

    def amounts() -> list[int]:
        return [draw.randint(heaviest // 10, heaviest) for _ in range(items)]

    limits = [{"weights": {"in": weights}, "max": sum(weights) // 3} for weights in (amounts() for _ in range(sums))]
    return {
        "alphabet": ["out", "in"],
        "length": items,
        "constraints": [{"linear": limit} for limit in limits],
        "minimize": [{"costs": {"in": [-gain for gain in amounts()]}}],
    }


def spelling(pieces: int) -> Instance:
    """Each piece has three spellings of three letters, with costs. Every 40 letters have 12 to 21 that are a or b."""
    draw = random.Random(pieces)
    triples = [" ".join(letters) for letters in itertools.product("abcd", repeat=3)]
    rules = ["Text -> " + " ".join(f"P{draw.randrange(16)}" for _ in range(pieces))]
    for kind in range(16):
        choices = [draw.choice(triples[:32]), draw.choice(triples[32:]), f"{draw.choice('cd')} d c"]
        rules += [f"P{kind}[cost {draw.randint(0, 30) + 40 * rank}] -> {text}" for rank, text in enumerate(choices)]
    window = {"among": {"symbols": ["a", "b"], "min": 12, "max": 21}, "every": {"length": 40, "step": 1}}
    return {"alphabet": list("abcd"), "length": 3 * pieces, "constraints": [{"grammar": "\n".join(rules)}, window]}


def batches(periods: int, products: int) -> Instance:
    """A machine makes one batch in a period, and each by its date. Stock costs, and so does a change of product."""
    draw = random.Random(periods)
    names = [f"p{number}" for number in range(products)]
    moves = ["start cold", f"accept {' '.join(f'after_{name}' for name in names)}", "cold idle cold"]
    for name in names:
        moves += [f"cold {name} after_{name}", f"after_{name} idle after_{name}", f"after_{name} {name} after_{name}"]
    moves += [f"after_{a} {b} after_{b} cost {draw.randint(100, 200)}" for a, b in itertools.permutations(names, 2)]
    rules: list[Instance] = [{"automaton": "\n".join(moves)}]
    made = dict.fromkeys(names, 0)
    for period in sorted(draw.sample(range(1, periods + 1), 3 * periods // 4)):
        name = draw.choice(names)
        made[name] += 1
        cells = [[1, at] for at in range(1, min(periods, period + 4) + 1)]
        rules.append({"among": {"symbols": [name], "min": made[name]}, "on": {"cells": cells}})
    rules += [{"among": {"symbols": [name], "max": count}} for name, count in made.items()]
    stock = [10 * (periods - at) for at in range(periods)]
    costs = [{"costs": dict.fromkeys(names, stock)}]
    return {"alphabet": ["idle", *names], "length": periods, "constraints": rules, "minimize": costs}


def bounds(bench: Bench) -> None:
    """Synthetic knapsacks, spellings with sliding windows and lot sizing, beside HiGHS."""
    models = {
        "knapsack_30": knapsack(30, 1, 10**7),
        "knapsack_200": knapsack(200, 1, 10**7),
        "five_knapsacks_50": knapsack(50, 5, 1000),
        "spelling_200": spelling(200),
        "spelling_700": spelling(700),
        "batches_20": batches(20, 4),
        "batches_30": batches(30, 5),
    }
    bench.compare([Case(name, [bench.write(f"{name}.json", models[name])]) for name in bench.chosen(models)], "HiGHS")
