"""Where the shipped grammars, models and configs are."""

import os
import re
from pathlib import Path

from rgic.errors import RgicError, Span, suggest

_PACKAGE = Path(__file__).resolve().parent.parent


def shipped(*parts: str) -> Path:
    """Return the path of a shipped file: under `rgic/_data` in a wheel, else in the checkout."""
    data = _PACKAGE / "_data"
    return (data if data.is_dir() else _PACKAGE.parent).joinpath(*parts)


def shipped_files(pattern: str, *folder: str) -> dict[str, Path]:
    """Return the shipped files of a folder by their names, without the suffix."""
    return {path.stem: path for path in sorted(shipped(*folder).glob(pattern))}


def find_file(
    name: str | os.PathLike[str], kind: str, *folder: str, cited_at: Span | None = None
) -> Path:
    """Return the file of that name, or else the TOML file that is shipped under it in a folder."""
    name = os.fspath(name)
    if os.path.isfile(name) or not re.fullmatch(r"[\w-]{1,100}", name):
        return Path(name)
    known = shipped_files("*.toml", *folder)
    if name.lower() in known:
        return known[name.lower()]
    hint = suggest(name, known) or f"the shipped ones are {', '.join(known)}"
    message = f"no such file, and no shipped {kind} is called `{name}`"
    raise RgicError(message, cited_at or Span(name), hint)
