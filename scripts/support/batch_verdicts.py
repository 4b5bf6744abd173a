"""Holds each run's verdict to the rosters that the other runs have found."""

from __future__ import annotations

from collections import defaultdict
from typing import Any

from support.batch_tasks import Task, flags_of
from support.common import MODEL_FLAGS, options

Record = dict[str, Any]

# A verdict under one of these is about another problem than the instance alone.
FLAGS_THAT_RESTRICT = ["--near", "--from", "--into", "--cells", "--when"]


def model_of(task: Task) -> tuple[str, ...]:
    """Equal for two runs that solve the same problem, whatever its bound."""
    path, *row_flags = task["instance"]
    flags = options([*row_flags, *flags_of(task["configuration"])], MODEL_FLAGS + FLAGS_THAT_RESTRICT)
    return (path, *sorted(f"{name.replace('--employees', '--rows')} {value}" for name, value in flags))


def bound_of(task: Task) -> int | None:
    return next((int(value) for _, value in options(flags_of(task["configuration"]), ["--bound"])), None)


def refutes(roster: Record, claim: Record, at_most: int | None) -> bool:
    """Whether a checked roster shows that a claim, made for costs up to `at_most`, is false."""
    if claim["status"] == "infeasible":
        return at_most is None or roster["objective"] <= at_most
    if claim.get("rows_bound") is not None:
        # With as few rows as possible, a bound on the cost is for the run's own number of rows.
        if len(roster["rows"]) < claim["rows_bound"]:
            return True
        if len(roster["rows"]) != len(claim.get("rows") or []):
            return False
    return claim.get("bound") is not None and roster["objective"] < claim["bound"]


def judged(runs: list[tuple[Task, Record]]) -> list[Record]:
    """The records, each with `is_decided`, and with the status `wrong` where another refutes it."""
    rosters = defaultdict(list)
    for task, record in runs:
        if record["status"] in ("optimal", "feasible"):
            rosters[model_of(task)].append(record)
    records = []
    for task, stored in runs:
        record = {**stored, "seed": task["seed"]}
        at_most = bound_of(task)
        if witness := next((roster for roster in rosters[model_of(task)] if refutes(roster, stored, at_most)), None):
            cost = "" if witness["objective"] is None else f" of cost {witness['objective']}"
            record["status"] = "wrong"
            record["error"] = f"it ended as {stored['status']}, but `{witness['configuration']}` found a roster{cost}"
        is_within_bound = record["status"] == "feasible" and at_most is not None
        records.append({**record, "is_decided": is_within_bound or record["status"] in ("optimal", "infeasible")})
    return records
