#!/usr/bin/env python3
"""Solves a JSON instance with CP-SAT, from a model that shares no code with gramsat.

It takes automata, counts, demand, `balance`, `beside`, `domains` and costs, but no grammars, runs or patterns. It
prints what `gramsat solve --json` prints, and the seconds that the solver took.
"""

from __future__ import annotations

import argparse
import json
import re
import shlex
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ortools.sat.python import cp_model

Json = dict[str, Any]
Cell = dict[str, Any]
Family = list[list[Cell]]
LARGEST = 10**6


def at(value: Any, position: int) -> Any:
    return value[position] if isinstance(value, list) else value


def weighted(cells: list[Cell], weights: dict[str, int]) -> Any:
    return sum(weight * cell[symbol] for cell in cells for symbol, weight in weights.items())


class Translation:
    def __init__(self, instance: Json) -> None:
        self.instance = instance
        self.model: Any = cp_model.CpModel()
        self.costs: list[Any] = []
        rows = instance.get("rows", 1)
        self.names = rows if isinstance(rows, list) else [None] * rows
        self.grid = [[self.cell() for _ in range(instance["length"])] for _ in self.names]
        for constraint in instance.get("constraints", []):
            for family in self.families(constraint):
                self.post(constraint, family)
        for term in instance.get("minimize", []):
            for cells in (cells for family in self.families(term) for cells in family):
                for symbol, cost in term["costs"].items():
                    self.costs += [at(cost, position) * cell[symbol] for position, cell in enumerate(cells)]
        self.model.minimize(sum(self.costs))

    def cell(self) -> Cell:
        cell = {symbol: self.model.new_bool_var("") for symbol in self.instance["alphabet"]}
        self.model.add_exactly_one(cell.values())
        return cell

    def row(self, name: int | str) -> list[Cell]:
        return self.grid[name - 1 if isinstance(name, int) else self.names.index(name)]

    def sequences(self, on: Any) -> Family:
        columns = [list(column) for column in zip(*self.grid, strict=True)]
        if isinstance(on, str):
            return {"rows": self.grid, "columns": columns, "all": [[cell for row in self.grid for cell in row]]}[on]
        if "cells" in on:
            return [[self.row(row)[position - 1] for row, position in on["cells"]]]
        return [self.row(row) for row in on["rows"]] if "rows" in on else [columns[c - 1] for c in on["columns"]]

    def families(self, owner: Json) -> Iterator[Family]:
        whole = self.sequences(owner.get("on", "rows"))
        every = owner.get("every", {})
        length = every.get("length", len(whole[0]))
        for start in range(every.get("start", 1) - 1, len(whole[0]) - length + 1, every.get("step", length)):
            yield [cells[start : start + length] for cells in whole]

    def post(self, constraint: Json, family: Family) -> None:
        if "demand" in constraint:
            self.demand(constraint, family)
        elif "balance" in constraint:
            self.balance(constraint, family)
        elif "beside" in constraint:
            self.beside(constraint, family)
        else:
            for cells in family:
                self.rule(constraint, cells)

    def rule(self, rule: Json, cells: list[Cell]) -> None:
        if "automaton" in rule:
            self.automaton(rule["automaton"], cells)
        elif wish := re.fullmatch(r"'([^'\\]*)' \| \.\[cost (\d+)] \.\*", rule.get("regex", "")):
            # How a plan writes a request for one day.
            self.costs.append(int(wish[2]) * (1 - cells[0][wish[1]]))
        elif "domains" in rule:
            for cell, allowed in zip(cells, rule["domains"], strict=True):
                self.model.add_bool_or(cell[symbol] for symbol in (cell if allowed is None else allowed))
        elif count := rule.get("among") or rule.get("linear"):
            total = weighted(cells, count.get("weights") or dict.fromkeys(count["symbols"], 1))
            if "min" in count:
                self.limit(count["min"] - total, rule.get("under"), rule.get("squared", False))
            if "max" in count:
                self.limit(total - count["max"], rule.get("over"), rule.get("squared", False))
        else:
            raise SystemExit(f"this model cannot express {json.dumps(rule)[:60]}")

    def limit(self, miss: Any, cost: int | None, is_squared: bool) -> None:
        """Forbids a miss above zero, or charges for it."""
        if cost is None:
            self.model.add(miss <= 0)
        elif cost != 0:
            charged = self.model.new_int_var(0, LARGEST, "")
            if cost > 0:
                self.model.add(charged >= miss)
            else:
                self.model.add_max_equality(charged, [0, miss])
            if is_squared:
                root, charged = charged, self.model.new_int_var(0, LARGEST, "")
                self.model.add_multiplication_equality(charged, [root, root])
            self.costs.append(cost * charged)

    def demand(self, constraint: Json, family: Family) -> None:
        maxima, is_squared = constraint.get("max", {}), constraint.get("squared", False)
        for key in {**constraint["demand"], **maxima}:
            symbols = self.symbols(key)
            costs = (constraint.get(side) for side in ("under", "over"))
            under, over = (cost.get(key) if isinstance(cost, dict) else cost for cost in costs)
            has_top = key in maxima or over is not None or constraint.get("exact")
            for position, cells in enumerate(zip(*family, strict=True)):
                total = weighted(list(cells), dict.fromkeys(symbols, 1))
                least = at(constraint["demand"].get(key, 0), position)
                self.limit(least - total, at(under, position), is_squared)
                if has_top and (most := at(maxima.get(key, least), position)) is not None:
                    self.limit(total - most, at(over, position), is_squared)

    def symbols(self, key: str) -> list[str]:
        return [key] if key in self.instance["alphabet"] else self.instance["sets"][key]

    def beside(self, constraint: Json, family: Family) -> None:
        for first, *others in zip(*family, strict=True):
            for group in (dict.fromkeys(self.symbols(key), 1) for key in constraint["beside"]):
                self.limit(weighted([first], group) - weighted(others, group), constraint.get("under"), False)

    def balance(self, constraint: Json, family: Family) -> None:
        floor = self.model.new_int_var(-LARGEST, LARGEST, "")
        spread = self.model.new_int_var(0, LARGEST, "")
        self.limit(spread - constraint.get("max", LARGEST), constraint.get("over"), False)
        for cells in family:
            total = weighted(cells, constraint["balance"]["weights"])
            self.model.add(floor <= total)
            self.model.add(total <= floor + spread)
        self.costs.append(constraint.get("weight", 0) * spread)

    def automaton(self, text: str, cells: list[Cell]) -> None:
        """One path through the layers. Arcs between two states at one cost share a variable."""
        lines = [words for line in text.splitlines() if (words := shlex.split(line, comments=True))]
        starts, accepts = ({name for w in lines if w[0] == key for name in w[1:]} for key in ("start", "accept"))
        arcs = defaultdict(list)
        for source, symbol, target, *cost in (words for words in lines if words[0] not in ("start", "accept")):
            arcs[source, target, int(cost[1]) if cost else 0].append(symbol)
        entering: dict[str, list[Any]] = {state: [self.model.new_bool_var("")] for state in sorted(starts)}
        self.model.add_exactly_one(first for (first,) in entering.values())
        for cell in cells:
            leaving: dict[str, list[Any]] = defaultdict(list)
            following: dict[str, list[Any]] = defaultdict(list)
            carrying: dict[str, list[Any]] = defaultdict(list)
            for (source, target, price), symbols in arcs.items():
                if source in entering:
                    taken = self.model.new_bool_var("")
                    self.model.add_bool_or([~taken, *(cell[symbol] for symbol in symbols)])
                    self.costs.append(price * taken)
                    for group in (leaving[source], following[target], *(carrying[symbol] for symbol in symbols)):
                        group.append(taken)
            for state, into in entering.items():
                self.model.add(sum(into) == sum(leaving[state]))
            for symbol, literal in cell.items():
                self.model.add_bool_or([~literal, *carrying[symbol]])
            entering = following
        self.model.add_bool_or(taken for state, into in entering.items() if state in accepts for taken in into)


def solve(instance: Json, seconds: float, workers: int) -> Json:
    translation = Translation(instance)
    solver: Any = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, workers
    status = solver.status_name(solver.solve(translation.model)).lower()
    result = {"status": status, "objective": None, "bound": None, "rows": [], "seconds": solver.wall_time}
    if status in ("optimal", "feasible"):
        rows = [[next(s for s in cell if solver.value(cell[s])) for cell in row] for row in translation.grid]
        result.update(objective=round(solver.objective_value), bound=round(solver.best_objective_bound), rows=rows)
    return result


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("instance", type=Path)
    parser.add_argument("--seconds", type=float, default=60.0)
    parser.add_argument("--workers", type=int, default=8, help="fewer than 8 leave out some of CP-SAT's methods")
    args = parser.parse_args()
    print(json.dumps(solve(json.loads(args.instance.read_text()), args.seconds, args.workers)))


if __name__ == "__main__":
    main()
