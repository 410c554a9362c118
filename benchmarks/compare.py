"""The same models in hubc and in its peers, as whole processes, one after the other."""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from itertools import product
from pathlib import Path

from agreement import DEFAULT_GAP, Optimum, differences, optima_in
from processes import Failed, Measured, measure, print_header, print_row, run_hubc
from settings import INTEGER_METHODS, METHODS, PEERS, best_method, methods_for
from workloads import WORKLOADS, Workload, add_data_options, add_days_option, sources_in

HERE = Path(__file__).parent


def cap_of(text: str) -> tuple[str, float, bool]:
    """The workload, if one is named; the number; and whether it is a multiple of hubc's time."""
    found = re.fullmatch(r"(?:(.+)=)?(\d+\.?\d*)(x?)", text)
    if not found or found[1] not in (None, *WORKLOADS):
        raise argparse.ArgumentTypeError("write it as 300, 20x, hotel=300 or hotel=20x")
    return found[1] or "", float(found[2]), bool(found[3])


def options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(description=__doc__)
    add = parser.add_argument
    add("--workloads", nargs="+", choices=WORKLOADS, default=list(WORKLOADS))
    add("--peers", nargs="*", choices=PEERS, default=list(PEERS))
    add("--environments", default=".venv-{}", help="each peer's, with {} for its name")
    add("--cap", nargs="+", type=cap_of, default=[], help="for a peer's run (300): 90, hotel=20x")
    add("--hubc-cap", type=float, default=1800, help="seconds for each of hubc's runs")
    methods = ["best", "all", *METHODS, *INTEGER_METHODS]
    add("--methods", nargs="+", choices=methods, default=["best"], help="of HiGHS, for the peers")
    add("--all-interfaces", action="store_true", help="and not only each peer's quickest")
    add_days_option(parser)
    add_data_options(parser)
    return parser.parse_args()


def python_of(peer: str, given: argparse.Namespace) -> Path:
    return Path(given.environments.format(peer), "bin/python")


def versions(python: object, package: str) -> str:
    asked = f"import importlib.metadata as m; print(m.version({package!r}), m.version('highspy'))"
    try:
        said = subprocess.run([python, "-c", asked], capture_output=True, text=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return f"{package} is not installed for {python}"
    return "{} {} with highspy {}".format(package, *said.stdout.split())


def quickest(run: Callable[[], Measured], repeats: int) -> Measured:
    runs = [run()]
    runs += [run() for _ in range(0 if runs[0].is_capped else repeats - 1)]
    return min(runs, key=lambda each: each.seconds)


def settings_of(peer: str, work: Workload, given: argparse.Namespace) -> Iterator[tuple[str, str]]:
    wanted = {best_method(work) if name == "best" else name for name in given.methods}
    methods = [name for name in methods_for(work) if wanted & {name, "all"}]
    interfaces = PEERS[peer].interfaces[: None if given.all_interfaces else 1]
    return product(methods if work.is_solved else methods[:1], interfaces)


def job_of(work: Workload, folder: Path, optima: list[Optimum], method: str, interface: str) -> str:
    """A front is traced at hubc's caps, which spares a peer the search for its ends."""
    common = {"output_flag": False} | ({"mip_rel_gap": work.gap} if work.gap else {})
    first, later = (each | common for each in methods_for(work)[method])
    job = {"folder": str(folder), "model": work.model, "days": work.days}
    job |= {"hours": work.minutes / 60, "is_solved": work.is_solved, "interface": interface}
    job |= {"has_min_load": work.has_min_load}
    job |= {"first": first, "later": later, "caps": [o.cap for o in optima if o.cap]}
    return json.dumps(job)


def report(name: str, tool: str, run: Measured, ours: Measured, result: str) -> None:
    over = "over " if run.is_capped else ""
    used = f"{over}{run.seconds:.1f}", f"{run.cpu_seconds:.1f}", f"{run.megabytes:.0f}"
    print_row(name, tool, *used, f"{over}{run.seconds / ours.seconds:.1f}", result)


def found(costs: list[float], work: Workload) -> str:
    if work.points:
        return f"{len(costs)} of {work.points} points"
    return f"{costs[0]:,.1f}" if costs else "no plan" if work.is_solved else "built"


def compare(name: str, folder: Path, given: argparse.Namespace) -> Iterator[str]:
    """Print a workload's rows, and yield what went wrong."""
    work = WORKLOADS[name].within(given.days)
    model = work.write(folder, sources_in(given))
    if work.is_solved:
        run = partial(run_hubc, model, folder / "out", *(["--jobs", 1] if work.points else []))
    else:
        run = partial(measure, sys.executable, "-m", "hubc", "check", model)
    ours = quickest(partial(run, cap=given.hubc_cap), work.repeats)
    if ours.is_capped or (work.is_solved and ours.answer["status"] != "optimal"):
        report(name, "hubc", ours, ours, "capped" if ours.is_capped else ours.answer["status"])
        for peer in given.peers:
            print_row(name, PEERS[peer].title, *[""] * 4, "not run: nothing to compare with")
        yield f"{name}: hubc proved no optimum"
        return
    optima = optima_in(ours.answer) if work.is_solved else []
    report(name, "hubc", ours, ours, found([each.plan for each in optima], work))

    caps = {"": (300.0, False)} | {key: (number, times) for key, number, times in given.cap}
    number, is_multiple = caps.get(name, caps[""])
    cap = number * ours.seconds if is_multiple else number
    for peer in given.peers:
        for method, interface in settings_of(peer, work, given):
            details = [method] * work.is_solved + [interface] * given.all_interfaces
            tool = ", ".join([PEERS[peer].title, *details])
            command = python_of(peer, given), HERE / f"peers/in_{peer}.py"
            job = job_of(work, folder, optima, method, interface)
            try:
                theirs = quickest(partial(measure, *command, job, cap=cap), work.repeats)
            except (Failed, OSError) as failure:
                print_row(name, tool, *[""] * 4, "failed")
                yield f"{name}, {tool}: {failure}"
                continue
            costs = [each["cost"] for each in theirs.answers]
            is_unknown = any(each["status"] == "unknown" for each in theirs.answers)
            # Such a plan is right if it is within hubc's own gap, and else the peer has failed.
            wrong = differences(optima, costs, work.gap or DEFAULT_GAP * is_unknown)
            words = ["capped"] * theirs.is_capped
            words += [found(costs, work)] * bool(costs or work.points or not words)
            words += ["status unknown"] * is_unknown
            words += [("failed" if is_unknown else "DIFFERS") if wrong else "agrees"] * bool(costs)
            report(name, tool, theirs, ours, ", ".join(words))
            yield from (f"{name}, {tool}, {each}" for each in wrong)


def main() -> None:
    given = options()
    tools = [versions(sys.executable, "hubc")]
    tools += [versions(python_of(peer, given), PEERS[peer].package) for peer in given.peers]
    files = ", ".join(Path(path).name for path in sources_in(given).values())
    print(f"{'; '.join(tools)}.\n{given.days} days. Data files: {files or 'none'}.")
    print("What no file gives is synthetic.\n" if len(sources_in(given)) < 3 else "")
    used = "time, s", "CPU, s", "peak memory, MB"
    print_header("workload", "tool", *used, "time / hubc's", "cost, USD/yr")
    faults = 0
    with tempfile.TemporaryDirectory() as scratch:
        for name in given.workloads:
            try:
                for fault in compare(name, Path(scratch, name), given):
                    faults += 1
                    print(fault, file=sys.stderr)
            except Failed as failure:
                faults += 1
                print(f"{name}, hubc: {failure}", file=sys.stderr)
    sys.exit(1 if faults else 0)


if __name__ == "__main__":
    main()
