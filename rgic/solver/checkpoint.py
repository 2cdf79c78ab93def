"""Finished units of work on disk. docs/performance.md describes the format."""

import dataclasses
import hashlib
import io
import json
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from rgic.errors import RgicError, Span
from rgic.files.atomic import write_atomically

Arrays = tuple[NDArray[np.int64], ...]
FORMAT = 1
_MANIFEST = "rgic-checkpoint.json"


class Checkpoint:
    """A folder that belongs to one model and one choice of settings."""

    def __init__(self, folder: str, fingerprint: str) -> None:
        self._folder = Path(folder)
        manifest, own = self._folder / _MANIFEST, {"format": FORMAT, "search": fingerprint}
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            if not manifest.exists():
                write_atomically(manifest, json.dumps(own) + "\n")
            found = json.loads(manifest.read_bytes())
        except (OSError, ValueError, RecursionError) as error:
            cause = getattr(error, "strerror", None) or f"{_MANIFEST} is damaged"
            raise RgicError(f"cannot use this checkpoint: {cause}", Span(folder)) from None
        if found != own:
            known = isinstance(found, dict) and found.get("format") == FORMAT
            cause = (
                "belongs to another model or other settings" if known else "has an unknown format"
            )
            hint = "it was left as it is; name another folder"
            raise RgicError(f"this checkpoint {cause}", Span(str(manifest)), hint)

    def stage(self, name: str, shared: Any, units: Sequence[Any]) -> "Stage":
        """Return the files of one stage. Their names hold a digest of all that it is given."""
        digest = hashlib.sha256()
        _feed(digest, (shared, units))
        return Stage(
            self._folder, f"{name.replace(' ', '-')}-{digest.hexdigest()[:16]}", len(units)
        )


@dataclasses.dataclass(frozen=True)
class Stage:
    folder: Path
    stem: str
    units: int

    def load(self) -> dict[int, Arrays]:
        """Return the saved results. A file that is missing or damaged is computed again."""
        results = {}
        for unit in range(self.units):
            try:
                with np.load(self._path(unit), allow_pickle=False) as saved:
                    results[unit] = tuple(saved[name] for name in saved.files)
            except (OSError, ValueError, EOFError, NotImplementedError, zipfile.BadZipFile):
                continue
        return results

    def save(self, unit: int, result: Arrays) -> None:
        buffer = io.BytesIO()
        np.savez(buffer, *result)
        write_atomically(self._path(unit), buffer.getvalue())

    def _path(self, unit: int) -> Path:
        return self.folder / f"{self.stem}-{unit}.npz"


def _feed(digest: Any, value: Any) -> None:
    if dataclasses.is_dataclass(value):
        value = [getattr(value, field.name) for field in dataclasses.fields(value)]
    if isinstance(value, np.ndarray):
        digest.update(str(value.shape).encode() + value.tobytes())
    elif isinstance(value, list | tuple | range):
        for item in value:
            _feed(digest, item)
    else:
        digest.update(f"{value};".encode())
