"""The compiled part of the package. Its dicts of options must have every key."""

from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from typing import final

__all__ = ["VERSION", "Model", "Outcome", "clauses", "run_command"]

_Path = str | PathLike[str]
_Options = Mapping[str, object]
_Rows = list[list[str]]
_Ambiguity = tuple[str, list[str], list[str], list[list[tuple[str, int, int, int, list[int]]]]]
_Violation = tuple[int | None, int | None, str]

VERSION: str
"""The version of the package and of the command."""

@final
class Model:
    """A model of the Rust library."""

    @staticmethod
    def read(path: _Path, reading: _Options) -> Model:
        """From any input that the command takes."""

    @staticmethod
    def from_json(text: str, reading: _Options) -> Model:
        """From an instance."""

    @staticmethod
    def from_frames(frames: Sequence[tuple[str, list[str], _Rows, list[str]]], reading: _Options) -> Model:
        """From sheets, each with its name, its headings, its rows and their labels."""

    def shape(self) -> tuple[list[str], int, int | None]:
        """The alphabet, the length, and the number of rows if that is fixed."""

    def warnings(self) -> list[str]:
        """What was doubtful in the input."""

    def summary(self) -> list[str]:
        """How a plan was understood."""

    def to_json(self) -> str:
        """The instance that means the same."""

    def with_absences(self, rota: _Path) -> Model: ...
    def read_roster(self, path: _Path, is_earlier: bool) -> _Rows:
        """The rows in a file. In an earlier roster, people may have joined or left."""

    def solve(self, solving: _Options, listener: Callable[..., object] | None) -> Outcome:
        """The listener gets the objective, its bound, the number of rows and its bound."""

    def check(self, rows: _Rows) -> tuple[int | None, float | None, list[_Violation], list[str]]:
        """The objective, the cost in money, the violations and the remarks."""

    def filter(self, bound: int | None) -> list[_Rows] | None:
        """The symbols that propagation leaves in each cell."""

    def count(self, seconds: float | None, trees: bool, bound: int | None) -> bytes:
        """The number of solutions, with its lowest byte first."""

    def sample(self, count: int, seed: int, seconds: float | None, trees: bool, bound: int | None) -> list[_Rows]:
        """Uniform solutions."""

    def ambiguous(
        self, seconds: float | None, threads: int | None, each_rule: bool
    ) -> tuple[list[_Ambiguity], int | None, bool, bool]:
        """The finds, the length up to which all is clear, whether that is every length, and whether it was stopped."""

    def compare(
        self, other: Model, seconds: float | None, threads: int | None, within: bool
    ) -> tuple[list[tuple[list[str], bool]], int | None, bool, bool]:
        """Likewise. A find is a word, and whether the first language has it."""

    def encode(self, writing: _Options) -> tuple[str | None, list[str]]:
        """The formula, unless it went to a file, and the warnings."""

@final
class Outcome:
    """What a search found."""

    def json(self) -> str:
        """As `solve --json` prints it."""

    def html(self) -> str:
        """As a whole page."""

    def text(self) -> str:
        """As the command prints it."""

    def notes(self) -> list[str]:
        """Remarks on the search, and on unfilled demand."""

    def solver_failure(self) -> str | None:
        """How an external solver failed, if that ended the search."""

    def write_summary(self, path: _Path) -> str | None: ...
    def write(self, path: _Path) -> list[str]:
        """In the format that the extension names."""

def clauses(
    rule: str, alphabet: list[str], cells: list[list[int]], top: int, gac: bool
) -> tuple[list[list[int]], int, list[tuple[int, int]], int, list[str]]:
    """The clauses, the highest variable, the terms and the constant of the cost, and the warnings."""

def run_command(words: list[str]) -> int:
    """Runs the `gramsat` command, and returns its exit code. The first word is the program's name."""
