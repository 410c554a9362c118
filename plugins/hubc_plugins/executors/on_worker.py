"""What runs on a Dask worker. It is sent as code, since hubc may be missing there."""

from importlib import import_module
from importlib.metadata import entry_points

_CHILD = f"{__package__}.child"


def installed() -> dict[str, str]:
    """The version of hubc, and of each package with a plugin."""
    return {each.dist.name: each.dist.version for each in entry_points(group="hubc") if each.dist}


def mismatch(wanted: dict[str, str]) -> str:
    here = installed()
    for name in sorted(wanted, key=lambda name: name != "hubc"):
        if here.get(name) != wanted[name]:
            has = f"has {name} {here[name]}" if name in here else f"lacks {name}"
            return f"{has}, and this run uses {name} {wanted[name]}"
    return ""


def call(wanted: dict[str, str], *parts: bytes) -> bytes | tuple[str, str]:
    """The child's answer; or, if this worker is unfit, its address and why. It may be new."""
    from distributed import get_worker

    worker = get_worker()
    if problem := mismatch(wanted):
        return worker.address, problem
    # Dask cannot stop a task that runs. It marks it, also when the client has gone.
    task = worker.state.tasks[worker.get_current_task()]
    answer: bytes = import_module(_CHILD).call(parts, lambda: task.state != "cancelled")
    return answer


def dismiss() -> None:
    import_module(_CHILD).dismiss()
