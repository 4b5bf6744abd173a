"""Models: where they come from, and what can be asked of them."""

import json
from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import Any, Literal, overload

from . import _native
from ._errors import InputError, seconds, warn, whole
from ._frames import frames
from ._questions import Ambiguity, Answer, Difference, Node
from ._results import Progress, Result, Verdict, Violation
from ._rules import Notation, Symbol, to_json

AnyPath = str | PathLike[str]
Roster = Result | AnyPath | Iterable[Iterable[Symbol]]
RowCount = int | Literal["min"]
Regular = Literal["ternary", "minimal", "genminisat", "complete"] | None

LARGEST = 2**63 - 1

# With more, the list of samples would take gigabytes.
_MOST_SAMPLED_CELLS = 10**7


class Model:
    """A matrix of cells that each take a symbol, with constraints and perhaps an objective.

    It never changes, so threads may share it. Its long calls release the interpreter's lock, and end at Ctrl-C.
    """

    alphabet: list[str]
    """The symbols."""
    length: int
    """The number of cells in a row, or the most that it may have."""
    rows: RowCount
    """The number of rows, or `min` for as few as possible."""
    summary: list[str]
    """For a plan or a sheet of demand: how it was understood."""

    def __init__(self, native: _native.Model) -> None:
        """Models come from `read`, `plan` and `Model.from_dict`."""
        self._native = native
        self.alphabet, self.length, rows = native.shape()
        self.rows = "min" if rows is None else rows
        self.summary = native.summary()

    @classmethod
    def from_dict(cls, instance: Mapping[str, Any], *, limits: Mapping[str, int] | None = None) -> "Model":
        """A JSON instance, as a dict. Its constraints may be `Rule`s."""
        native = _native.Model.from_json(to_json(instance), _reading(limits=limits))
        warn(native.warnings())
        return cls(native)

    def to_dict(self) -> dict[str, Any]:
        """The JSON instance that means the same."""
        instance: dict[str, Any] = json.loads(self._native.to_json())
        return instance

    def solve(
        self,
        time_limit: float | None = None,
        threads: int | None = None,
        seed: int = 0,
        progress: Callable[[Progress], object] | None = None,
        *,
        near: Roster | None = None,
        start: Roster | None = None,
        explain: bool = True,
        method: Literal["priced", "plain", "swaps", "learning", "cuts"] | None = None,
        solver_command: str | None = None,
        card: Literal["totalizer", "sequential", "network"] | None = None,
        amo: Literal["pairwise", "ladder", "commander", "bimander", "bitwise", "product"] | None = None,
        pb: Literal["gte", "adder", "dpw", "bdd"] | None = None,
        regular: Regular = None,
    ) -> Result:
        """Finds the best solution, which has passed the independent checker.

        `time_limit` is in seconds. By default a plan gets 60, and an instance no limit. With one thread, a search that
        is not cut short repeats exactly. `progress` is called on this thread for each better solution or bound, and an
        exception in it stops the search. `near` is a roster to change as little as possible, and `start` one to begin
        from. With `explain`, a result that is infeasible names the requirements in conflict. The other arguments are
        the command's flags.
        """
        if near is not None and start is not None:
            raise InputError("give `near` or `start`, and not both")
        solving = {
            "time_limit": seconds(time_limit),
            "threads": _threads(threads),
            "seed": whole(seed, "seed", 0, 2**64 - 1),
            "method": method,
            "solver_command": solver_command,
            "near": None if near is None else self._rows(near, is_earlier=True),
            "start": None if start is None else self._rows(start, is_earlier=True),
            "explain": explain,
            "choices": {"card": card, "amo": amo, "pb": pb, "regular": regular},
        }
        listener = None if progress is None else lambda *figures: progress(Progress(*figures))
        outcome = self._with_absences(near).solve(solving, listener)
        if failure := outcome.solver_failure():
            warn([f"the search ended early: {failure}"])
        return Result(outcome)

    def check(self, rows: Roster) -> Verdict:
        """Says whether rows are a solution, and what they cost. They may be in a result or a file."""
        objective, cost, violations, remarks = self._with_absences(rows).check(self._rows(rows, is_earlier=False))
        return Verdict(not violations, objective, cost, [Violation(*violation) for violation in violations], remarks)

    def filter(self, *, bound: int | None = None) -> list[list[list[str]]] | None:
        """By row and position, the symbols that propagation leaves with no search. `None` if a cell has none."""
        return self._native.filter(_bound(bound))

    def count(self, time_limit: float | None = None, *, trees: bool = False, bound: int | None = None) -> int:
        """The exact number of solutions. Past the time limit it raises `TimeoutError`.

        `trees` takes a grammar's derivations in place of its words, and `bound` only what costs at most that.
        """
        return int.from_bytes(self._native.count(seconds(time_limit), trees, _bound(bound)), "little")

    def sample(
        self,
        n: int = 1,
        seed: int = 0,
        time_limit: float | None = None,
        *,
        trees: bool = False,
        bound: int | None = None,
    ) -> list[list[list[str]]]:
        """The rows of `n` independent solutions, each as likely as any other. Empty if there is no solution."""
        cells = self.length * (1 if self.rows == "min" else self.rows)
        count = whole(n, "n", 0, max(1, _MOST_SAMPLED_CELLS // max(1, cells)))
        return self._native.sample(count, whole(seed, "seed", 0, 2**64 - 1), seconds(time_limit), trees, _bound(bound))

    def ambiguous(
        self, time_limit: float | None = None, threads: int | None = None, *, each_rule: bool = False
    ) -> Answer[Ambiguity]:
        """Looks for the shortest stretch, of one of the model's lengths, that a rule of its grammar derives twice."""
        found, clear_up_to, at_every_length, stopped = self._native.ambiguous(
            seconds(time_limit), _threads(threads), each_rule
        )
        ambiguities = [
            Ambiguity(rule, word, sentence, [[Node(*node) for node in tree] for tree in trees])
            for rule, word, sentence, trees in found
        ]
        return Answer(ambiguities, clear_up_to, at_every_length, stopped)

    def compare(
        self, other: "Model", time_limit: float | None = None, threads: int | None = None, *, within: bool = False
    ) -> Answer[Difference]:
        """Looks for the shortest word that only one of two languages has, or with `within` that only this one has."""
        found, clear_up_to, at_every_length, stopped = self._native.compare(
            other._native, seconds(time_limit), _threads(threads), within
        )
        return Answer(
            [Difference(word, "first" if is_first else "second") for word, is_first in found],
            clear_up_to,
            at_every_length,
            stopped,
        )

    @overload
    def encode(self, path: None = None, **options: Any) -> str:
        """Returns the formula."""

    @overload
    def encode(self, path: AnyPath, **options: Any) -> None:
        """Writes the formula to a file."""

    def encode(self, path: AnyPath | None = None, **options: Any) -> str | None:
        """Writes a formula for another solver, or with no path returns it.

        The extension or `format` picks `dimacs`, `opb`, `wcnf`, `lp` or `asp`, and a further .gz or .xz packs the file.
        The other options are the command's flags: `bound`, `gac`, `symmetry`, `compact`, `unfold`, `card`, `amo`, `pb`,
        `regular`, `into`, `cells`, `when`, `opb_2024` and `wcnf_header`.
        """
        text, doubts = self._native.encode(_writing(path, **options))
        warn(doubts)
        return text

    def __repr__(self) -> str:
        """Its shape."""
        return f"<Model rows={self.rows}, length={self.length}, {len(self.alphabet)} symbols>"

    def _with_absences(self, roster: Roster | None) -> _native.Model:
        """What is typed into a rota's file, such as `sick`, is a must."""
        return self._native.with_absences(roster) if isinstance(roster, str | PathLike) else self._native

    def _rows(self, roster: Roster, is_earlier: bool) -> list[list[str]]:
        if isinstance(roster, Result):
            return roster.rows
        if isinstance(roster, str | PathLike):
            return self._native.read_roster(roster, is_earlier)
        return [[str(symbol) for symbol in row] for row in roster]


def read(
    path: AnyPath,
    *,
    length: int | tuple[int, int] | None = None,
    alphabet: Iterable[Symbol] | None = None,
    rows: RowCount | None = None,
    grammar: AnyPath | None = None,
    limits: Mapping[str, int] | None = None,
    characters: str | None = None,
    notation: Notation = None,
    rule: str | None = None,
    activities: Iterable[str] | None = None,
) -> Model:
    """Reads a plan, a sheet of demand, an instance, a benchmark file, or a grammar or automaton with its `length`.

    `rows` overrides the number of rows, and `grammar` names other shift rules for a sheet of demand. `length`
    may be a pair of the shortest and the longest. For a grammar, `characters` is a class such as `[ -~]` in place of an
    `alphabet`, `notation` overrides the file's extension, and `rule` names the start. `activities` names the columns
    of a demand sheet that hold people.
    """
    reading = _reading(length, alphabet, rows, grammar, limits, characters, notation, rule, activities)
    native = _native.Model.read(path, reading)
    warn(native.warnings())
    return Model(native)


def plan(
    demand: object,
    staff: object = None,
    *,
    shifts: object = None,
    requests: object = None,
    rules: object = None,
    activities: Iterable[str] | None = None,
    limits: Mapping[str, int] | None = None,
) -> Model:
    """A plan whose sheets are data frames, or lists of dicts, with the same headings as in a workbook.

    `rules` may also be a dict from rules to their values. Demand by itself asks for as few employees as possible.
    A time with a zone means its instant. The plan's zone is that of the rule `time zone`, or else of the first such time.
    """
    sheets = {"demand": demand, "staff": staff, "shifts": shifts, "requests": requests, "rules": rules}
    native = _native.Model.from_frames(frames(sheets), _reading(limits=limits, activities=activities))
    warn(native.warnings())
    return Model(native)


def _bound(bound: int | None) -> int | None:
    return None if bound is None else whole(bound, "bound", -LARGEST, LARGEST)


def _threads(threads: int | None) -> int | None:
    return None if threads is None else whole(threads, "threads", 1, 1024)


def _reading(
    length: int | tuple[int, int] | None = None,
    alphabet: Iterable[Symbol] | None = None,
    rows: RowCount | None = None,
    grammar: AnyPath | None = None,
    limits: Mapping[str, int] | None = None,
    characters: str | None = None,
    notation: Notation = None,
    rule: str | None = None,
    activities: Iterable[str] | None = None,
) -> dict[str, object]:
    shortest, longest = length if isinstance(length, tuple | list) else (length, length)
    return {
        "length": None if longest is None else whole(longest, "length", 0, LARGEST),
        "shortest": None if shortest is None else whole(shortest, "length", 0, LARGEST),
        "characters": characters,
        "notation": notation,
        "rule": rule,
        "alphabet": None if alphabet is None else [str(symbol) for symbol in alphabet],
        "rows": None if rows is None or rows == "min" else whole(rows, "rows", 1, LARGEST),
        "has_fewest_rows": rows == "min",
        "grammar": grammar,
        "activities": None if activities is None else list(activities),
        "limits": {name: whole(value, name, 0, LARGEST) for name, value in (limits or {}).items()},
    }


def _writing(
    path: AnyPath | None,
    *,
    format: Literal["dimacs", "opb", "wcnf", "lp", "asp"] | None = None,
    bound: int | None = None,
    gac: bool = True,
    symmetry: bool = True,
    compact: bool = False,
    unfold: bool = False,
    card: Literal["totalizer", "sequential", "network"] | None = None,
    amo: Literal["pairwise", "ladder", "commander", "bimander", "bitwise", "product"] | None = None,
    pb: Literal["gte", "adder", "dpw", "bdd"] | None = None,
    regular: Regular = None,
    into: AnyPath | None = None,
    cells: AnyPath | None = None,
    when: int | None = None,
    opb_2024: bool = False,
    wcnf_header: bool = False,
) -> dict[str, object]:
    if into is None and (cells is not None or when is not None):
        raise InputError("`cells` and `when` need `into`")
    return {
        "path": path,
        "format": format,
        "bound": _bound(bound),
        "gac": gac,
        "symmetry": symmetry,
        "compact": compact,
        "unfold": unfold,
        "choices": {"card": card, "amo": amo, "pb": pb, "regular": regular},
        "into": into,
        "cells": cells,
        "when": None if when is None else whole(when, "when", 1 - 2**31, 2**31 - 1),
        "opb_2024": opb_2024,
        "wcnf_header": wcnf_header,
    }
