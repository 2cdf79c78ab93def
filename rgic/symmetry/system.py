"""A flow as plain polynomials, with its variables grouped into the parameters that they form."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from itertools import permutations
from typing import NamedTuple

from rgic.flow.expand import expanded_betas
from rgic.flow.flow import Flow
from rgic.flow.polynomials import UNIT, Monomial, Polynomial, Quotient, times, whole_scale
from rgic.language import tensors

Images = Mapping[int, tuple[int, int]]
"""For each generator of one system, a sign and a generator of another."""

_Cells = dict[tuple[tuple[int, ...], bool], tuple[int, int]]


@dataclass(frozen=True, eq=False)
class Parameter:
    """What is renamed as a whole. `cells` gives (index, conjugated?) a sign and a generator.

    Only parameters of one `kind` can be images of each other.
    """

    name: str
    kind: tuple[object, ...]
    shape: tuple[int, ...]
    cells: _Cells

    @property
    def generators(self) -> list[int]:
        return sorted({generator for _, generator in self.cells.values()})


class Transform(NamedTuple):
    """A way to put one parameter in the place of another: `old` is to be read as `new`."""

    old: str
    new: str
    images: Images


class System:
    """The betas of a flow, by (variable, loop order), where they are given.

    The generators are the flow's, and one more, `below`, which marks the terms of a denominator.
    """

    def __init__(self, flow: Flow, loops: int | None = None, without: Collection[str] = ()) -> None:
        self.flow, self.below = flow, flow.unit + 1
        self.loops = min(flow.loops, loops or flow.loops)
        self.names = [*(v.name for v in flow.variables), *flow.symbols, "I", "denominator"]
        self.partner = [v.partner for v in flow.variables]
        self.partner += range(len(self.partner), len(self.names))
        self.betas = {
            (variable, order): self._polynomial(beta)
            for order in range(1, self.loops + 1)
            for variable, beta in enumerate(expanded_betas(flow, order))
            if beta is not None and flow.variables[variable].entry.parameter not in without
        }
        used = {variable for variable, _ in self.betas} | {flow.unit, self.below}
        if flow.symbols or without:
            used.update(g for beta in self.betas.values() for monomial in beta for g, _ in monomial)
        self.generators = sorted(used)

    def independent_betas(self) -> Iterator[tuple[int, int, Polynomial]]:
        """Yield variable, order and beta, for one of each conjugate pair."""
        for (variable, order), beta in self.betas.items():
            if variable <= self.partner[variable]:
                yield variable, order, beta

    def role(self, generator: int) -> str:
        """Return what a generator is; no map changes that."""
        if generator >= self.flow.unit:
            return self.names[generator]
        if generator >= len(self.flow.variables):
            return "symbol"
        return "real" if self.partner[generator] == generator else "complex"

    def parameters(self) -> list[Parameter]:
        """Group the generators. One that is renamed, or is alone in its matrix, is a scalar."""
        flow = self.flow
        cells: dict[str, _Cells] = defaultdict(dict)
        indices = {name: list(tensors.indices(shape)) for name, shape in flow.scope.shapes.items()}
        found = []
        for g in self.generators:
            if g < len(flow.variables) and not flow.is_renamed(g):
                for sign, entry in flow.variables[g].powers[0][0]:
                    index = indices[entry.parameter][entry.position]
                    cells[entry.parameter][index + (0,) * (len(index) == 1), entry.conjugate] = (
                        sign,
                        g,
                    )
            elif g <= self.partner[g]:
                found.append(self._scalar(g))
        for name, held in cells.items():
            shape = tuple(flow.scope.shapes[name])
            shape += (1,) * (len(shape) == 1)
            kind = (*sorted(shape), "with", len(held), len({g for _, g in held.values()}))
            scalars = self.split(whole := Parameter(name, kind, shape, held))
            found.append(whole if len(scalars) > 1 else scalars[0])
        return sorted(found, key=lambda parameter: parameter.generators)

    def split(self, parameter: Parameter) -> list[Parameter]:
        """Return the independent components of a parameter, as scalars."""
        return [self._scalar(g) for g in parameter.generators if g <= self.partner[g]]

    def _scalar(self, g: int) -> Parameter:
        cells: _Cells = {((), False): (1, g), ((), True): (1, self.partner[g])}
        return Parameter(self.names[g], (self.role(g),), (), cells)

    def _polynomial(self, beta: Quotient) -> Polynomial:
        if beta.denominator == UNIT:
            return beta.terms
        above, below = _normalised(beta)
        return above | {(*monomial, (self.below, 1)): c for monomial, c in below.items()}


def transforms(old: Parameter, new: Parameter) -> list[Transform]:
    """Return the distinct ways to turn one parameter into another, the plainest first."""
    axes = tuple(range(len(old.shape)))
    orders = permutations(axes) if len(axes) <= 4 else (axes, axes[::-1])
    found: list[Transform] = []
    for conjugate, order in sorted((bar, order) for order in orders for bar in (False, True)):
        pairs = set()
        for (index, bar), (sign, generator) in old.cells.items():
            other, image = new.cells.get((tuple(index[k] for k in order), bar != conjugate), (0, 0))
            pairs.add((generator, (sign * other, image)))
        images = dict(pairs)
        if (
            all(sign for sign, _ in images.values())
            and len(pairs) == len(images) == len({image for _, image in images.values()})
            and all(images != known.images for known in found)
        ):
            found.append(Transform(*_written(old.name, new.name, order, conjugate), images))
    return found


def mapped(monomial: Monomial, images: Images) -> tuple[int, Monomial]:
    """Return the sign and the image of a monomial."""
    sign, pairs = 1, []
    for generator, exponent in monomial:
        flip, image = images[generator]
        pairs.append((image, exponent))
        if flip < 0 and exponent % 2:
            sign = -sign
    pairs.sort()
    return sign, tuple(pairs)


def _written(old: str, new: str, order: tuple[int, ...], conjugate: bool) -> tuple[str, str]:
    if order == (1, 0):
        return old, f"{'dagger' if conjugate else 'transpose'}({new})"
    if list(order) != sorted(order):
        old += f"[{','.join(f'i{k + 1}' for k in range(len(order)))}]"
        new += f"[{','.join(f'i{k + 1}' for k in order)}]"
    return old, f"conj({new})" if conjugate else new


def _normalised(beta: Quotient) -> tuple[Polynomial, Polynomial]:
    """Scale a quotient in a way that does not depend on the order of the generators."""
    above, below = beta

    def pattern(sign: int) -> list[tuple[list[int], Fraction]]:
        return sorted((sorted(e for _, e in m), sign * c) for m, c in below.items())

    if pattern(1) == pattern(-1):  # as in N - M, which has no preferred sign; its square has
        above, below = _product(above, below), _product(below, below)
    values = below.values()
    scale = whole_scale(values)
    scale *= 1 if pattern(1) > pattern(-1) else -1
    return {m: scale * c for m, c in above.items()}, {m: scale * c for m, c in below.items()}


def _product(a: Polynomial, b: Polynomial) -> Polynomial:
    total: Polynomial = defaultdict(Fraction)
    for left, c in a.items():
        for right, d in b.items():
            total[times(left, right)] += c * d
    return {monomial: c for monomial, c in total.items() if c}
