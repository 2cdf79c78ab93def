"""Time the search against its targets, and beside RGIsearch.

Run `python -m benchmarks.search [--peer DIR] [PART ...]`; docs/performance.md has the method.
The exit status is 1 if a target is missed.
"""

import argparse
import json
import signal
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks import peer
from benchmarks.measure import RGIC, alone, process, whole
from rgic.files.shipped import shipped

Line = tuple[str, bool]  # a measurement, and whether it meets its target
LARGE = {"methods": "polynomial", "max_term": 3, "max_power": 2}
MEMORY = 2000  # MB
PEER_MEMORY = 4 * 2**30


def start_up(_: argparse.Namespace) -> Iterator[Line]:
    best = min(process([*RGIC, "--help"]) for _ in range(5))
    yield f"rgic --help: {best.seconds:.2f} s (target 0.2 s)", best.seconds <= 0.2
    with tempfile.TemporaryDirectory() as cache:
        first = process([*RGIC, "search", "pmssm"], {"NUMBA_CACHE_DIR": cache})
    yield f"first run, which compiles: {first.seconds:.1f} s (target 40 s)", first.seconds < 40
    command = [*RGIC, "search", "mssm", "--set", "max_term=3"]
    child = subprocess.Popen(command, stderr=subprocess.PIPE)
    child.stderr.readline()  # the size of the ansatz
    time.sleep(2)
    start = time.perf_counter()
    child.send_signal(signal.SIGINT)
    child.communicate()
    seconds = time.perf_counter() - start
    yield f"Ctrl-C in a long search: {seconds:.2f} s (target 2 s)", seconds <= 2


def defaults(_: argparse.Namespace) -> Iterator[Line]:
    for target, loops, limit in [
        ("pmssm", 1, 3),
        ("pmssm", 2, 5),
        ("sm", 1, 15),
        ("sm", 2, 15),
        ("mssm", 1, 20),
        ("mssm", 2, 60),
    ]:
        run = whole(target, {"loops": loops})
        found = json.loads(run.out)["basis_independent"]
        text = f"{target}, loops = {loops}: {found} invariants, {run.seconds:.1f} s"
        met = run.seconds <= limit and run.megabytes <= MEMORY
        yield f"{text}, {run.megabytes:.0f} MB (target {limit} s)", met


def small(_: argparse.Namespace) -> Iterator[Line]:
    paths = [path for kind in ("toys", "ode") for path in (shipped("models") / kind).glob("*.rge")]
    seconds, name = max((whole(str(path), {}, repeats=1).seconds, path.stem) for path in paths)
    yield (
        f"slowest of {len(paths)} small systems, {name}: {seconds:.1f} s (target 5 s)",
        seconds <= 5,
    )


def beside(args: argparse.Namespace) -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as folder:
        for row in peer.rows(Path(folder)):
            ours = whole(row.target, row.settings, "--jobs", "1")
            search = alone(row.target, row.settings, 1).seconds
            text = f"{row.title}: search {search:.3f} s, process {ours.seconds:.2f} s"
            yield f"{text}, {ours.megabytes:.0f} MB", ours.megabytes <= MEMORY
            if not args.peer or not (args.peer / row.binary).exists():
                continue
            theirs = process([str(args.peer.resolve() / row.binary)], cap=PEER_MEMORY)
            text = f"  RGIsearch: {theirs.seconds:.1f} s, {theirs.megabytes:.0f} MB"
            if theirs.status or not row.factor:
                yield f"{text}, exit status {theirs.status}", True
                continue
            ratios = theirs.seconds / search, theirs.seconds / ours.seconds
            text += f"; ratio {ratios[0]:.0f} (target {row.factor}), whole process {ratios[1]:.1f}"
            text += f" (target {row.whole_factor})" * bool(row.whole_factor)
            yield text, ratios[0] >= row.factor and ratios[1] >= row.whole_factor
            yield f"  {peer.compare(row, theirs.out, ours.out)}", True


def threads(_: argparse.Namespace) -> Iterator[Line]:
    """A machine's speed drifts, so one thread and two take turns, and each turn gives a ratio."""
    turns = [[whole("mssm", LARGE, "--jobs", n, repeats=1) for n in "12"] for _ in range(5)]
    best, same = min(two for _, two in turns), len({run.out for t in turns for run in t}) == 1
    text = f"MSSM, {json.loads(best.out)['search']['monomials']:,} monomials"
    text += f": {best.seconds:.1f} s, {best.megabytes:.0f} MB (target 20 s)"
    yield text, best.seconds <= 20 and best.megabytes <= MEMORY and same
    ratio = statistics.median(one.seconds / two.seconds for one, two in turns)
    yield f"  one thread over two, whole process: {ratio:.2f}", True
    turns = [[alone("mssm", LARGE, jobs, 1) for jobs in (1, 2)] for _ in range(11)]
    ratios = [one.seconds / two.seconds for one, two in turns]
    ratio, spread = statistics.median(ratios), f"{min(ratios):.2f} to {max(ratios):.2f}"
    yield f"  one thread over two, search: {ratio:.2f} ({spread}; target 1.7)", ratio >= 1.7


def growth(_: argparse.Namespace) -> Iterator[Line]:
    """A column has one entry for each term in the betas of its variables, whatever its powers."""
    rates = []
    for power in (2, 3, 4, 5):
        settings = LARGE | {"max_power": power}
        size = json.loads(whole("mssm", settings, repeats=1).out)["search"]["monomials"]
        plain, mapped = (alone("mssm", settings, 2, 1, orbits) for orbits in (False, True))
        rates.append((plain.seconds / size, plain.megabytes / size))
        in_step = all(now <= 1.5 * first for now, first in zip(rates[-1], rates[0], strict=True))
        text = f"MSSM, max_power = {power}: {size:,} monomials, {plain.seconds:.1f} s"
        text += f", {plain.megabytes:.0f} MB, {1e9 * rates[-1][0]:.0f} ns each"
        yield f"{text}; by orbits {mapped.seconds:.1f} s, {mapped.megabytes:.0f} MB", in_step


PARTS = {part.__name__: part for part in (start_up, defaults, small, beside, threads, growth)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(PARTS)}")
    parser.add_argument("--peer", type=Path, metavar="DIR", help="folder of RGIsearch's programs")
    args, missed = parser.parse_args(), False
    if unknown := set(args.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")
    whole("pmssm", {}, repeats=1)  # compiles the kernels if need be
    for name in args.parts or PARTS:
        for text, met in PARTS[name](args):
            print(text + "  MISSED" * (not met), flush=True)
            missed |= not met
    raise SystemExit(missed)


if __name__ == "__main__":
    main()
