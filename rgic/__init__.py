"""Find and prove renormalization-group invariants. Only the names in `__all__` are public."""

import importlib

from rgic.errors import RgicError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from rgic.api import Invariant, Model, Result, Verdict, load, loads, search, verify
    from rgic.reports import Evaluation, Running, SumRules, evaluate, run, sumrules

__version__ = "0.1.0"
__all__ = [
    "Evaluation",
    "Invariant",
    "Model",
    "Result",
    "RgicError",
    "Running",
    "SumRules",
    "Verdict",
    "evaluate",
    "load",
    "loads",
    "run",
    "search",
    "sumrules",
    "verify",
]


def __getattr__(name: str) -> object:
    """Import the API when it is first used, so that `rgic --help` stays quick."""
    if name not in __all__:
        raise AttributeError(f"module 'rgic' has no attribute {name!r}")
    api = importlib.import_module("rgic.api")
    return getattr(api if name in api.__all__ else importlib.import_module("rgic.reports"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
