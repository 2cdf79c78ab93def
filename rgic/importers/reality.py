"""Infer which parameters are real, hermitian, symmetric or antisymmetric.

Each property begins as a guess, from a parameter's role, its index spaces and whether it is ever
conjugated. A guess is withdrawn if the one-loop beta lacks the property, until all that are left
hold together.
"""

from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from itertools import combinations, permutations, product
from math import prod

import numpy as np

from rgic.errors import RgicError
from rgic.importers.draft import Draft, Role
from rgic.importers.shapes import Spaces
from rgic.indexed.model import Equation, without_unused
from rgic.indexed.polynomial import Polynomial
from rgic.indexed.terms import FIXED, Symbol, Symmetry, indices_of
from rgic.language import ir
from rgic.language.checker import symmetric_axes


def infer_symbols(draft: Draft, shapes: Mapping[str, tuple[int, ...]]) -> dict[str, Symbol]:
    """Return the symbol of each parameter, with its shape and properties."""
    one_loop = without_unused([e for e in draft.equations if e.loops <= 1])
    conjugated = {
        f.symbol.name
        for e in draft.equations
        for term in e.value.terms
        for f in term
        if f.conjugated
    }
    for name in sorted(conjugated & draft.constants.keys() - draft.options.declared.keys()):
        hint = f'if it is a real constant, say so: --declare "const {name}"'
        raise RgicError(f"`{name}` is conjugated, but has no beta", draft.spans[name], hint)
    spaces, needed = Spaces(one_loop), _needed_real(draft, conjugated)
    guesses = {}
    for beta in (e for e in one_loop if e.loops):
        name = beta.target.symbol.name
        symbol = beta.target.symbol._replace(shape=shapes[name])
        if isinstance(declared := draft.options.declared.get(name), ir.Parameter):
            guesses[name] = [_declared(symbol, declared)]
        else:
            real = name in needed and (name not in conjugated or draft.roles[name] == Role.MASS)
            guesses[name] = list(_guesses(symbol, beta, draft.roles[name], real, spaces))
    constants = {
        f.symbol.name: f.symbol._replace(real=True)
        for f in draft.symbols.values()
        if f.symbol.name in draft.constants
    }
    rounds: list[list[str]] = []
    while True:
        symbols = {name: own[0] for name, own in guesses.items()}
        open_ones = {name for name, own in guesses.items() if len(own) > 1}
        failed = list(_failures(one_loop, symbols | constants, open_ones))
        if not failed:
            _warn_of_lost_reality(draft, rounds)
            return symbols
        # A wrong sign spoils other betas too, so signs are settled first, one at a time.
        signs = [name for name in failed if guesses[name][1].symmetry][:1]
        for name in signs or failed:
            del guesses[name][0]
        rounds += [] if signs else [failed]


def _warn_of_lost_reality(draft: Draft, rounds: Sequence[Sequence[str]]) -> None:
    """Warn if a withdrawn guess took with it parameters that are real by their role."""
    if lost := [name for names in rounds[1:] for name in names if draft.roles[name] != Role.CHIRAL]:
        message = (
            f"warning: the source treats {', '.join(rounds[0])} as real or symmetric, but its beta "
            f"is not. So {', '.join(lost)} cannot stay real or hermitian, and are complex here"
        )
        hint = "search with --set simplify.real=all for the case without phases"
        draft.warnings.append(RgicError(message, draft.spans[rounds[0][0]], hint))


def _needed_real(draft: Draft, conjugated: set[str]) -> set[str]:
    """Return the names that are real by their role, and all that their betas hold."""
    uses: dict[str, set[str]] = {}
    for target, _, value, _ in draft.equations:
        uses.setdefault(target.symbol.name, set()).update(s.name for s in value.symbols())
    reached = [name for name, role in draft.roles.items() if role != Role.CHIRAL]
    found = set(reached)
    for name in reached:
        if name not in conjugated or draft.roles.get(name) != Role.CHIRAL:
            reached += (new := uses.get(name, set()) - found)
            found |= new
    return found


def _guesses(
    symbol: Symbol, beta: Equation, role: Role, real: bool, spaces: Spaces
) -> Iterator[Symbol]:
    """Yield what a parameter may be, the likeliest first. The last is kept without a test."""
    name, rank = symbol.name, len(symbol.shape)
    if role == Role.GAUGE:
        yield symbol._replace(real=True)
        return
    square = rank == 2 and spaces.family(name, 0) == spaces.family(name, 1)
    if square and (role != Role.CHIRAL or (real and not spaces.equal(name, 0, 1))):
        yield symbol._replace(hermitian=True)
    alike = [
        axes
        for size in (3, 2)
        for axes in combinations(range(rank), size)
        if rank <= 3 and all(spaces.equal(name, axes[0], other) for other in axes[1:])
    ]
    signs = _likely_signs(beta, alike[0]) if alike else []
    symmetries = [*(_symmetry(rank, [(alike[0], sign)]) for sign in signs), ()]
    for is_real, symmetry in product((True, False)[not real :], symmetries):
        yield symbol._replace(real=is_real, symmetry=symmetry)


def _likely_signs(beta: Equation, axes: Sequence[int]) -> list[int]:
    """Return the signs that a coupling may take when these axes are exchanged.

    Tools use the symmetry to simplify, and the wrong sign then makes the cubic term of the beta,
    which is positive, vanish or turn negative. If both signs pass, nothing is known.
    """
    target, rank = beta.target, len(beta.target.indices)
    cubic = {
        term: value
        for term, value in beta.value.terms.items()
        if [f.symbol for f in term] == [target.symbol] * 3 and max(indices_of(term)) < FIXED
    }
    if not cubic:
        return [1, -1]
    sample, signs = np.random.default_rng(0).integers(-3, 4, (3,) * rank), []
    for sign in (1, -1):
        symmetry = _symmetry(rank, [(axes, sign)])
        point = sample + sum(s * sample.transpose(order) for order, s in symmetry)
        growth = Fraction(0)
        for term, value in cubic.items():
            operands = [x for f in (target, *term) for x in (point, [i + 20 for i in f.indices])]
            growth += value * int(np.einsum(*operands, []))
        signs += [sign] * (growth > 0)
    return signs if len(signs) == 1 else []


def _symmetry(rank: int, exchanges: Sequence[tuple[Sequence[int], int]]) -> Symmetry:
    """Return all permutations within each set of axes, with their signs."""
    found = []
    for images in product(*(permutations(axes) for axes, _ in exchanges)):
        moved, signs = dict[int, int](), []
        for (axes, sign), image in zip(exchanges, images, strict=True):
            moved |= dict(zip(axes, image, strict=True))
            signs += [sign for a, b in combinations(image, 2) if a > b]
        found.append((tuple(moved.get(axis, axis) for axis in range(rank)), prod(signs)))
    return tuple(found[1:])


def _declared(symbol: Symbol, declared: ir.Parameter) -> Symbol:
    rank = len(symbol.shape)
    exchanges = [(sorted(symmetric_axes(s, symbol.shape)), s.sign) for s in declared.symmetries]
    axes = [axis for own, _ in exchanges for axis in own]
    fits = len(set(axes)) == len(axes) <= 4 and all(axis < rank for axis in axes)
    hermitian = declared.field == "hermitian"
    if not fits or (exchanges and rank < 2) or (hermitian and rank not in (0, 2)):
        message = f"`{symbol.name}` has {rank} indices, which do not allow this declaration"
        raise RgicError(message, declared.span)
    symmetry = _symmetry(rank, exchanges)
    return symbol._replace(real=declared.field == "real", hermitian=hermitian, symmetry=symmetry)


def _failures(
    equations: Sequence[Equation], symbols: dict[str, Symbol], tested: set[str]
) -> Iterator[str]:
    """Yield those of the tested parameters whose beta lacks a property of their symbol."""
    for target, loops, value, _ in equations:
        name = target.symbol.name
        if loops and name not in tested:
            continue
        value = value.with_symbols(symbols)
        if not loops:
            symbols[name] = target.symbol._replace(real=not value - value.conj())
        elif any(value - image for image in _images(value, symbols[name], target.indices)):
            yield name


def _images(value: Polynomial, symbol: Symbol, indices: Sequence[int]) -> Iterator[Polynomial]:
    """Yield what a beta must equal if its parameter is this symbol."""
    if symbol.real:
        yield value.conj()
    if symbol.hermitian:
        yield value.dagger()
    for order, sign in symbol.symmetry:
        yield sign * value.renamed({i: indices[n] for i, n in zip(indices, order, strict=True)})
