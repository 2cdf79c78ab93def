"""Read a point: an SLHA spectrum, or a TOML or YAML file of values."""

import cmath
import math
import os
import re
from collections.abc import Mapping
from functools import cached_property
from pathlib import Path
from typing import Any

from flint import arb
from pydantic import Field

from rgic.analysis.numbers import Measured, Numbers, as_complex, precise
from rgic.analysis.slha_mapping import SlhaMapping, keys_named, read_mapping, slha_spectrum
from rgic.analysis.spectrum import Given, Key, Spectrum
from rgic.config import Config, Table
from rgic.errors import RgicError, Span
from rgic.files.documents import SUFFIXES, Document, document_of, read_document
from rgic.files.text import read_source
from rgic.flow.flow import Entry, Flow
from rgic.importers.slha import parse_slha
from rgic.importers.slha_faults import mend
from rgic.language import ir, tensors
from rgic.language.evaluate import Evaluator
from rgic.language.parser import parse_expression
from rgic.language.scope import Scope

PointLike = str | os.PathLike[str] | Mapping[str, Any]
_PLUS_MINUS = re.compile(r"\+/?-|±")
_IMAGINARY = re.compile(r"([\d.]) ?[ijI]\b")  # as in 1+2j


class _File(Table, frozen=True):
    scale: Any = None
    spectrum: str = ""  # an SLHA file, to which the tables add
    values: dict[str, Any] = Field(default_factory=dict)
    uncertainties: dict[str, Any] = Field(default_factory=dict)


class PointReader:
    """Reads points of one model. `scale` chooses among the scales of an SLHA file."""

    def __init__(self, flow: Flow, config: Config, scale: float | None = None) -> None:
        self.flow, self.config, self.scale = flow, config, scale

    @cached_property
    def _mapping(self) -> SlhaMapping:
        return read_mapping(self.flow, self.config)

    def read(self, point: PointLike) -> Spectrum:
        with precise():
            if isinstance(point, Mapping):
                return self._table(document_of("<point>", point))
            if Path(point).suffix.lower() in SUFFIXES:
                return self._table(read_document(point))
            return self._slha(point, self.scale, None)

    def _slha(self, path: str | os.PathLike[str], scale: float | None, at: Span | None) -> Spectrum:
        file = parse_slha(read_source(path, at))
        mend(file)
        return slha_spectrum(self._mapping, file, scale)

    def _table(self, document: Document) -> Spectrum:
        if isinstance(document.data, dict):  # YAML gives None for an empty table
            filled = {key: value for key, value in document.data.items() if value is not None}
            document = Document(document.source, filled)
        data, name = document.validate(_File), document.source.name
        scale = None if data.scale is None else read_scale(data.scale, document.span(["scale"]))
        if data.spectrum:
            path = Path(name).parent / data.spectrum.replace("\\", "/")
            spectrum = self._slha(path, scale or self.scale, document.span(["spectrum"]))
            spectrum.name = name
        elif not data.values:
            raise document.error(["values"], "the point has no values", "add a [values] table")
        else:
            spectrum = Spectrum(name, scale)
        for key, item, at in self._items(document, "values", data.values):
            value, *error = _PLUS_MINUS.split(item, 1) if isinstance(item, str) else [item]
            number = _number(value, at)
            if isinstance(key, int):
                self._forget_component(spectrum, key, data.spectrum)
            if number.imag and self._is_real(key):
                raise RgicError("this is real in the model, but its value is complex", at)
            spectrum.given[key] = Given(number, _error(error[0], number, at) if error else 0)
        for key, item, at in self._items(document, "uncertainties", data.uncertainties):
            if given := spectrum.given.get(key := self._as_given(spectrum, key)):
                spectrum.given[key] = Given(given.value, _error(item, given.value, at))
            elif isinstance(key, int) or not self._partly_given(spectrum, key):
                hint = "give an uncertainty under the name that has the value"
                raise RgicError("this has an uncertainty, but no value", at, hint)
        return spectrum

    def _items(
        self, document: Document, table: str, items: dict[str, Any]
    ) -> list[tuple[Key, Any, Span]]:
        """Return the item of each component; whole matrices first, so that components win."""
        found = []
        for text, item in items.items():
            at = document.span([table, text])
            keys, shape = keys_named(self.flow, parse_expression(text, at))
            entries = _entries(item, shape, at, everywhere=table != "values")
            found.append([(key, x, at) for key, x in zip(keys, entries, strict=True)])
        return [triple for group in sorted(found, key=len, reverse=True) for triple in group]

    def _as_given(self, spectrum: Spectrum, key: Key) -> Key:
        """Return the name under which a quantity has its value, where two names mean the same."""
        for g, variable in enumerate(self.flow.variables):
            names: list[Key] = [g, *(e for _, e in variable.powers[0][0])]
            if key not in spectrum.given and key in names and len(variable.powers) == 1:
                return next((name for name in names if name in spectrum.given), key)
        return key

    def _partly_given(self, spectrum: Spectrum, entry: Entry) -> bool:
        return any(other in spectrum.given for other in self.flow.components(entry.parameter))

    def _forget_component(self, spectrum: Spectrum, g: int, base: str) -> None:
        """Drop the component that a rename replaces, if it comes from a spectrum."""
        if base and g < len(self.flow.variables):
            spectrum.given.pop(self.flow.variables[g].entry, None)
            spectrum.absent.pop(self.flow.variables[g].entry, None)

    def _is_real(self, key: Key) -> bool:
        if isinstance(key, Entry):
            return self.flow.scope.parameters[key.parameter].field == "real"
        return key >= len(self.flow.variables) or self.flow.variables[key].partner == key


def read_scale(given: Any, at: Span) -> float:
    if isinstance(given, str) and re.fullmatch(r"[\d.eE+\s-]*\d\s*[A-Za-z]{2,}\s*", given):
        raise RgicError("a scale has no unit", at, "use those of the point: 1e3 for 1 TeV in GeV")
    value = _number(given, at)
    if value.imag or not 1e-300 <= value.real <= 1e300:
        raise RgicError("a scale is a positive number, from 1e-300 to 1e300", at, "such as 1e16")
    return value.real


def _entries(item: Any, shape: tensors.Shape, at: Span, everywhere: bool) -> list[Any]:
    """Flatten nested lists. For a square matrix, one number or one list gives the diagonal."""
    item = item.tolist() if hasattr(item, "tolist") else item
    size, square = math.prod(shape), len(shape) == 2 and shape[0] == shape[1]
    if not isinstance(item, list | tuple):
        if everywhere or not shape or item == 0:
            return [item] * size
        item = [item] * shape[0] if square else [item]
    if not shape and len(item) == 1:
        return _entries(item[0], (), at, everywhere)
    if not shape or len(item) != shape[0]:
        expected = f"a list of {shape[0]}" if shape else "one number"
        hint = 'a matrix is a list of rows, and a complex number is written "1 + 2*I"'
        raise RgicError(f"expected {expected}", at, hint)
    nested = [isinstance(x, list | tuple) or bool(getattr(x, "shape", ())) for x in item]
    if square and not any(nested):
        return [item[i] if i == j else 0 for i, j in tensors.indices(shape)]
    if shape[1:] and not all(nested):
        raise RgicError(f"expected {shape[0]} lists of {shape[1]}", at)
    return [x for row in item for x in _entries(row, shape[1:], at, everywhere)]


def _number(item: Any, at: Span) -> complex:
    """Read a number, or a formula in numbers, `I` and `pi`."""
    if isinstance(item, str):
        if re.fullmatch(r"\s*-?\d+,\d+\s*", item):
            raise RgicError(f"`{item}` is not a number", at, "write decimals with a point")
        item = _IMAGINARY.sub(r"\1*I", item)
        scope = Scope(symbols={"pi": ir.Constant(name="pi")})
        pi = tensors.scalar(Measured(arb.pi()))
        value = as_complex(
            Evaluator(scope, Numbers(), lambda *_: pi).scalar(parse_expression(item, at))
        )
    elif isinstance(item, bool) or not isinstance(item, int | float | complex):
        hint = 'anything more goes in quotes: "sqrt(5/3)*0.36", "1 + 2*I" or "0.36 +- 0.01"'
        raise RgicError("expected a number", at, hint)
    else:
        value = as_complex(Measured(item))
    if value is None or not cmath.isfinite(value) or max(abs(value.real), abs(value.imag)) > 1e300:
        raise RgicError("this is not a finite number", at)
    return value


def _error(item: Any, value: complex, at: Span) -> float:
    """Read an uncertainty: absolute, or a percentage of the value."""
    percent = isinstance(item, str) and item.strip().endswith("%")
    error = _number(item.strip()[:-1] if percent else item, at)
    width = error.real * abs(value) / 100 if percent else error.real
    if error.imag or not 0 <= width <= 1e300:
        raise RgicError("an uncertainty is a number that is not negative", at)
    return width
