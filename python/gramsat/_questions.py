"""What the questions about a language give back."""

from dataclasses import dataclass
from typing import Generic, Literal, TypeVar

Find = TypeVar("Find")


@dataclass(frozen=True)
class Node:
    """A nonterminal in a tree. A tree lists each before its children."""

    name: str
    """The rule."""
    first: int
    """Its first position, from 1."""
    last: int
    """Its last position. For the empty word, that is the one before `first`."""
    depth: int
    """0 for the root."""
    choices: list[int]
    """The alternatives that it takes within its rule, from 1. In a repetition, 1 is a further copy and 2 the end."""


@dataclass(frozen=True)
class Ambiguity:
    """A stretch that a rule derives in two ways."""

    rule: str
    """The rule."""
    word: list[str]
    """The stretch."""
    sentence: list[str]
    """A word of the whole grammar that has it."""
    trees: list[list[Node]]
    """Two trees of the sentence, which the checker has confirmed."""


@dataclass(frozen=True)
class Difference:
    """A word that only one of two languages has."""

    word: list[str]
    """The word."""
    only_in: Literal["first", "second"]
    """The language that has it."""


@dataclass(frozen=True)
class Answer(Generic[Find]):
    """What a search through the lengths has found."""

    found: list[Find]
    """The shortest first."""
    clear_up_to: int | None
    """There is nothing to find at the model's lengths up to this one."""
    at_every_length: bool
    """Whether it is proved that there is nothing to find at any length at all."""
    stopped: bool
    """Whether the time ran out first."""
