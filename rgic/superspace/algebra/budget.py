"""Limits on the size of a calculation, and the count of the work done for one statement."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from rgic.errors import LimitError

MAX_CHARACTERS = 500_000
MAX_FACTORS = 200
MAX_SLOTS = 6
MAX_EXPONENT = 1000
MAX_BITS = 4000
WORK = 250_000
"""The default allowance. A unit is about one factor of one term, handled once."""

_left: ContextVar[float] = ContextVar("work left", default=float("inf"))


@contextmanager
def allowance(units: float) -> Iterator[None]:
    """Allow the code inside so many units of work."""
    token = _left.set(units)
    try:
        yield
    finally:
        _left.reset(token)


def require(units: int) -> None:
    """Stop now, if work that is known to lie ahead would not fit."""
    if units > _left.get():
        hint = "split the expression, or raise the limit with --max-work"
        raise LimitError("this expands to more terms than the limit on work allows", hint=hint)


def spend(units: int) -> None:
    """Count work against the allowance."""
    require(units)
    _left.set(_left.get() - units)
