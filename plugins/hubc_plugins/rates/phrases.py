"""Numbers, schedules and tables as a modeller would write them."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

from .fields import Schedule


def number(value: float) -> str:
    return f"{value + 0.0:.12g}"


def amount(value: float, unit: str) -> str:
    return f"{number(value)} {unit}" if value else "0"


def by_month(entries: Sequence[str]) -> str:
    """Months with the same entry share a line."""
    months: dict[str, list[int]] = {}
    for month, entry in enumerate(entries, 1):
        months.setdefault(entry, []).append(month)
    if len(months) == 1:
        return entries[0]
    lines = (f"  {_labels(own)}: {_indented(entry)}," for entry, own in months.items())
    return "\n".join(["by month [", *lines, "]"])


def by_period(key: str, entries: Mapping[int, str]) -> str:
    """The last period needs no test."""
    *tested, last = entries
    if len(set(entries.values())) == 1:
        return entries[last]
    lines = [f"if {key} == {period} then {entries[period]}" for period in tested]
    return "\n  else ".join([*lines, entries[last]])


def periods(weekdays: Schedule, weekends: Schedule) -> str:
    """The period of each step."""
    entries = []
    for own in zip(weekdays, weekends, strict=True):
        first, second = map(_day, own)
        is_same = first == second
        entries.append(
            first if is_same else f"if weekday >= 6 then {_grouped(second)}\nelse {first}"
        )
    return by_month(entries)


def _day(hours: Sequence[int]) -> str:
    """The period of the night is what is left."""
    spans: dict[int, list[str]] = {}
    for period, run in groupby(range(24), hours.__getitem__):
        own = list(run)
        spans.setdefault(period, []).append(f"{own[0]} h <= clock < {own[-1] + 1} h")
    night = hours[0]
    tests = [f"if {' or '.join(own)} then {p}" for p, own in spans.items() if p != night]
    return "\nelse ".join([*tests, str(night)])


def _grouped(text: str) -> str:
    return f"({text})".replace("\n", " ") if " " in text else text


def _indented(text: str) -> str:
    return text.replace("\n", "\n    ")


def _labels(months: Iterable[int]) -> str:
    runs = [
        [month for _, month in run] for _, run in groupby(enumerate(months), lambda p: p[1] - p[0])
    ]
    words = [f"{run[0]}..{run[-1]}" if run[1:] else str(run[0]) for run in runs]
    return f"[{', '.join(words)}]" if words[1:] else words[0]
