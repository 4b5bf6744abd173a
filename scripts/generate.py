#!/usr/bin/env python3
"""Prints a synthetic day of shop demand as CSV. The same arguments always give the same table."""

from __future__ import annotations

import argparse
import math
import random

ACTIVITIES = ["till", "floor", "stock", "returns", "bakery", "deli", "collect", "phones", "garden", "cafe"]


def customers(hour: float, rushes: list[tuple[float, float]]) -> float:
    """A steady trickle, and a bell around each rush."""
    return 0.45 + sum(height * math.exp(-(((hour - centre) / 1.4) ** 2)) for centre, height in rushes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--activities", type=int, default=2, choices=range(1, len(ACTIVITIES) + 1))
    parser.add_argument("--size", type=float, default=2.0, help="about the people on one activity at a rush")
    args = parser.parse_args()
    draw = random.Random(args.seed).random
    opens, closes = 8 + int(2 * draw()), 18 + int(3 * draw())
    names = ACTIVITIES[: args.activities]
    rushes = [[(11.5 + 2 * draw(), 0.3 + 0.5 * draw()), (16 + 2 * draw(), 0.2 + 0.6 * draw())] for _ in names]
    print(
        f"Synthetic demand (scripts/generate.py --seed {args.seed} --activities {args.activities} --size {args.size:g})"
    )
    print(",".join(["time", *names]))
    for hour in range(opens, closes):
        people = [round(args.size * customers(hour + 0.5, own) * (0.85 + 0.3 * draw())) for own in rushes]
        print(",".join([f"{hour:02}:00", *map(str, people)]))


if __name__ == "__main__":
    main()
