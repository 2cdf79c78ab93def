"""Write a file whole or not at all, and never over an input."""

import os
import secrets
import stat
from pathlib import Path

from rgic.errors import RgicError, Span
from rgic.files.text import is_input


def check_output(path: str | os.PathLike[str]) -> None:
    """Refuse an output path that is an input, a folder, or in a folder that does not exist."""
    at = Span(os.fspath(path))
    if os.path.isdir(path):
        raise RgicError("the output is a folder", at, "name a file")
    if os.path.exists(path) and is_input(os.stat(path)):
        raise RgicError("the output would overwrite an input", at, "choose another name")
    if not os.path.isdir(os.path.dirname(os.path.abspath(path))):
        raise RgicError("the output's folder does not exist", at, "create it first")


def write_atomically(path: str | os.PathLike[str], content: str | bytes) -> None:
    """Replace the file by the content in one step. Text is written as UTF-8."""
    check_output(path)
    raw = content.encode("utf-8", "replace") if isinstance(content, str) else content
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            Path(path).write_bytes(raw)  # a pipe or a device cannot be replaced
        else:
            _replace(Path(os.path.realpath(path)), raw)
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise RgicError(f"cannot write the file: {cause}", Span(os.fspath(path))) from None


def _replace(target: Path, raw: bytes) -> None:
    partial = target.with_name(f".rgic-{secrets.token_hex(8)}.partial")
    try:
        with open(partial, "xb") as file:
            file.write(raw)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            partial.chmod(stat.S_IMODE(target.stat().st_mode))
        os.replace(partial, target)
    finally:
        partial.unlink(missing_ok=True)
