"""Dates in their usual spellings, as days since the start of 1970."""

from __future__ import annotations

import math
import re
from datetime import date, datetime, timedelta

from gp_explainer._tables.reading import numerals

ORDERS = {"dmy": "Day, month, year", "mdy": "Month, day, year", "ymd": "Year, month, day"}
YEAR = 365.2425
EPOCH = datetime(1970, 1, 1)
SERIAL_EPOCH = 25569
"""The number that a spreadsheet gives to 1 January 1970."""
FIRST, LAST = (date(*day).toordinal() - EPOCH.toordinal() for day in ((1, 1, 1), (9999, 12, 31)))

_NAMES = (
    "january february march april may june july august september october november december",
    "januar februar märz april mai juni juli august september oktober november dezember",
    "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre",
)
_MONTHS = {
    name[:length]: number
    for names in _NAMES
    for number, name in enumerate(names.split(), start=1)
    for length in (3, 4, None)
    if name[:length] != "jui"
}
_TIME = re.compile(
    r"(?:t|,? +)(\d\d?):(\d\d)(?::(\d\d(?:[.,]\d+)?))? ?([ap]m)?"
    r" ?(?:z|utc|gmt|([-+])(\d\d):?(\d\d)?)?$"
)
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_THREE = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?")
_WORD = r"([^\W\d]{3,10})\.?"
_DAY = r"(?P<d>\d\d?)(?:st|nd|rd|th|\.)?"
_ANY_YEAR = r"(?P<y>\d{4}|\d\d)"
_SPELLINGS = [
    re.compile(pattern.replace(_WORD, f"(?P<m>{_WORD[1:]}"))
    for pattern in (
        r"(?P<y>\d{4})[-/m](?P<m>\d\d?)",
        r"(?P<m>\d\d?)[-/](?P<y>\d{4})",
        r"(?P<y>\d{4})[- ]?q(?P<q>[1-4])",
        r"q(?P<q>[1-4])[- ](?P<y>\d{4})",
        r"(?P<y>\d{4})[年년] ?(?P<m>\d\d?)[月월] ?(?:(?P<d>\d\d?)[日일])?",
        rf"{_DAY}[-/ ]?{_WORD},?[-/ ]?{_ANY_YEAR}",
        rf"{_WORD}[-/ ]{_DAY}(?:, ?|[-/ ]){_ANY_YEAR}",
        rf"{_WORD},?[-/ ]{_ANY_YEAR}",
        rf"(?P<y>\d{{4}})[-/ ]{_WORD}(?:[-/ ]{_DAY})?",
    )
]


def _day(year: str, month: int, day: int) -> float:
    if len(year) not in (2, 4):
        return math.nan
    century = 0 if len(year) == 4 else 1900 if int(year) >= 50 else 2000
    try:
        return date(century + int(year), month, day).toordinal() - EPOCH.toordinal()
    except ValueError:
        return math.nan


def _time(match: re.Match[str]) -> float:
    """A time as a share of a day. One with a zone is moved to UTC."""
    hours, minutes, seconds, half, sign, zone_hours, zone_minutes = match.groups("")
    hour, second = int(hours), float(seconds.replace(",", ".") or 0)
    if hour > (12 if half else 24) or int(minutes) > 59 or second >= 61:
        return math.nan
    if half:
        hour = hour % 12 + (12 if half == "pm" else 0)
    zone = (60 * int(zone_hours or 0) + int(zone_minutes or 0)) * (-1 if sign == "-" else 1)
    return (3600 * hour + 60 * (int(minutes) - zone) + second) / 86400


def read(cell: str, order: str, /) -> float:
    """The date in a cell, or NaN. `order` matters only to one such as 03/04/2020."""
    if len(cell) > 48:
        return math.nan
    text, time = _WEEKDAY.sub("", cell.lower().replace("\u202f", " ").replace("\xa0", " ")), 0.0
    if ":" in text and (clock := _TIME.search(text)):
        text, time = text[: clock.start()], _time(clock)
    if three := _THREE.fullmatch(text):
        first, _, second, third = three.groups()
        parts = dict(zip("ymd" if len(first) == 4 else order, (first, second, third), strict=True))
        return _day(parts["y"], int(parts["m"]), int(parts["d"])) + time
    for spelling in _SPELLINGS:
        if match := spelling.fullmatch(text):
            parts = match.groupdict("1")
            month = parts.get("m") or str(3 * int(parts["q"]) - 2)
            number = int(month) if month.isdecimal() else _MONTHS.get(month, 0)
            return _day(parts["y"], number, int(parts.get("d", 1))) + time
    return math.nan


def is_date(cell: str) -> bool:
    return any(not math.isnan(read(cell, order)) for order in ORDERS)


def needs_order(cell: str) -> bool:
    match = _THREE.search(cell)
    return bool(match and len(match[1]) < 4)


def moment(days: float) -> datetime:
    return EPOCH + timedelta(milliseconds=round(min(max(days, FIRST), LAST) * 86_400_000))


def write(days: float) -> str:
    """ISO 8601, with no more of the time than there is."""
    text = moment(days).isoformat(" ", "milliseconds")
    return text.removesuffix(".000").removesuffix(":00").removesuffix(" 00:00")


def duration(days: float) -> str:
    units = (("year", YEAR, 0.9), ("day", 1, 0.9), ("hour", 1 / 24, 1))
    suited = ((name, size) for name, size, least in units if days >= least * size)
    name, size = next(suited, ("second", 1 / 86400))
    amount = numerals.write(days / size, 3)
    return f"1 {name}" if amount == "1" else f"{amount} {name}s"
