"""Turns data frames and records into sheets of text, as a planner would have typed them."""

import datetime
import numbers
import struct
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from ._errors import InputError
from ._zones import are_same, name_of, on_the_wall, plans_zone

# A name, headings, rows and their labels.
Frame = tuple[str, list[str], list[list[str]], list[str]]


@dataclass
class Table:
    """A frame whose cells are still values."""

    name: str
    headings: list[Any]
    rows: list[list[Any]]
    labels: list[Any] = field(default_factory=list)

    def zones(self) -> Iterator[datetime.tzinfo]:
        values = (value for row in [self.headings, *self.rows] for value in row)
        return (zone for value in values if (zone := _zone_of(value)))

    def column(self, heading: str) -> int | None:
        return next((index for index, own in enumerate(self.headings) if _letters(own) == heading), None)

    def as_text(self, zone: datetime.tzinfo | None) -> Frame:
        def cell(value: Any, place: str) -> str:
            try:
                return text(_in_zone(value, zone))
            except ValueError as error:
                raise InputError(f"frame {self.name}: {place}: {error}") from None

        labels = [text(label) for label in self.labels or range(len(self.rows))]
        headings = [cell(heading, "its headings") for heading in self.headings]
        rows = [
            [cell(value, f"row {label}, column `{heading}`") for heading, value in zip(headings, row, strict=True)]
            for label, row in zip(labels, self.rows, strict=True)
        ]
        return self.name, headings, rows, labels


def frames(sheets: Mapping[str, object]) -> list[Frame]:
    """Each sheet is a data frame of pandas, Polars or Arrow, a list of dicts, a dict of columns, or `None`."""
    tables = {name: _table(name, sheet) for name, sheet in sheets.items() if sheet is not None}
    rules = tables.get("rules") or Table("rules", ["Rule", "Value"], [])
    stated = _stated_zone(rules)
    used = [zone for table in tables.values() for zone in table.zones()]
    zone = plans_zone(stated, used) if used else None
    if zone and (name := name_of(zone)) and not stated and "staff" in tables:
        tables["rules"] = _with_zone(rules, name)
    return [table.as_text(zone) for table in tables.values()]


def _letters(value: Any) -> str:
    return "".join(filter(str.isalpha, text(value).lower()))


def _stated_zone(rules: Table) -> str | None:
    rule, value = rules.column("rule"), rules.column("value")
    if rule is None or value is None:
        return None
    return next((text(row[value]).strip() for row in rules.rows if _letters(row[rule]) == "timezone"), None)


def _with_zone(rules: Table, zone: str) -> Table:
    headings = rules.headings or ["Rule", "Value"]
    row = [{"rule": "time zone", "value": zone}.get(_letters(heading)) for heading in headings]
    return Table(rules.name, headings, [*rules.rows, row], rules.labels and [*rules.labels, "time zone"])


def _zone_of(value: Any) -> datetime.tzinfo | None:
    return value.tzinfo if isinstance(value, datetime.datetime | datetime.time) else None


def _in_zone(value: Any, zone: datetime.tzinfo | None) -> Any:
    own = _zone_of(value)
    if own and zone and isinstance(value, datetime.datetime):
        return on_the_wall(value, zone)
    if own and zone and not are_same(own, zone):
        raise ValueError(f"{value} is in another zone than the plan, so it needs its date")
    return value


def _table(name: str, sheet: Any) -> Table:
    if hasattr(sheet, "iloc") and hasattr(sheet, "columns"):
        return _of_pandas(name, sheet)
    for method in ("to_dicts", "to_pylist"):
        if hasattr(sheet, method):
            return _of_records(name, getattr(sheet, method)())
    if isinstance(sheet, Mapping):
        return _of_mapping(name, sheet)
    return _of_records(name, sheet)


def _of_pandas(name: str, table: Any) -> Table:
    if table.columns.nlevels > 1:
        raise InputError(f"frame {name}: its columns have several levels of headings; give each column one")
    labels = list(table.index)
    # An index holds data where it has a name, or is more than a numbering.
    if any(level is not None for level in table.index.names) or table.index.dtype.kind not in "iu":
        names = ["" if level is None else level for level in table.index.names]
        table = table.rename_axis(names).reset_index(allow_duplicates=True)
    columns = [table.iloc[:, index].array for index in range(len(table.columns))]
    return Table(name, list(table.columns), [list(row) for row in zip(*columns, strict=True)], labels)


def _of_mapping(name: str, table: Mapping[Any, Any]) -> Table:
    if name == "rules" and not any(str(key).lower() == "rule" for key in table):
        return _of_records(name, [{"Rule": rule, "Value": value} for rule, value in table.items()])
    are_lists = all(hasattr(column, "__len__") and not isinstance(column, str | Mapping) for column in table.values())
    if not are_lists or len({len(column) for column in table.values()}) > 1:
        raise InputError(f"frame {name}: in a dict of columns, all must be lists of one length")
    return Table(name, list(table), [list(row) for row in zip(*table.values(), strict=True)])


def _of_records(name: str, table: object) -> Table:
    records: list[Any] = list(table) if isinstance(table, Iterable) else [table]
    if not all(isinstance(record, Mapping) for record in records):
        raise InputError(f"frame {name}: expected a data frame or a list of dicts")
    headings = list(dict.fromkeys(key for record in records for key in record))
    return Table(name, headings, [[record.get(key) for key in headings] for record in records])


def text(value: Any) -> str:
    """A cell as it would be typed. A missing value is an empty cell."""
    value = _from_numpy(value)
    if isinstance(value, list | tuple | set | frozenset):
        return ", ".join(map(text, sorted(value, key=str) if isinstance(value, set | frozenset) else value))
    # NaN and NaT are unequal to themselves, and pandas' NA will not say.
    if value is None or type(value).__name__ == "NAType" or (value != value) is True:
        return ""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, numbers.Real) and not isinstance(value, numbers.Integral):
        return _decimal(float(value))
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
    return value.item()


def _decimal(number: float) -> str:
    """Without the noise of binary arithmetic, which would round people up."""
    # A column of 32 bits holds 12.1 as 12.100000381, and seven digits give it back.
    short = float(f"{number:.7g}")
    if abs(number) < 1e6 and struct.unpack("f", struct.pack("f", short))[0] == number:
        number = short
    return f"{number:.9f}".rstrip("0").rstrip(".")


def _clock(seconds: float) -> str:
    minutes, rest = divmod(round(abs(seconds)), 60)
    return f"{'-' if seconds < 0 else ''}{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")
