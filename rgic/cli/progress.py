"""Tell the user that kernels are compiling, and how far a search has come."""

import gc
import importlib
import sys
import time
from typing import Any

from rgic.cli.options import note
from rgic.solver.work import Progress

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
