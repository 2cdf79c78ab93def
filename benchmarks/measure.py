"""Time and peak memory of a process. As a script, times one search without its start-up."""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

RGIC = [sys.executable, "-m", "rgic"]


class Run(NamedTuple):
    seconds: float
    megabytes: float
    status: int
    out: str


def process(command: Sequence[str], env: Mapping[str, str] | None = None, cap: int = 0) -> Run:
    """Run a command; `cap` bounds its address space, in bytes."""

    def restrict() -> None:
        if cap:
            resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))

    with tempfile.TemporaryFile("w+", encoding="utf-8") as out:
        start = time.perf_counter()
        child = subprocess.Popen(
            command,
            stdout=out,
            stderr=subprocess.DEVNULL,
            env={**os.environ, **(env or {})},
            preexec_fn=restrict,
        )
        _, status, usage = os.wait4(child.pid, 0)
        seconds, child.returncode = time.perf_counter() - start, os.waitstatus_to_exitcode(status)
        out.seek(0)
        return Run(seconds, usage.ru_maxrss / 1024, child.returncode, out.read())


def whole(target: str, settings: Mapping[str, Any], *words: str, repeats: int = 3) -> Run:
    """Return the quickest of a few runs of `rgic search`, with its JSON."""
    options = [word for item in settings.items() for word in ("--set", "{}={}".format(*item))]
    command = [*RGIC, "search", target, "--format", "json", *options, *words]
    return _best([process(command) for _ in range(repeats)])


def alone(
    target: str,
    settings: Mapping[str, Any],
    jobs: int,
    repeats: int = 3,
    orbits: bool | None = None,
) -> Run:
    """The same without start-up: from a loaded model to the proved result, in a new process.

    `orbits` forces the use of symmetries on or off.
    """
    command = [sys.executable, __file__, json.dumps([target, settings, jobs, orbits])]
    runs = [process(command) for _ in range(repeats)]
    return _best([run._replace(seconds=float(run.out or "nan")) for run in runs])


def _best(runs: list[Run]) -> Run:
    if any(run.status for run in runs):
        raise SystemExit("a run of rgic failed")
    return min(runs)


def _time_search(target: str, settings: dict[str, Any], jobs: int, orbits: bool | None) -> None:
    import rgic
    from rgic.cli.progress import load_kernels

    model = rgic.load(target, settings)
    load_kernels()
    if orbits is not None:
        from rgic.solver import sums

        sums._ORBITS = 0 if orbits else sys.maxsize
    start = time.perf_counter()
    rgic.search(model, jobs=jobs)
    print(time.perf_counter() - start)


if __name__ == "__main__":
    _time_search(*json.loads(sys.argv[1]))
