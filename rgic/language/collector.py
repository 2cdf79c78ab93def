"""Keep Python's garbage collector from walking a growing syntax tree again and again."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_YOUNG = 200_000  # objects made between two collections


@contextmanager
def seldom_collecting() -> Iterator[None]:
    """Collect cycles seldom inside this block. That halves the time to read a long beta."""
    young, *older = gc.get_threshold()
    gc.set_threshold(young and max(young, _YOUNG), *older)
    try:
        yield
    finally:
        gc.set_threshold(young, *older)
