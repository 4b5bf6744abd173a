"""Writes an automaton in gramsat's format from a function that gives its moves."""

from __future__ import annotations

from collections.abc import Callable, Hashable
from typing import TypeVar

State = TypeVar("State", bound=Hashable)


def written(starts: list[State], symbols: list[str], move: Callable[[State, str], tuple[State, int] | None]) -> str:
    """All that can be reached from `starts`. A move gives its target and its cost. Every state accepts."""
    states, lines = list(starts), []
    names = {state: f"q{number}" for number, state in enumerate(states)}
    for state in states:
        for symbol in symbols:
            if found := move(state, symbol):
                target, cost = found
                if target not in names:
                    names[target] = f"q{len(states)}"
                    states.append(target)
                lines.append(f"{names[state]} '{symbol}' {names[target]}" + (f" cost {cost}" if cost else ""))
    return "\n".join(["start q0", "accept " + " ".join(names.values()), *lines])
