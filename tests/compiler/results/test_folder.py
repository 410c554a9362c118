"""A result folder appears whole or not at all."""

import errno
from pathlib import Path

import pytest

import hubc
from hubc.results import replacing
from hubs import BOILER


def test_a_full_disk_leaves_earlier_results_whole(models, monkeypatch):
    folder = models.solved(BOILER).save(models.folder / "out")
    later = models.solved(BOILER, "house.load=20 kW")

    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(Path, "write_bytes", full)
    with pytest.raises(hubc.HubError, match="No space"):
        later.save(folder)
    assert hubc.open_results(folder).sizes["boiler"] == pytest.approx(10)
    assert sorted(each.name for each in models.folder.iterdir()) == ["model.hub", "out"]


def test_without_an_atomic_exchange_a_kill_is_mended(models, monkeypatch):
    monkeypatch.setattr(replacing, "_exchanged", lambda *_: False)
    results = models.solved(BOILER)
    folder = results.save(results.save(models.folder / "out"))
    folder.rename(models.folder / ".out.1234abcd.old")
    assert hubc.open_results(folder).sizes == results.sizes
