"""Run the independent units of a stage: on threads or on Dask, with checkpoints and progress."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack
from dataclasses import dataclass, field
from typing import Any

from rgic.errors import RgicError
from rgic.solver.checkpoint import Arrays, Checkpoint

Task = Callable[[Any, Any], Arrays]  # of what all units share, and of one unit


class Progress:
    """Told how a search advances. This one keeps quiet."""

    def announce(self, message: str) -> None:
        pass

    def update(self, stage: str, done: int, total: int) -> None:
        pass


@dataclass(frozen=True)
class Resources:
    """Where and how a search runs. None of this changes its result."""

    jobs: int | None = None
    checkpoint: str | None = None
    scheduler: str | None = None
    progress: Progress = field(default_factory=Progress)


class Workers(ExitStack):
    """The threads, or the connection to a cluster, for the length of one search."""

    def __init__(self, resources: Resources, fingerprint: Callable[[], str]) -> None:
        super().__init__()
        jobs = _cores() if resources.jobs is None else resources.jobs
        if not isinstance(jobs, int) or jobs < 1:
            raise RgicError("the number of jobs must be a whole number, at least 1")
        self.jobs, self.progress = min(jobs, 4 * _cores()), resources.progress
        folder = resources.checkpoint
        self._checkpoint = Checkpoint(folder, fingerprint()) if folder else None
        self._pool = ThreadPoolExecutor(self.jobs)
        self.callback(self._pool.shutdown, wait=False, cancel_futures=True)
        self._cluster = None
        if resources.scheduler:
            from rgic.solver.cluster import Cluster

            self._cluster = self.enter_context(Cluster(resources.scheduler))

    def run(self, stage: str, task: Task, shared: Any, units: Sequence[Any]) -> list[Arrays]:
        """Return the task's result for each unit, in the order of the units."""
        saved = self._checkpoint.stage(stage, shared, units) if self._checkpoint else None
        results = saved.load() if saved else {}
        if results:
            self.progress.announce(f"{stage}: {len(results)} of {len(units)} parts were saved")
        pending = {i: unit for i, unit in enumerate(units) if i not in results}
        self.progress.update(stage, len(results), len(units))
        run = self._cluster.run if self._cluster else self._on_threads
        for i, result in run(task, shared, pending):
            results[i] = result
            if saved:
                saved.save(i, result)
            self.progress.update(stage, len(results), len(units))
        return [results[i] for i in range(len(units))]

    def _on_threads(
        self, task: Task, shared: Any, units: dict[int, Any]
    ) -> Iterator[tuple[int, Arrays]]:
        futures = {self._pool.submit(task, shared, unit): i for i, unit in units.items()}
        return ((futures[future], future.result()) for future in as_completed(futures))


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
