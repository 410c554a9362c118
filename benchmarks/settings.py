"""The ways in which each peer can use HiGHS, and the quickest that was found."""

from dataclasses import dataclass

from workloads import Workload

SIMPLEX = {"solver": "simplex"}
# HiGHS's options for a first solve, and for the other points of a front.
METHODS = {"simplex": (SIMPLEX, SIMPLEX)}
for name in ("ipx", "hipo"):
    crossed, bare = ({"solver": name, "run_crossover": choice} for choice in ("on", "off"))
    METHODS[name] = crossed, crossed
    METHODS[f"{name}-no-crossover"] = bare, bare
    METHODS[f"{name}-then-simplex"] = crossed, SIMPLEX  # which starts from the last basis
INTEGER_METHODS = {
    f"mip-{name}": ({"mip_lp_solver": name},) * 2 for name in ("simplex", "ipx", "hipo")
}


@dataclass(frozen=True)
class Peer:
    title: str
    package: str
    interfaces: tuple[str, ...]  # the quickest first


PEERS = {
    "pypsa": Peer("PyPSA", "pypsa", ("direct", "lp")),
    "oemof": Peer("oemof.solph", "oemof.solph", ("highs",)),
    "calliope": Peer("Calliope", "calliope", ("highs", "pyomo")),
}


def methods_for(workload: Workload) -> dict[str, tuple[dict[str, str], dict[str, str]]]:
    if workload.gap:
        return INTEGER_METHODS
    return {name: m for name, m in METHODS.items() if workload.points or "then" not in name}


def best_method(workload: Workload) -> str:
    if workload.gap:
        return "mip-simplex"
    if workload.days == 1:
        return "simplex"
    # HiPO alone is no quicker along a front, and can fail at its cleanest end.
    return "hipo-then-simplex" if workload.points else "hipo-no-crossover"
