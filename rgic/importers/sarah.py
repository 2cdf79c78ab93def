"""Read the Beta*.m files that SARAH writes to Output/<model>/RGEs."""

import os
import re
from collections.abc import Iterator, Sequence
from functools import reduce
from pathlib import Path
from typing import NamedTuple

from lark import Token, Tree

from rgic import limits
from rgic.errors import LimitError, RgicError, Span
from rgic.files.grammars import Node, Parsed
from rgic.files.text import read_source
from rgic.importers.draft import UNKNOWN_SIZE, Draft, Options, Role
from rgic.importers.mathematica import (
    Reader,
    items,
    parse_mathematica,
    plain_name,
    slots,
    spelling,
)
from rgic.indexed.model import Equation
from rgic.indexed.polynomial import MAX_TERMS, Polynomial, delta, total
from rgic.indexed.terms import DELTA, FIXED, Factor, indices_of

# Files in the order in which their parameters are declared; any others follow.
_ORDER = ("Gauge", "Mi", "Yijk", "Muij", "Li", "Lijkl", "Tijk", "Bij", "LSi", "m2ij")
_ALIASES = {"conj": "Conjugate", "Tp": "Transpose", "Adj": "ConjugateTranspose"}
_FIRST_NAMED = limits.AXES + 1  # lower indices are the slots of bare matrices


class _Entry(NamedTuple):
    target: Factor
    indices: list[str]
    orders: list[Node]


def beta_files(folder: Path) -> list[Path]:
    """Return a folder's files of betas, less the *3I.m ones, which repeat another."""
    try:
        names = os.listdir(folder)
    except OSError as error:
        raise RgicError(f"cannot list the folder: {error.strerror}", Span(str(folder))) from None
    kinds = [found[1] for name in names if (found := re.fullmatch(r"Beta(\w+)\.m", name))]
    kinds = [kind for kind in kinds if not (kind.endswith("3I") and kind[:-2] in kinds)]
    kinds.sort(key=lambda kind: ((*_ORDER, kind).index(kind), kind))
    return [folder / f"Beta{kind}.m" for kind in kinds]


def read_sarah(folder: Path, options: Options) -> Draft:
    named = folder.resolve()
    draft = Draft(named.parent.name if named.name == "RGEs" else named.name, options)
    draft.remarks.append("Imported from SARAH.")
    files = {path.stem[4:]: parse_mathematica(read_source(path)) for path in beta_files(folder)}
    entries = {
        kind: list(_declare(parsed, draft, _role(kind, "Lijkl" not in files)))
        for kind, parsed in files.items()
    }
    if not any(entries.values()):
        raise RgicError("the files hold no beta functions", Span(str(folder)))
    if (traces := folder / "RGEtraces.m").exists():
        _read_traces(parse_mathematica(read_source(traces)), draft)
    unknown = [f"Beta{kind}.m" for kind in files if _read_betas(files[kind], entries[kind], draft)]
    if unknown:
        draft.remarks.append(
            f"A loop order that is 0 throughout a file is taken as not computed, and left out: "
            f"{', '.join(unknown)}. --keep-zeros keeps it."
        )
    return draft


def _role(kind: str, supersymmetric: bool) -> Role:
    if kind == "Gauge":
        return Role.GAUGE
    if kind == "m2ij":
        return Role.MASS
    chiral = kind != "VEV" if supersymmetric else kind in ("Yijk", "Muij")
    return Role.CHIRAL if chiral else Role.SCALAR


def _top_list(parsed: Parsed) -> list[Node]:
    statements = parsed.tree.children
    if len(statements) != 1 or (entries := items(statements[0])) is None:
        hint = "SARAH writes {{parameter, one-loop, two-loop}, ...}, or {} if there is none"
        raise parsed.error((statements or [parsed.tree])[-1], "expected one list", hint)
    return entries


def _declare(parsed: Parsed, draft: Draft, role: Role) -> Iterator[_Entry]:
    for node in _top_list(parsed):
        name, *orders = items(node) or [node]
        indices = []
        if isinstance(name, Tree) and name.data == "call":
            words = [spelling(child) for child in name.children[1:]]
            if words and all(re.fullmatch(r"i\d", word) for word in words):
                name, indices = name.children[0], words
        key = spelling(name)
        valid = len(set(indices)) == len(indices) <= limits.AXES and not key[:1].isdigit()
        if not key or not valid or not 1 <= len(orders) <= limits.LOOPS:
            raise parsed.error(node, "expected {parameter, one-loop, two-loop}")
        axes = tuple(range(len(indices)))
        yield _Entry(
            draft.add_parameter(key, plain_name(key), axes, role, parsed.span(name)),
            indices,
            orders,
        )


def _read_traces(parsed: Parsed, draft: Draft) -> None:
    reader = _SarahReader(parsed, draft, [])
    values: dict[str, Polynomial] = {}
    for group in _top_list(parsed):
        nodes = items(group)
        for node in [group] if nodes is None else nodes:
            pair = items(node) or []
            if len(pair) != 2 or not (key := spelling(pair[0])):
                raise parsed.error(node, "expected {name, value}")
            value = reader.value(pair[1])
            if key not in draft.symbols:
                draft.add_let(key, plain_name(key), value, parsed.span(pair[0]))
                values[key] = value
            elif key not in values or values[key] - value:
                raise parsed.error(pair[0], f"`{key}` is defined twice")


def _read_betas(parsed: Parsed, entries: Sequence[_Entry], draft: Draft) -> bool:
    """Add the betas of one file. Return whether an order was left out as not computed."""
    equations = []
    for target, indices, orders in entries:
        reader = _SarahReader(parsed, draft, indices)
        for order, node in enumerate(orders, 1):
            value = reader.value(node)
            if slots(value):
                raise parsed.error(node, "a matrix in this beta has no indices")
            value = value.renamed({index: n for n, index in enumerate(reader.indices.values())})
            equations.append(Equation(target, order, value, parsed.span(node)))
    computed = max([1, *(e.loops for e in equations if e.value or draft.options.keep_zeros)])
    for equation in equations:
        if equation.loops <= computed:
            draft.add_equation(equation)
    return any(equation.loops > computed for equation in equations)


class _SarahReader(Reader):
    def __init__(self, parsed: Parsed, draft: Draft, indices: Sequence[str]) -> None:
        super().__init__(parsed, draft)
        self.indices = {name: n for n, name in enumerate(indices, _FIRST_NAMED)}

    def constant(self, name: str, node: Node) -> Factor:
        if name in self.indices:
            raise RgicError("an index stands where a value must")
        return super().constant(name, node)

    def call(self, head: Node, arguments: Sequence[Node]) -> Polynomial:
        name = spelling(head)
        if name in ("MatMul", "ScalarProd", "trace") and arguments:
            factors = [self._array(argument) for argument in arguments]
            product = reduce(self.dot, factors)
            return self.trace(product) if name == "trace" else product
        if name in ("Kronecker", "Delta", "KroneckerDelta") and len(arguments) == 2:
            return delta(UNKNOWN_SIZE).at(*map(self._index, arguments))
        if name == "sum" and len(arguments) == 4:
            return self._sum(*arguments)
        if re.fullmatch(r"Tr\d\w*", name):
            raise RgicError(
                "it is not defined", hint="RGEtraces.m must lie beside the Beta*.m files"
            )
        if name != "Sqrt" and arguments and all(map(self._is_index, arguments)):
            array = self._array(head)
            if array and len(slots(array)) != len(arguments):
                raise RgicError(f"it takes {len(slots(array))} indices")
            return array.at(*map(self._index, arguments))
        if name in ("T", "B", "L", "Q"):
            raise RgicError("it has no beta", hint="copy all Beta*.m files of the model")
        return super().call(Token("NAME", _ALIASES[name]) if name in _ALIASES else head, arguments)

    def _array(self, node: Node) -> Polynomial:
        value = self.value(node)
        if value and self.draft.is_constant(value):
            message = f"{self.parsed.quote(node)} has indices, but no beta"
            raise self.parsed.error(node, message, "copy all Beta*.m files of the model")
        return value

    def _is_index(self, node: Node) -> bool:
        word = spelling(node)
        return word in self.indices or bool(re.fullmatch(r"[0-9]+|[ij][0-9]", word))

    def _index(self, node: Node) -> int:
        word = spelling(node)
        if word in self.indices:
            return self.indices[word]
        if not self._is_index(node) or not word.isdigit():
            message = f"the index {self.parsed.quote(node)} is neither free nor summed"
            raise self.parsed.error(node, message)
        if not 1 <= self.rational(node) <= limits.MATRIX_SIDE:
            raise self.parsed.error(node, f"an index runs from 1 to at most {limits.MATRIX_SIDE}")
        return FIXED + int(word)

    def _sum(self, name: Node, first: Node, last: Node, body: Node) -> Polynomial:
        """Return sum[name, first, last, body]: a contraction where it is one, else written out."""
        low, high = self._index(first), self._index(last)
        if not FIXED < low <= high or not isinstance(name, Token):
            raise RgicError("a sum must be sum[index, number, number, term]")
        outer, index = self.indices, max([_FIRST_NAMED, *self.indices.values()]) + 1
        self.indices = outer | {spelling(name): index}
        summand = self.value(body)
        self.indices = outer
        parts = []
        for term, coefficient in summand.terms.items():
            part = Polynomial([(term, coefficient)])
            users = [
                (f.symbol.name, n) for f in term for n, i in enumerate(f.indices) if i == index
            ]
            users = [user for user in users if user[0] != DELTA]
            if low == FIXED + 1 and indices_of(term).count(index) == 2 and users:
                parts.append(part.summed(index))
                self.draft.sizes |= dict.fromkeys(users, high - FIXED)
            else:
                parts += [part.renamed({index: value}) for value in range(low, high + 1)]
            if len(parts) > MAX_TERMS:
                raise LimitError(f"it expands to more than {MAX_TERMS:,} terms")
        return total(parts)
