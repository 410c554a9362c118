"""Putting a new folder in the place of an old one, so that a kill leaves one of them there."""

import ctypes
import glob
import os
import sys
from pathlib import Path

_WORKING_DIRECTORY, _EXCHANGE = -100, 2


def put_in_place(fresh: Path, target: Path) -> None:
    """Afterwards, whatever was at `target` is at `fresh`."""
    if not target.exists():
        fresh.rename(target)
    elif not _exchanged(fresh, target):
        old = fresh.with_suffix(".old")
        target.rename(old)
        try:
            fresh.rename(target)
            old.rename(fresh)
        finally:
            restore(target)


def restore(target: Path) -> None:
    """Without an atomic exchange, a kill can leave the old folder under its hidden name."""
    if not target.exists():
        for old in sorted(target.parent.glob(f".{glob.escape(target.name)}.*.old"))[:1]:
            old.rename(target)


def _exchanged(first: Path, second: Path) -> bool:
    exchange = getattr(ctypes.CDLL(None), "renameat2", None) if sys.platform == "linux" else None
    here = _WORKING_DIRECTORY
    return bool(
        exchange and not exchange(here, os.fsencode(first), here, os.fsencode(second), _EXCHANGE)
    )
