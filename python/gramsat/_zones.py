"""Brings the times of all frames into the plan's zone, so that each means its instant."""

import datetime
import zoneinfo
from collections.abc import Iterable

from ._errors import InputError


def name_of(zone: datetime.tzinfo) -> str | None:
    """As the IANA database has it. A fixed offset has no name, and nor has a zone of dateutil."""
    name = getattr(zone, "key", None) or getattr(zone, "zone", None)
    return str(name) if name else "UTC" if zone == datetime.timezone.utc else None


def are_same(one: datetime.tzinfo, other: datetime.tzinfo) -> bool:
    return (name_of(one) or one) == (name_of(other) or other)


def plans_zone(stated: str | None, used: Iterable[datetime.tzinfo]) -> datetime.tzinfo:
    """The zone that a rule states, or else the first that is used."""
    first, *others = used
    if stated:
        try:
            return zoneinfo.ZoneInfo(stated.replace(" ", "_"))
        except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
            raise InputError(f"frame rules: Python knows no time zone `{stated}`, such as Europe/London") from None
    if name_of(first) is None and not all(are_same(first, other) for other in others):
        raise InputError(
            "the frames' times are in different zones; add the rule `time zone` to say which the plan is in"
        )
    return first


def on_the_wall(time: datetime.datetime, zone: datetime.tzinfo) -> datetime.datetime:
    """What the clocks of a zone show at that instant."""
    local = time.astimezone(zone)
    if local.fold:
        raise ValueError(f"{time} is the second {local:%H:%M} of that night, and a plan can name only the first")
    return local.replace(tzinfo=None)
