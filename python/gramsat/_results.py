"""What a search and a check give back."""

import json
from dataclasses import dataclass
from os import PathLike
from typing import Any, Literal

from . import _native
from ._errors import warn


@dataclass(frozen=True)
class Progress:
    """Where a search stands."""

    objective: int | None
    """The cost of the best solution so far."""
    bound: int | None
    """No solution with that many rows costs less."""
    rows: int | None
    """The number of rows in the best solution."""
    rows_bound: int | None
    """Where the rows are to be as few as possible: no solution has fewer."""


@dataclass(frozen=True)
class Violation:
    """One way in which rows break a model."""

    row: int | None
    """The row, from 1, where one is at fault."""
    position: int | None
    """The position, from 1, where one is at fault."""
    message: str
    """The place, the rule and the cause, in words."""


@dataclass(frozen=True)
class Verdict:
    """Whether some rows solve a model. It is true if they do."""

    valid: bool
    """Whether they do."""
    objective: int | None
    """What they cost, if they are valid and there is an objective."""
    cost: float | None
    """For a plan: that in money."""
    violations: list[Violation]
    """What they break."""
    remarks: list[str]
    """For a plan: what they leave unfilled, and the requests and rules that they break at a cost."""

    def __bool__(self) -> bool:
        """Whether the rows are valid."""
        return self.valid


class Result:
    """The best solution that `Model.solve` found, and what is proved about it. A notebook shows it as a rota."""

    status: Literal["optimal", "feasible", "infeasible", "unknown"]
    """`optimal` and `infeasible` are proved."""
    objective: int | None
    """The solution's cost, as a whole number."""
    bound: int | None
    """No solution with this many rows costs less."""
    rows: list[list[str]]
    """The symbols of each row. Empty without a solution."""
    rows_bound: int | None
    """Where the rows are to be as few as possible: no solution has fewer."""
    cost: float | None
    """For a plan: the objective in money."""
    shifts: list[dict[str, Any]]
    """For a plan: `name`, `start`, `end`, `activity` and any named `shift`, for each stretch of work."""
    unfilled: list[dict[str, Any]]
    """For a plan: `start`, `end`, `activity` and the number of `people` missing."""
    changes: int | None
    """With `near`: the number of cells that differ."""
    conflict: list[str]
    """If there is no solution: requirements that cannot all be met."""
    notes: list[str]
    """Remarks on the search, and on why demand is unfilled."""

    def __init__(self, outcome: _native.Outcome) -> None:
        """Results come from `Model.solve`."""
        self._outcome = outcome
        fields = self.to_dict()
        self.status = fields["status"]
        self.objective = fields["objective"]
        self.bound = fields["bound"]
        self.rows = fields["rows"]
        self.rows_bound = fields.get("rows_bound")
        self.cost = fields.get("cost")
        self.shifts = fields.get("shifts", [])
        self.unfilled = fields.get("unfilled", [])
        self.changes = fields.get("changes")
        self.conflict = fields.get("conflict", [])
        self.notes = outcome.notes()

    def to_dict(self) -> dict[str, Any]:
        """What `gramsat solve --json` prints."""
        fields: dict[str, Any] = json.loads(self._outcome.json())
        return fields

    def write(self, path: str | PathLike[str]) -> None:
        """Writes .html, .xlsx, .ics, .svg, .csv, .json or .txt. The file appears whole or not at all."""
        warn(self._outcome.write(path))

    def write_summary(self, path: str | PathLike[str]) -> None:
        """Writes the planner's report, with costs and causes, as .html, .xlsx or .txt."""
        if note := self._outcome.write_summary(path):
            warn([note])

    def __str__(self) -> str:
        """As the command prints it."""
        return self._outcome.text().rstrip("\n")

    def __repr__(self) -> str:
        """The status and the figures."""
        return f"<Result {self.status}, objective={self.objective}, bound={self.bound}, {len(self.rows)} rows>"

    def _repr_html_(self) -> str:
        """The wall rota, in a frame that keeps its styles from the rest of the notebook."""
        if self.status in ("infeasible", "unknown"):
            return "<pre>" + str(self).replace("&", "&amp;").replace("<", "&lt;") + "</pre>"
        page = self._outcome.html().replace("&", "&amp;").replace('"', "&quot;")
        height = min(300 + 50 * len(self.rows), 900)
        style = f"width:100%;height:{height}px;border:0;resize:vertical;background:#fff"
        return f'<iframe title="rota" sandbox style="{style}" srcdoc="{page}"></iframe>'
