"""Names that a written model may use."""

import re
import unicodedata
from collections.abc import Iterable

from rgic.language import ir

RESERVED = frozenset(
    {*ir.FUNCTIONS, "I", "delta", "model", "const", "let", "beta", "latex"}
    | {"real", "complex", "hermitian", "symmetric", "antisymmetric"}
    | {"diag", "botRight", "botRightDiag"}
)


def is_free_name(name: str) -> bool:
    return name.isidentifier() and bool(re.fullmatch(r"\w+", name)) and name not in RESERVED


class Names:
    """Hands out names that differ from each other and from the words of the language."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = {*RESERVED, *taken}

    def unused(self, wish: str) -> str:
        """Return a new name as near as possible to the given text."""
        stem = "_".join(re.findall(r"\w+", unicodedata.normalize("NFKC", wish)))
        stem = name = stem if stem.isidentifier() else f"x{re.sub(r'(?a)[^_0-9A-Za-z]', '', stem)}"
        if name in self._taken:
            name = f"{stem}_"
        if name in self._taken:
            name = f"{stem}_{len(self._taken)}"
        while name in self._taken:
            name += "_"
        self._taken.add(name)
        return name
