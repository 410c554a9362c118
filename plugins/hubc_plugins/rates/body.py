"""The body of a technology, as it is being written."""

from dataclasses import dataclass, field

from .fields import Rate

DAYS = "time.days_in_month"


@dataclass
class Body:
    rate: Rate
    money: str
    keys: list[str] = field(default_factory=list)
    warnings: dict[str, None] = field(default_factory=dict)
    follows_clock: bool = False

    def set(self, key: str, value: str) -> None:
        self.keys.append(f"{key} = {value}")
        self.follows_clock |= "clock" in value

    def warn(self, message: str, hint: str, condition: str = "true") -> None:
        message, hint = (text.replace('"', "'").replace("{}", "") for text in (message, hint))
        self.warnings[f'warn({condition},\n  "{message}",\n  "{hint}")'] = None
