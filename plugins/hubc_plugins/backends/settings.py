"""How HiGHS and SCIP are set up, whichever backend calls them."""

from typing import Any

from hubc.plugin import TOLERANCE, Effort

# For a careful solve. Times a big-M, a binary that is off by more would let a flow through.
STRICT_TOLERANCE = TOLERANCE / 1000


def highs_options(effort: Effort) -> dict[str, str | float]:
    if not effort.careful:
        return {}
    return {
        "presolve": "off",
        "mip_feasibility_tolerance": STRICT_TOLERANCE,
        "primal_feasibility_tolerance": STRICT_TOLERANCE,
    }


def scip_options(effort: Effort) -> dict[str, float]:
    """Its tolerance has to be inside that of the audit."""
    if not effort.careful:
        return {"numerics/feastol": TOLERANCE / 10}
    return {"numerics/feastol": TOLERANCE / 100, "presolving/maxrounds": 0, "lp/scaling": 2}


def stop_on_time(highs: Any, effort: Effort) -> None:
    """Make HiGHS stop when the time is up or Ctrl-C has come."""
    for callback in (highs.cbSimplexInterrupt, highs.cbIpmInterrupt, highs.cbMipInterrupt):
        callback.subscribe(lambda event: event.interrupt(not effort.seconds_left))
