"""Turns data frames and records into sheets of text, as a planner would have typed them."""

import datetime
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

from ._errors import InputError

# A name, headings, rows and their labels.
Frame = tuple[str, list[str], list[list[str]], list[str]]


def frame(name: str, table: Any) -> Frame:
    """From a data frame of pandas, Polars or Arrow, a list of dicts, or a dict of columns."""
    if hasattr(table, "iloc") and hasattr(table, "columns"):
        return _of_pandas(name, table)
    for method in ("to_dicts", "to_pylist"):
        if hasattr(table, method):
            return _of_records(name, getattr(table, method)())
    if isinstance(table, Mapping):
        return _of_mapping(name, table)
    return _of_records(name, table)


def _of_pandas(name: str, table: Any) -> Frame:
    if table.columns.nlevels > 1:
        raise InputError(f"frame {name}: its columns have several levels of headings; give each column one")
    labels = [text(label) for label in table.index]
    # An index holds data where it has a name, or is more than a numbering.
    if any(level is not None for level in table.index.names) or table.index.dtype.kind not in "iu":
        names = ["" if level is None else level for level in table.index.names]
        table = table.rename_axis(names).reset_index(allow_duplicates=True)
    columns = [table.iloc[:, index].array for index in range(len(table.columns))]
    rows = [list(map(text, row)) for row in zip(*columns, strict=True)]
    return name, list(map(text, table.columns)), rows, labels


def _of_mapping(name: str, table: Mapping[Any, Any]) -> Frame:
    if name == "rules" and not any(str(key).lower() == "rule" for key in table):
        return _of_records(name, [{"Rule": rule, "Value": value} for rule, value in table.items()])
    are_lists = all(hasattr(column, "__len__") and not isinstance(column, str | Mapping) for column in table.values())
    if not are_lists or len({len(column) for column in table.values()}) > 1:
        raise InputError(f"frame {name}: in a dict of columns, all must be lists of one length")
    return name, list(map(text, table)), [list(map(text, row)) for row in zip(*table.values(), strict=True)], []


def _of_records(name: str, table: object) -> Frame:
    records: list[Any] = list(table) if isinstance(table, Iterable) else [table]
    if not all(isinstance(record, Mapping) for record in records):
        raise InputError(f"frame {name}: expected a data frame or a list of dicts")
    headings = list(dict.fromkeys(key for record in records for key in record))
    return name, list(map(text, headings)), [[text(record.get(key)) for key in headings] for record in records], []


def text(value: Any) -> str:
    """A cell as it would be typed. A missing value is an empty cell, and a time keeps what its own clock says."""
    value = _from_numpy(value)
    if isinstance(value, list | tuple | set | frozenset):
        return ", ".join(map(text, sorted(value, key=str) if isinstance(value, set | frozenset) else value))
    # NaN and NaT are unequal to themselves, and pandas' NA will not say.
    if value is None or type(value).__name__ == "NAType" or (value != value) is True:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral):
        # Past nine decimals there is only the noise of binary arithmetic, which would round people up.
        return f"{float(value):.9f}".rstrip("0").rstrip(".")
    if isinstance(value, datetime.datetime):
        rounded = value.replace(tzinfo=None) + datetime.timedelta(milliseconds=500)
        return rounded.strftime("%Y-%m-%d %H:%M:%S").removesuffix(" 00:00:00")
    if isinstance(value, datetime.time):
        return _clock(3600 * value.hour + 60 * value.minute + value.second + value.microsecond / 1e6)
    if isinstance(value, datetime.timedelta):
        return _clock(value.total_seconds())
    return str(value)


def _from_numpy(value: Any) -> Any:
    """Python's own value for one of NumPy's."""
    if type(value).__module__ != "numpy":
        return value
    if value.ndim > 0:
        return list(value)
    if value.dtype.kind in "mM":
        return value.astype(f"{value.dtype.kind}8[us]").item()
    # As it prints, since 0.8 in 32 bits is not 0.8 in 64.
    return float(str(value)) if value.dtype.kind == "f" else value.item()


def _clock(seconds: float) -> str:
    minutes, rest = divmod(round(abs(seconds)), 60)
    return f"{'-' if seconds < 0 else ''}{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")
