"""Dates and times of day as people write them."""

import re
from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from typing import NamedTuple

DAY = 86400
# Dates without a year are put in a leap year, so that all of them exist.
ANY_YEAR = 2000

# How their names begin in English, German, French, Italian, Spanish and Dutch.
_BEGINNINGS = (
    *("jan gen ene jän", "feb fév", "mar mär mrz maa mrt", "apr avr abr", "may mai mag mei"),
    *("jun juin giu", "jul juil lug", "aug aoû ago", "sep set", "oct okt ott", "nov"),
    "dec dez déc dic",
)
_MONTHS = {name: n for n, names in enumerate(_BEGINNINGS, 1) for name in names.split()}
_ZONES = {"z": 0, "utc": 0, "gmt": 0, "cet": 1, "cest": 2, "mez": 1, "mesz": 2, "bst": 1}
_ZONES |= {"est": -5, "edt": -4, "cdt": -5, "mst": -7, "mdt": -6, "pst": -8, "pdt": -7}
_WORD = r"[^\W\d_]{3,10}\.?"
_DATE = (
    r"[0-9]{4}\s?[-/.年년]\s?[0-9]{1,2}\s?[-/.月월]\s?[0-9]{1,2}[.日일]?"
    r"|[0-9]{1,2}[-/.]\s?[0-9]{1,2}[-/.]\s?(?:[0-9]{4}|[0-9]{2})"
    rf"|[0-9]{{1,2}}(?:\.|st|nd|rd|th)?[-/ ]?{_WORD}[-/ ,]{{0,2}}(?:[0-9]{{4}}|[0-9]{{2}})"
    rf"|{_WORD} [0-9]{{1,2}}(?:st|nd|rd|th)?,? [0-9]{{4}}"
    r"|[12][0-9]{7}(?=[:T ][0-9])|[0-9]{1,2}/[0-9]{1,2}(?=\s+[0-9]{1,2}:)|[0-9]{4}-[0-9]{2}$"
)
_STAMP = re.compile(rf"(?:[^\W\d_]{{2,10}}\.?,? )??({_DATE})(?![0-9])[T:,_\s]*(.*)")
_CLOCK = re.compile(
    r"([0-9]{1,2})(?:[:.h]?([0-9]{2})(?::?([0-9]{2})(?:[.,]([0-9]+))?)?)?\s?(?:uhr|h)?"
    r"\s?(?:([ap])\.?m\.?)?\s?\(?([a-z]{1,4})?\s?(?:([-+])([0-9]{1,2}):?([0-9]{2})?)?\)?"
)
_RANGE = re.compile(r"\s[-–—]\s|\s?[–—]\s?|\s(?:to|bis)\s|(?<=[0-9Z])/(?=[0-9]{4}-)")
_TIME = re.compile(r"[0-9]{1,2}(:[0-9]{2}.{0,30}|\s?[aApP]\.?[mM]\.?)")


class TimeOfDay(NamedTuple):
    seconds: int  # since midnight, up to 24:00
    offset: int | None  # from UTC, in seconds
    is_range: bool


def split_stamp(text: str) -> tuple[str, str] | None:
    """Its date, and the rest."""
    found = _STAMP.fullmatch(text) if len(text) < 100 else None
    return (found[1], found[2]) if found else None


def is_date(text: str) -> bool:
    parts = split_stamp(text)
    return bool(parts and (day_of(parts[0], True) or day_of(parts[0], False)))


def is_time(text: str) -> bool:
    return bool(_TIME.fullmatch(text))


def has_year(text: str) -> bool:
    return not re.fullmatch(r"[0-9]{1,2}/[0-9]{1,2}", text)


def day_of(text: str, day_first: bool) -> date | None:
    numbers = re.findall(r"[0-9]+", text)
    if word := re.search(r"[^\W\d_]{3,}", text.casefold()):
        month = _MONTHS.get(word[0][:4]) or _MONTHS.get(word[0][:3], 0)
        day, year = map(int, numbers)
    elif len(numbers[0]) == 8:
        year, month, day = int(text[:4]), int(text[4:6]), int(text[6:])
    elif len(numbers[0]) == 4:
        year, month, day = map(int, [*numbers, "1"][:3])
    else:
        day, month, year = map(int, [*numbers, ANY_YEAR][:3])
        day, month = (day, month) if day_first else (month, day)
    try:
        year += 0 if year > 99 else 2000 if year < 70 else 1900
        return date(year, month, day) if 1700 < year < 2200 else None
    except ValueError:
        return None


@lru_cache(4096)
def time_of_day(text: str, may_be_range: bool = False) -> TimeOfDay | None:
    """Of a range, its start. `10:00-11:00` is a range if it may be, and else has an offset."""
    start, *rest = _RANGE.split(f" {text}", 1)
    if may_be_range and not rest and (found := re.fullmatch(r"([0-9:.]+)-[0-9:.]+", text)):
        start, rest = found[1], [text]
    if not (start := start.strip().casefold()):
        return TimeOfDay(0, None, bool(rest))
    if not (found := _CLOCK.fullmatch(start)) or (found[6] and found[6] not in _ZONES):
        return None
    hours, minutes, seconds = (int(each or 0) for each in found.group(1, 2, 3))
    if found[5]:
        hours = hours % 12 + 12 * (found[5] == "p") if 1 <= hours <= 12 else 99
    offset = 3600 * _ZONES[found[6]] if found[6] else None
    if found[7]:
        offset = int(f"{found[7]}1") * (3600 * int(found[8]) + 60 * int(found[9] or 0))
    total = 3600 * hours + 60 * minutes + seconds + round(float(f"0.{found[4] or 0}"))
    return (
        TimeOfDay(total, offset, bool(rest))
        if total <= DAY and max(minutes, seconds) < 60
        else None
    )


def are_ranges(texts: Iterable[str]) -> bool:
    """Whether in `00:00-00:15` and the like, what follows the dash moves on with the start."""
    ends = {found[1] for text in texts if (found := re.fullmatch(r"[0-9:.]+-([0-9:.]+)", text))}
    return len(ends) > 2 or any(re.fullmatch(r"(1[3-9]|2[0-4]).*|00?:[1-5].*", end) for end in ends)
