"""Another value for a parameter, as a sweep gives it."""

from __future__ import annotations

from dataclasses import dataclass, field

from hubc_grammar import syntax as s


@dataclass(frozen=True)
class Change:
    """One value for one parameter, key or setting: what `Session.changed` takes."""

    name: str
    value: float | bool | str
    unit: str
    binding: s.Binding = field(repr=False)
