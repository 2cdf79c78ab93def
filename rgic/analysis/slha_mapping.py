"""From SLHA blocks to a model's parameters, by the formulas that a config gives."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache

from rgic.analysis.expressions import require_known, rewrite
from rgic.analysis.numbers import SINGULAR, Measured, Numbers, as_complex, lacking
from rgic.analysis.spectrum import Given, Key, Spectrum
from rgic.config import Config, Slha
from rgic.errors import RgicError, Span
from rgic.files.documents import read_document
from rgic.files.shipped import find_file, shipped
from rgic.flow.flow import Entry, Flow
from rgic.flow.identify import named_entries
from rgic.importers.slha import Index, SlhaFile
from rgic.language import build, ir, tensors
from rgic.language.evaluate import Evaluator
from rgic.language.parser import parse_expression
from rgic.language.scope import Scope
from rgic.language.tensors import Shape, Tensor


@dataclass
class SlhaMapping:
    """Each key with the formulas to try, and the diagonals that stand in for absent blocks."""

    flow: Flow
    values: dict[str, tuple[ir.Expr, list[ir.Expr]]] = field(default_factory=dict)
    fallback: dict[str, list[ir.Expr]] = field(default_factory=dict)

    def blocks(self) -> set[str]:
        formulas = [x for _, xs in self.values.values() for x in xs]
        formulas += [x for xs in self.fallback.values() for x in xs]
        return {name.upper() for name in ir.names(*formulas)}


def read_mapping(flow: Flow, config: Config) -> SlhaMapping:
    """Return the config's mapping; if it has none, a shipped one that suits the model."""
    own, mapping = config.settings.slha, SlhaMapping(flow)
    if name := own.file or ("" if own.values else _suitable(flow, config)):
        beside = config.path("slha", name)
        chosen = beside if own.file and (beside.is_file() or beside.suffix) else name
        at = config.span("slha")
        document = read_document(find_file(chosen, "mapping", "configs", "slha", cited_at=at), at)
        if (table := document.validate(Slha)).file:
            raise document.error(["file"], "a mapping file cannot name another one")
        _add(mapping, table, lambda *key: document.span(key), strict=False)
    _add(mapping, own, lambda *key: config.span("slha", *key), strict=True)
    return mapping


def _suitable(flow: Flow, config: Config) -> str:
    """Return the shipped mapping with the model's name, or one whose keys the model all has."""
    paths = sorted(shipped("configs", "slha").glob("*.toml"))
    for path in paths:
        keys = read_document(path).validate(Slha).values.keys()
        if path.stem == flow.title.lower() or keys <= flow.scope.parameters.keys():
            return path.stem
    hint = f"give a config an [slha.values] table, or try --set slha={paths[0].stem}"
    message = f"nothing says which SLHA entries are the parameters of {flow.title}"
    raise RgicError(message, config.span(), hint)


def _add(mapping: SlhaMapping, table: Slha, span: Callable[..., Span | None], strict: bool) -> None:
    """Unless `strict`, skip the keys that the model lacks, so that one file serves many models."""
    scope = mapping.flow.scope
    for text, formulas in table.values.items():
        at = span("values", text) or "<slha>"
        key = parse_expression(text, at)
        if strict or scope.names_in(key) <= scope.parameters.keys():
            keys_named(mapping.flow, key)
            mapping.values[text] = key, [parse_expression(formula, at) for formula in formulas]
    for block, formulas in table.fallback.items():
        at = span("fallback", block) or "<slha>"
        mapping.fallback[block.upper()] = [parse_expression(formula, at) for formula in formulas]


def keys_named(flow: Flow, node: ir.Expr) -> tuple[list[Key], Shape]:
    """Return what a parameter, a component, a rename or a symbol names, and its shape."""
    require_known(flow, node)
    if isinstance(node, ir.Name) and (node.text in flow.renames or node.text in flow.symbols):
        names = [getattr(generator, "text", "") for generator in flow.generators]
        return [names.index(node.text)], ()
    entries = named_entries(node, flow.scope)
    return list(entries), flow.scope.shapes[entries[0].parameter] if entries[1:] else ()


def slha_spectrum(mapping: SlhaMapping, file: SlhaFile, scale: float | None) -> Spectrum:
    """Return the values nearest to a scale; by default at the lowest that gives the most."""
    scales = file.scales(names := mapping.blocks())
    if scale is not None and scales:
        scales = [min(scales, key=lambda q: abs(math.log(q) - math.log(scale)))]
        if not math.isclose(scales[0], scale, rel_tol=0.01):
            file.warn(f"the nearest scale to {scale:g} in this file is {scales[0]:g}")
    lowest: dict[frozenset[tuple[str, Index]], float] = {}  # by the entries that it gives
    for q in scales:
        blocks = [(name, file.entries(name, q) or {}) for name in sorted(names)]
        lowest.setdefault(frozenset((n, i) for n, xs in blocks for i in xs if xs[i]), q)
    candidates = [_spectrum_at(mapping, file, q) for q in lowest.values()]
    candidates = candidates or [_spectrum_at(mapping, file, None)]
    best = max(candidates, key=lambda spectrum: sum(bool(g.value) for g in spectrum.given.values()))
    if not any(given.value for given in best.given.values()):
        lacks = sorted({what for lacks in best.absent.values() for what in lacks})
        hint = "run a spectrum generator on it first, if it is an input file"
        message = f"this file gives no running parameter: it lacks {', '.join(lacks[:12])}"
        raise RgicError(message, Span(file.name), hint)
    best.warnings = file.warnings
    return best


def _spectrum_at(mapping: SlhaMapping, file: SlhaFile, scale: float | None) -> Spectrum:
    flow, spectrum, blocks = mapping.flow, Spectrum(file.name, scale), _Blocks(mapping, file, scale)
    for node, formulas in mapping.values.values():
        keys, shape = keys_named(flow, node)
        parameter = flow.scope.parameters.get(getattr(node, "text", ""))
        hermitian = parameter is not None and parameter.field == "hermitian"
        choices = [blocks.value(formula, shape, hermitian).entries for formula in formulas]
        for key, *values in zip(keys, *choices, strict=True):
            known = [x for x in map(as_complex, values) if x is not None]
            if known:
                spectrum.given[key] = Given(known[0])
            elif isinstance(key, Entry):
                spectrum.given.pop(key, None)
                lacks = [value.lacks for value in values if value.lacks]
                spectrum.absent[key] = lacks[-1] if lacks else frozenset([SINGULAR])
    return spectrum


class _Blocks:
    """Evaluates formulas in the blocks of one scale. An absent entry is named, and is not zero."""

    def __init__(self, mapping: SlhaMapping, file: SlhaFile, scale: float | None) -> None:
        self.mapping, self.algebra = mapping, Numbers()
        self._entries = cache(lambda block: file.entries(block, scale))

    def value(self, formula: ir.Expr, shape: Shape, hermitian: bool, deep: bool = False) -> Tensor:
        """A block without indices has the shape of the parameter."""
        constants, leaves = self.mapping.flow.scope.constants, dict[str, Tensor]()

        def leaf(node: ir.Expr) -> ir.Expr | None:
            base = node.base if isinstance(node, ir.Index) else node
            if not isinstance(base, ir.Name) or base.text in constants or base.text == "I":
                return None
            if isinstance(node, ir.Index):
                index = tuple(Scope(constants).whole_number(i, "an index") for i in node.indices)
                value = tensors.scalar(self._entry(base.text.upper(), index, False, deep))
            else:
                indices = [tuple(i + 1 for i in index) for index in tensors.indices(shape)]
                entries = [self._entry(base.text.upper(), i, hermitian, deep) for i in indices]
                value = tensors.shaped(shape, entries)
            leaves[name := str(len(leaves))] = value
            return build.name(name)

        def look_up(name: str, conjugate: bool) -> Tensor:
            return leaves[name].map(Measured.conjugate) if conjugate else leaves[name]

        formula = rewrite(formula, leaf)
        scope = Scope(constants, {name: ir.Constant(name=name) for name in leaves})
        value = Evaluator(scope, self.algebra, look_up).value(formula)
        try:
            return tensors.fit(self.algebra, value, tensors.shaped(shape, [0] * math.prod(shape)))
        except tensors.ShapeError as error:
            raise RgicError(f"shape mismatch: {error}", formula.span) from None

    def _entry(self, block: str, index: Index, hermitian: bool, deep: bool) -> Measured:
        entries, diagonal = self._entries(block), len(set(index)) <= 1
        if not entries:
            return self._stand_in(block, index, deep)
        if index in entries:
            return Measured(entries[index])
        if hermitian and index[::-1] in entries:
            return Measured(entries[index[::-1]].conjugate())
        if diagonal or len(index) != len(next(iter(entries))):
            return lacking([f"{block}[{','.join(map(str, index))}]"])
        return self.algebra.zero  # the accord lets a matrix leave out zeros off its diagonal

    def _stand_in(self, block: str, index: Index, deep: bool) -> Measured:
        formulas = [] if deep else self.mapping.fallback.get(block, [])
        if len(index) != 2 or not all(0 < i <= len(formulas) for i in index):
            return lacking([f"block {block}"])
        diagonal = [self.value(formula, (), False, True).entries[0] for formula in formulas]
        if all(x.lacks for x in diagonal):
            lacks = frozenset.intersection(*(x.lacks for x in diagonal)) or diagonal[0].lacks
            return lacking(f"{what} (or block {block})" for what in lacks)
        return diagonal[index[0] - 1] if index[0] == index[1] else self.algebra.zero
