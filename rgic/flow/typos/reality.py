"""Betas that are not as real, hermitian or symmetric as their parameters are declared."""

import itertools
import random
from collections.abc import Iterator, Sequence
from contextlib import suppress

from rgic.errors import LimitError, RgicError
from rgic.flow.flow import Flow, Point
from rgic.flow.residues import Residues
from rgic.flow.typos.sites import Site, label
from rgic.language import ir, tensors
from rgic.language.checker import symmetric_axes
from rgic.language.evaluate import Evaluator
from rgic.language.scope import Scope

MAX_PARTS = 2000
MAX_BLAMED = 4
_LINEAR = ("Tr", "conj", "dagger", "transpose")
Part = tuple[Site, ir.Expr]


def reality_typos(flow: Flow) -> Iterator[RgicError]:
    """Test each beta at a random point, and blame the terms whose defect no other cancels."""
    if flow.scope.is_plainly_real():
        return
    field = Residues(128, random.Random(0))
    evaluator = Point(flow, field, lambda _: field.random()).evaluator
    for beta in flow.scope.betas.values():
        parameter = flow.scope.parameters[beta.name]
        plain = parameter.field == "complex" and not parameter.symmetries
        if plain or not any(_defect(evaluator, beta)):
            continue
        signs = ["symmetric" if s.sign > 0 else "antisymmetric" for s in parameter.symmetries]
        kind = " and ".join([parameter.field] * (parameter.field != "complex") + signs)
        hint = f"`{beta.name}` is declared {kind}: check each conj, dagger and transpose"
        blamed = _blamed(evaluator, beta, field.prime)
        for site in blamed:
            yield site.warning(f"has no partner, so {label(beta)} is not {kind}", hint)
        if not blamed:
            yield RgicError(f"warning: {label(beta)} is not {kind}", beta.span, hint)


def _defect(evaluator: Evaluator, beta: ir.Beta) -> tuple[int, ...]:
    """Return the residues that vanish if a beta has the properties of its parameter."""
    parameter, shape = evaluator.scope.parameters[beta.name], evaluator.scope.shapes[beta.name]
    entry = dict(zip(tensors.indices(shape), evaluator.beta(beta).entries, strict=True))
    defects = []
    if parameter.field != "complex":
        step = -1 if parameter.field == "hermitian" else 1
        conjugates = zip(entry, evaluator.beta(beta, True).entries, strict=True)
        defects += [entry[index[::step]] - conjugate for index, conjugate in conjugates]
    for symmetry in parameter.symmetries:
        for a, b in itertools.pairwise(symmetric_axes(symmetry, shape)):
            for index, value in entry.items():
                swapped = tuple(index[{a: b, b: a}.get(axis, axis)] for axis in range(len(index)))
                defects.append(value - entry[swapped] * symmetry.sign)
    return tuple(defect.value for defect in defects)


def _blamed(evaluator: Evaluator, beta: ir.Beta, prime: int) -> list[Site]:
    """Return the few terms at fault: inside brackets and abbreviations, or else as written."""
    written = ((Site(term, beta), term) for term in getattr(beta.value, "terms", [beta.value]))
    for parts in (_parts(evaluator.scope, Site(beta.value, beta), {}), written):
        with suppress(RgicError):  # too many parts, or one that makes no sense alone
            if len(sites := _unmatched(evaluator, beta, _bounded(parts), prime)) <= MAX_BLAMED:
                return sites
    return []


def _unmatched(
    evaluator: Evaluator, beta: ir.Beta, parts: Sequence[Part], prime: int
) -> list[Site]:
    """Return the terms whose defects do not cancel among those that are multiples of theirs."""
    open_ones: dict[tuple[int, ...], list[Site]] = {}
    sums: dict[tuple[int, ...], int] = {}
    for site, part in parts:
        defect = _defect(evaluator, beta.model_copy(update={"value": part}))
        if first := next((value for value in defect if value), 0):
            inverse = pow(first, -1, prime)
            direction = tuple(value * inverse % prime for value in defect)
            open_ones.setdefault(direction, []).append(site)
            sums[direction] = (sums.get(direction, 0) + first) % prime
    left = [site for direction in sums if sums[direction] for site in open_ones[direction]]
    return list({id(site.term): site for site in left}.values())


def _parts(scope: Scope, site: Site, lets: dict[str, list[Part]]) -> Iterator[Part]:
    """Yield expressions that add up to a term, each with the innermost term that it comes from."""
    node = site.term
    if isinstance(node, ir.Sum):
        for term in node.terms:
            yield from _parts(scope, site._replace(term=term), lets)
        return
    if isinstance(node, ir.Name) and (let := scope.lets.get(node.text)) and not let.indices:
        if let.name not in lets:
            lets[let.name] = _bounded(_parts(scope, Site(let.value, let), lets))
        inner = [lets[let.name]]
    elif isinstance(node, ir.Product | ir.Negative) or getattr(node, "function", "") in _LINEAR:
        inner = [
            _bounded(_parts(scope, site._replace(term=child), lets)) for child in node.children
        ]
    else:
        inner = []
    sums = [n for n, parts in enumerate(inner) if len(parts) > 1]
    if not sums:
        yield site, node
    for choice in itertools.product(*inner) if sums else ():
        part = choice[0][1]
        if isinstance(node, ir.Product):
            part = node.model_copy(update={"factors": tuple(factor for _, factor in choice)})
        elif isinstance(node, ir.Unary):
            part = node.model_copy(update={"arg": part})
        yield choice[sums[0]][0] if len(sums) == 1 else site, part


def _bounded(parts: Iterator[Part]) -> list[Part]:
    found = list(itertools.islice(parts, MAX_PARTS + 1))
    if len(found) > MAX_PARTS:
        raise LimitError(f"a beta has more than {MAX_PARTS} parts")
    return found
