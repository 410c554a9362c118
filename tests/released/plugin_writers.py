"""The hooks of `millpond` that write files. It needs plugin/ to be installed."""

import tempfile
from pathlib import Path

import hubc

hub = hubc.load(Path(__file__).parent / "plugin" / "use.hub")
assert "mill power electricity\n" in hub.draw("mill_edges")

with tempfile.TemporaryDirectory() as scratch:
    folder = Path(scratch)
    hub.compile(folder / "use.shape")
    assert (folder / "use.shape").read_text().endswith(" columns\n")

    results = hub.run(["cuts", "pick"])
    results.save(folder / "cuts")
    assert "What each cut costs at the mill." in (folder / "cuts/report.html").read_text(
        encoding="utf-8"
    )
    assert (
        hubc.decide(results, "mill_minimax", minimize=["cost", "co2"], study="cuts")["chosen"] == 1
    )
    assert hub.solve().export(folder / "sizes.txt", "mill_sizes").read_text() == "mill 78.48\n"

print("ok")
