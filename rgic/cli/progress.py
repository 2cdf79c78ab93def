"""Keep in touch during a search: say that kernels compile, show how far it is, hear Ctrl-C."""

import gc
import importlib
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import Any, TypeVar

from rgic.cli.options import note
from rgic.solver.work import Progress

T = TypeVar("T")
_PATIENCE = 1.0  # seconds before a bar appears


def load_kernels() -> None:
    """Import the solver, and say so if numba has to compile its kernels."""
    from numba.core import event

    class Notice(event.Listener):
        said = False

        def on_start(self, _: object) -> None:
            if not self.said:
                note("rgic: compiling the kernels; only the first run does, in under a minute")
            self.said = True

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Notice()):
        importlib.import_module("rgic.solver.driver")
    gc.freeze()  # or every collection during the search would walk all of numba's objects


def interruptible(job: Callable[[], T]) -> T:
    """Run a job on another thread. Only the main one hears Ctrl-C, and not inside a kernel."""
    future = ThreadPoolExecutor(1).submit(job)
    while not future.done():  # a signal that reaches another thread would not end an untimed wait
        wait([future], timeout=0.1)
    return future.result()


class Terminal(Progress):
    """A bar with the time left, on standard error if that is a terminal."""

    def __init__(self) -> None:
        self._start, self._stage = time.monotonic(), ""
        self._bar: Any = None

    def __enter__(self) -> "Terminal":
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._bar.stop()

    def announce(self, message: str) -> None:
        note(f"rgic: {message}")

    def update(self, stage: str, done: int, total: int) -> None:
        if not sys.stderr.isatty() or time.monotonic() - self._start < _PATIENCE:
            return
        if self._bar is None:
            from rich.console import Console
            from rich.progress import Progress as Bar

            self._bar = Bar(console=Console(stderr=True), transient=True)
            self._bar.add_task(stage)
            self._bar.start()
        if stage != self._stage:
            self._stage = stage
            self._bar.reset(0, description=stage, completed=done, total=total)
        self._bar.update(0, completed=done, total=total)
