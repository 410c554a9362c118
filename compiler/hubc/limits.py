"""What hubc refuses before it takes the memory or the time. docs/limits.md states them."""

from .diagnostics import Fault

MODEL_BYTES = 10 * 2**20
DATA_BYTES = 256 * 2**20
UNPACKED_BYTES = 2**30
CELLS = 30_000_000
USE_DEPTH = 50
SET_LABELS = 2_000_000
ELEMENTS = 50_000_000
VARIABLES = 100_000_000
FUNCTION_CALLS = 20_000
LONGEST_HORIZON = 1000  # years


def within(count: float, limit: int, what: str) -> None:
    """`what` has a `{}` for the count."""
    if count > limit:
        shown = f"{count:,.0f}" if count < 1e15 else "far too many"
        raise Fault("too-large", what.format(shown), hint=f"the limit is {limit:,}")
