"""The names of a file: built-in tensors, declared indices and fields, and abbreviations."""

import re
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

from rgic.errors import RgicError, suggest
from rgic.files.text import Source
from rgic.superspace.algebra.objects import (
    DOTTED,
    FIRST_DECLARED,
    LORENTZ,
    SIGMA,
    SPINOR,
    SQRT2,
    THETA,
    THETABAR,
    Field,
    Head,
    I,
    Kind,
    Role,
)
from rgic.superspace.algebra.operators import DERIVATIVES, FUNCTIONS
from rgic.superspace.algebra.syntax import Node, span_of
from rgic.superspace.algebra.terms import Sum, term

TENSORS = ("eps", "eta", "delta")
"""Built-in tensors whose meaning depends on the kinds and heights of their indices."""

_SPARE = {SPINOR: "a", DOTTED: "ad", LORENTZ: "m"}


class Symbol(NamedTuple):
    """What a name stands for. The free index of slot k is `slot(k)`."""

    kinds: tuple[Kind, ...]
    terms: Sum
    field: Field | None = None


def slot(k: int) -> str:
    """Return the name of a symbol's k-th free index, which no user can write."""
    return f"#{k}"


def symbol_of(head: Head) -> Symbol:
    """Return the symbol of a bare field."""
    if head.field.role is Role.CONSTANT and not head.kinds and not head.odd:
        return Symbol((), term(1, times=[head]), head.field)
    return Symbol(head.kinds, term(1, (head, tuple(map(slot, range(len(head.kinds)))))), head.field)


class Scope:
    """Indices have names of their own, apart from those of fields."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.indices: dict[str, Kind] = {}
        self.symbols = {h.field.name: symbol_of(h) for h in (I, SQRT2, THETA, THETABAR, SIGMA)}
        barred = term(1, (SIGMA, (slot(0), slot(2), slot(1))))
        self.symbols["sigmabar"] = Symbol((LORENTZ, DOTTED, SPINOR), barred)
        self.reserved = {*self.symbols, *TENSORS, *DERIVATIVES, *FUNCTIONS} - {"expand"}
        self.orders = count(FIRST_DECLARED)

    def error(self, node: Node, message: str, hint: str = "") -> RgicError:
        return RgicError(message, span_of(self.source, node), hint)

    def define(self, at: Node, name: str, symbol: Symbol) -> None:
        if name in self.reserved:
            raise self.error(at, f"`{name}` is built in", "choose another name")
        if name in self.symbols:
            hint = "a complex fermion brings the name of its conjugate" * name.endswith("bar")
            raise self.error(at, f"`{name}` is declared twice", hint)
        self.symbols[name] = symbol

    def lookup(self, name: Node) -> Symbol:
        if name in self.symbols:
            return self.symbols[name]
        if name in DERIVATIVES or name in FUNCTIONS:
            raise self.error(name, f"`{name}` needs an argument in round brackets")
        hint = "the imaginary unit is `I`" if name == "i" else suggest(name, self.symbols)
        raise self.error(name, f"`{name}` is not declared", hint or "declare it before its use")

    def kind_named(self, word: Node) -> Kind:
        if word not in list(Kind):
            hint = suggest(word, list(Kind)) or "the kinds are spinor, dotted and lorentz"
            raise self.error(word, f"`{word}` is not a kind of index", hint)
        return Kind(word)

    def kind_of(self, index: Node) -> Kind:
        """Return the kind of an index. a1, ad1, m1, a2, ... need no declaration."""
        if index in self.indices:
            return self.indices[index]
        for kind, stem in _SPARE.items():
            if re.fullmatch(f"{stem}[1-9][0-9]*", index):
                return kind
        hint = f"declare it, as in `index spinor {index}`"
        raise self.error(index, f"the index `{index}` is not declared", hint)

    def index_names(self, kind: Kind) -> Iterator[str]:
        """Yield the names that an index of this kind can have, the declared ones first."""
        yield from (name for name, declared in self.indices.items() if declared is kind)
        spare = (f"{_SPARE[kind]}{k}" for k in count(1))
        yield from (name for name in spare if name not in self.indices)
