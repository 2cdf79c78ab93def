"""Tell which tool wrote a file or folder, and read it as a model."""

import os
import re
from collections.abc import Iterable
from pathlib import Path

from rgic.errors import RgicError, Span
from rgic.files.text import Source, read_source
from rgic.importers.draft import Imported, Options
from rgic.importers.finish import finish
from rgic.importers.pyrate import BETA, read_pyrate
from rgic.importers.rgisearch import read_rgisearch
from rgic.importers.sarah import beta_files, read_sarah
from rgic.language import ir
from rgic.language.parser import parse_program

_FORMATS = "give SARAH's RGEs folder, PyR@TE's .m export, or RGIsearch's equations.cpp"


def import_model(path: str | os.PathLike[str], options: Options) -> Imported:
    """Return the model in a SARAH folder, a PyR@TE export or an RGIsearch file."""
    found = locate(Path(path))
    if os.path.isdir(found):
        return finish(read_sarah(found, options))
    source = read_source(found)
    if re.search(r"\b(BetaFunc|findInvariants)\b", source.text):
        return read_rgisearch(source, options)
    if f"{BETA}[" in source.text or "PyR@TE" in source.text:
        return finish(read_pyrate(source, options))
    if found in beta_files(found.parent):
        return finish(read_sarah(found.parent, options))
    raise RgicError("cannot tell which tool wrote this file", Span(source.name), _FORMATS)


def locate(path: Path) -> Path:
    """Return the file to read, or SARAH's folder, given it or the folder that holds it."""
    if not os.path.isdir(path):
        return path
    for folder in (path, path / "RGEs"):
        if os.path.isdir(folder) and beta_files(folder):
            return folder
    files = list(path.glob("equations.cpp")) or list(path.glob("*.m"))
    if len(files) != 1:
        message = "this folder holds no Beta*.m, no equations.cpp, and not exactly one .m file"
        raise RgicError(message, Span(str(path)), _FORMATS)
    return files[0]


def read_declarations(texts: Iterable[str]) -> dict[str, ir.Parameter | ir.Constant]:
    """Parse the .rge declarations by which a user overrides what is inferred."""
    declared = {}
    for text in texts:
        for statement in parse_program(Source("--declare", text.replace(";", "\n"))).statements:
            if not isinstance(statement, ir.Parameter | ir.Constant):
                hint = 'as in "real lambda", "complex symmetric Y[2,2]" or "const Xi = 0"'
                raise RgicError("expected a declaration", statement.span, hint)
            declared[statement.name] = statement
    return declared
