"""The package's exceptions and warnings, and the checks on arguments that raise them."""

import operator
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import SupportsIndex


class InputError(ValueError):
    """The input is malformed, or asks for something that has no meaning. The message has the place and the cause."""

    file: Path | None
    """The file, if the input came from one."""
    path: str | None
    """The part of it: a frame, a sheet, or the path to a value such as `constraints[2].among`."""
    line: int | None
    """The line, from 1."""
    column: int | None
    """The column, from 1."""

    def __init__(
        self,
        message: str,
        file: str | Path | None = None,
        path: str | None = None,
        line: int | None = None,
        column: int | None = None,
    ) -> None:
        """All but the message may be unknown."""
        super().__init__(message)
        self.file = None if file is None else Path(file)
        self.path = path
        self.line = line
        self.column = column


class LimitError(InputError):
    """The job is larger than a limit allows. Raise it where the model is read, as in `limits={"states": 10**7}`."""


class InputWarning(UserWarning):
    """Something that leaves the result right, such as an option that does nothing or a file that was kept."""


def warn(messages: Iterable[str]) -> None:
    """Call it straight from a public function, so that each warning points at that one's caller."""
    for message in messages:
        warnings.warn(message, InputWarning, stacklevel=3)


def whole(value: SupportsIndex, name: str, least: int, most: int) -> int:
    """An argument that must be a whole number in a range."""
    number = operator.index(value)
    if not least <= number <= most:
        raise InputError(f"{name} must be from {least} to {most}")
    return number


def seconds(time_limit: float | None) -> float | None:
    """A time limit, which may be infinite."""
    if time_limit is not None and not time_limit >= 0:
        raise InputError("time_limit must be a number of seconds")
    return time_limit
