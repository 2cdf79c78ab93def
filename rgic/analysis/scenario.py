"""Scenario files: the boundary conditions that a high-scale theory sets."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from pydantic import Field

from rgic.config import Formula, Names, Table
from rgic.errors import RgicError
from rgic.files.documents import document_of, read_document
from rgic.files.shipped import find_file
from rgic.language import ir
from rgic.language.parser import parse_expression


class _File(Table, frozen=True):
    name: str = ""
    description: str = ""
    free: Names = Field(default_factory=list)
    boundary: dict[str, Formula]


class Scenario(NamedTuple):
    name: str
    free: list[ir.Name]  # real parameters of its own
    boundary: list[tuple[ir.Expr, ir.Expr]]  # what is fixed, and to what


def read_scenario(given: str | os.PathLike[str] | Mapping[str, Any]) -> Scenario:
    """Read a scenario from a file, from a shipped name, or from a file's data."""
    if isinstance(given, Mapping):
        document, stem = document_of("<scenario>", given), "scenario"
    else:
        path = find_file(given, "scenario", "configs", "scenarios")
        document, stem = read_document(path), Path(path).stem
    data = document.validate(_File)
    free: dict[str, ir.Name] = {}
    for i, text in enumerate(data.free):
        node = parse_expression(text, document.span(("free", i)))
        if not isinstance(node, ir.Name) or node.text in free:
            raise RgicError("a free parameter is a name, given once", node.span)
        free[node.text] = node
    boundary = []
    for key, text in data.boundary.items():
        at = document.span(("boundary", key))
        after = at._replace(column=at.column + at.width)
        boundary.append((parse_expression(key, at), parse_expression(text, after)))
    if not boundary:
        raise document.error(("boundary",), "the boundary is empty", 'add a line such as x = "s"')
    name = "".join(c if c.isprintable() else " " for c in data.name or stem)
    return Scenario(name, list(free.values()), boundary)
