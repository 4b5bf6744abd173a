"""Rules on one sequence, and their clauses over a caller's own variables."""

import json
from collections.abc import Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal, SupportsIndex

from . import _native
from ._errors import InputError, warn, whole

Symbol = str | int
Notation = Literal["gramsat", "abnf", "ebnf", "gbnf", "regex", "y"] | None

# This leaves room for the largest formula below the 2**31 that SAT solvers allow.
HIGHEST_VARIABLE = 2_000_000_000


@dataclass(frozen=True)
class Rule:
    """A constraint on a sequence. Combine rules with `&`, `|` and `~`.

    A rule may also stand among the `constraints` of `Model.from_dict`.
    """

    constraint: Mapping[str, Any]
    """As it is written in an instance, so `Rule({"among": ...})` reaches every other kind."""

    def __and__(self, other: "Rule") -> "Rule":
        """Both hold."""
        return Rule({"and": [self, other]})

    def __or__(self, other: "Rule") -> "Rule":
        """At least one holds."""
        return Rule({"or": [self, other]})

    def __invert__(self) -> "Rule":
        """It does not hold."""
        return Rule({"not": self})


@dataclass(frozen=True)
class Clauses:
    """A rule's clauses. To iterate over it gives them too."""

    clauses: list[list[int]] = field(repr=False)
    """Lists of literals, as in DIMACS."""
    top: int
    """The highest variable now in use."""
    costs: list[tuple[int, int]] = field(repr=False)
    """Literals, each with what it costs to be true. Their least total, plus `offset`, is the cost of the word."""
    offset: int
    """The constant part of the cost."""

    def __iter__(self) -> Iterator[list[int]]:
        """The clauses."""
        return iter(self.clauses)


def regex(text: str) -> Rule:
    """The sequence matches a regular expression, such as `a* b`."""
    return Rule({"regex": text})


def pattern(text: str) -> Rule:
    """The characters match an everyday regular expression, such as `[a-z]+`, as a whole."""
    return Rule({"pattern": text})


def grammar(text: str, notation: Notation = None, rule: str | None = None) -> Rule:
    """The sequence is a word of a context-free grammar, such as `S -> a S b | a b`. `rule` names another start."""
    reading = {key: value for key, value in (("notation", notation), ("rule", rule)) if value is not None}
    return Rule({"grammar": {"text": text, **reading} if reading else text})


def budget(priced: Rule, most: int) -> Rule:
    """A rule holds at a cost of at most `most`. That cost does not join the objective."""
    return Rule({"budget": priced, "max": most})


def automaton(
    start: Hashable | list[Any] | set[Any],
    accept: Iterable[Hashable] | Mapping[Any, int],
    transitions: Iterable[Sequence[Hashable]],
) -> Rule:
    """An automaton, deterministic or not, accepts the sequence.

    `start` is a state, or a list of them. `accept` lists states, or maps each to the cost of ending there. A transition
    is `(state, symbol, next)`, or that and its cost. A state may be anything hashable.
    """
    states = _StateNames()
    lines = []
    for index, transition in enumerate(transitions):
        if isinstance(transition, str) or len(transition) not in (3, 4):
            raise InputError(f"transitions[{index}]: expected (state, symbol, next), and perhaps a cost")
        state, symbol, following, *cost = transition
        lines.append(f"{states.of(state)} {_quoted(str(symbol))} {states.of(following)}{_cost(*cost)}")
    # A set has no order of its own, and the same rule must give the same clauses.
    starts = sorted(start, key=str) if isinstance(start, list | set) else [start]
    lines += ["start " + " ".join(map(states.of, starts)), "accept"]
    costs = accept if isinstance(accept, Mapping) else dict.fromkeys([accept] if isinstance(accept, str) else accept, 0)
    lines += [f"accept {states.of(state)}{_cost(costs[state])}" for state in sorted(costs, key=str)]
    return Rule({"automaton": "\n".join(lines)})


def clauses(
    rule: Rule | Mapping[str, Any],
    alphabet: Iterable[Symbol],
    cells: Iterable[Iterable[SupportsIndex]],
    top: SupportsIndex | None = None,
    *,
    gac: bool = True,
) -> Clauses:
    """The clauses that make your cells spell a word of the rule.

    `cells[i][s]` is your literal, of either sign, for symbol `s` of the alphabet at position `i`. `top` is the highest
    variable in use. New ones start above it, and above those of the cells. The clauses include that each cell takes
    just one symbol. With `gac`, they let unit propagation remove every symbol that no word has.
    """
    literals = [[whole(lit, "a literal", -HIGHEST_VARIABLE, HIGHEST_VARIABLE) for lit in cell] for cell in cells]
    if (position := next((index for index, cell in enumerate(literals) if 0 in cell), None)) is not None:
        raise InputError(f"cells[{position}]: 0 is not a literal")
    in_cells = max((abs(lit) for cell in literals for lit in cell), default=0)
    in_use = max(in_cells, 0 if top is None else whole(top, "top", 0, HIGHEST_VARIABLE))
    lists, highest, costs, offset, doubts = _native.clauses(
        to_json(rule), [str(symbol) for symbol in alphabet], literals, in_use, gac
    )
    warn(doubts)
    return Clauses(lists, highest, costs, offset)


def to_json(value: object) -> str:
    """An instance or a constraint, which may hold rules, and NumPy's numbers and arrays."""

    def plain(part: object) -> object:
        if isinstance(part, Rule):
            return part.constraint
        if isinstance(part, Mapping):
            return dict(part)
        if isinstance(part, range):
            return list(part)
        if to_list := getattr(part, "tolist", None):
            return to_list()
        raise TypeError(f"an instance cannot hold a {type(part).__name__}")

    try:
        return json.dumps(value, default=plain, allow_nan=False)
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(str(error)) from None


class _StateNames:
    """Names states as they print, and keeps apart two that print alike, such as 1 and "1"."""

    def __init__(self) -> None:
        self._names: dict[object, str] = {}
        # The word `cost` would be taken for the state wherever it stands.
        self._taken = {"cost"}

    def of(self, state: object) -> str:
        if state not in self._names:
            name = str(state)
            while name in self._taken:
                name += "'"
            self._taken.add(name)
            self._names[state] = _quoted(name)
        return self._names[state]


def _quoted(name: str) -> str:
    return "'" + name.replace("\\", "\\\\").replace("'", "\\'").replace("\n", "\\n") + "'"


def _cost(amount: Any = 0) -> str:
    number = whole(amount, "a cost", -(2**63), 2**63 - 1)
    return f" cost {number}" if number else ""
