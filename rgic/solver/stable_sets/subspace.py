"""The subspace that some relations define, and what is left of their derivatives on it."""

from collections.abc import Hashable, Iterator, Mapping
from typing import NamedTuple

from rgic.solver.stable_sets.packed import PRIME, Coefficient, Packed, Terms

ZERO = -1  # the root of a variable that vanishes


class Image(NamedTuple):
    """A variable is `scale` times the packed monomial `unknowns` times the variable `root`."""

    root: int
    scale: int = 1
    unknowns: int = 0


class Move(NamedTuple):
    """The relation variable = scale*root; with no scale, the ratio is a new unknown."""

    variable: int
    root: int
    scale: int | None = None


class Subspace(NamedTuple):
    """Each variable in `images` is zero or a multiple of a root, and so is its conjugate.

    It is stable when nothing is left in `residuals`, the derivatives of its relations.
    A root that others are tied to is not zero: such a subspace is reached by zeros alone.
    """

    packed: Packed
    images: Mapping[int, Image]
    residuals: tuple[Terms, ...] = ()
    size: int = 0  # relations; one and its conjugate count once
    unknowns: int = 0  # how many have been brought in
    solved: bool = False  # whether some ratio has a value

    def key(self) -> Hashable:
        """Return a value that is equal only for equal subspaces."""
        if self.solved:
            return frozenset(self.images.items())
        return frozenset([(v, root, scale, None) for v, (root, scale, _) in self.images.items()])

    def reality(self, root: int) -> int:
        """Return s if the conjugate of a root is s times that root, and else 0."""
        partner = self.packed.partner[root]
        return self.images[partner].scale if partner in self.images else int(partner == root)

    def ties(self, u: int, v: int) -> list[Move]:
        """Return the ways to tie two roots: the one that stays is the more real, or the first."""
        partner = self.packed.partner
        if partner[u] == v:
            return [Move(max(u, v), min(u, v), sign) for sign in (1, PRIME - 1)]
        if (self.reality(u) + self.reality(v)) == PRIME:  # one real and one imaginary
            return []
        v, u = sorted(
            (u, v), key=lambda w: (partner[w] != w, not self.reality(w), min(w, partner[w]))
        )
        if self.reality(v):
            return [Move(min(u, partner[u]), v)]
        return [Move(u, v) if v < partner[v] else Move(partner[u], partner[v])]

    def cost(self, move: Move) -> int:
        """Return 0 for a tie that makes an earlier x = conj(x) redundant, and else 1."""
        return int(self.packed.partner[move.variable] not in self.images)

    def moved(self, move: Move) -> "Subspace":
        """Return the subspace with one more relation between roots."""
        packed, (u, v, scale) = self.packed, move
        free = scale is None and v != ZERO
        image = Image(v, scale or 1, packed.single(self.unknowns) * free)
        step, mirror = {u: image}, packed.partner[u]
        if mirror not in (u, v) and mirror not in self.images:
            if v == ZERO or (sign := self.reality(v)):
                step[mirror] = image._replace(scale=1 if v == ZERO else image.scale * sign % PRIME)
            else:
                step[mirror] = image._replace(root=packed.partner[v])
        images = {w: _composed(old, step) for w, old in self.images.items()} | step
        residuals = [substituted(packed, terms, step) for terms in self.residuals]
        residuals.append(substituted(packed, derivative(packed, u, image), images))
        return Subspace(
            packed,
            images,
            tuple(filter(None, residuals)),
            self.size + self.cost(move),
            self.unknowns + free,
            self.solved or (scale is not None and v != mirror),
        )

    def assigned(self, unknown: int, value: int) -> "Subspace":
        """Return the subspace with a value for one of the unknown ratios."""
        packed = self.packed
        field, shift = packed.field(unknown), unknown * packed.width

        def at_value(coefficient: Coefficient) -> Coefficient:
            found: Coefficient = {}
            for monomial, c in coefficient.items():
                if power := monomial & field:
                    monomial, c = monomial - power, c * pow(value, power >> shift, PRIME)
                _add(found, monomial, c)
            return found

        images = {}
        for variable, (root, scale, unknowns) in self.images.items():
            ((unknowns, scale),) = at_value({unknowns: scale}).items()
            images[variable] = Image(root, scale, unknowns)
        packed.work += 4 * sum(map(len, self.residuals))
        left = [{m: q for m, c in terms.items() if (q := at_value(c))} for terms in self.residuals]
        return self._replace(images=images, residuals=tuple(filter(None, left)), solved=True)

    def open_unknowns(self) -> set[int]:
        return {k for image in self.images.values() for k in self.packed.powers(image.unknowns)}

    def relations(self) -> Iterator[tuple[int, Image]]:
        """Yield `size` relations, which with their conjugates define the subspace."""
        for variable, image in sorted(self.images.items()):
            if variable <= (partner := self.packed.partner[variable]) or partner == image.root:
                yield variable, image


def derivative(packed: Packed, variable: int, image: Image) -> Terms:
    """Return the derivative of a variable minus its image."""
    terms = packed.beta(variable)
    if image.root == ZERO:
        return terms
    terms, (root, scale, unknowns) = dict(terms), image
    for monomial, coefficient in packed.beta(root).items():
        _add_term(terms, monomial, {unknowns: -scale * coefficient[0] % PRIME})
    packed.work += 3 * packed.sizes[root]
    return terms


def substituted(packed: Packed, terms: Terms, images: Mapping[int, Image]) -> Terms:
    fields, width = sum(map(packed.field, images)), packed.width
    changed = [monomial for monomial in terms if monomial & fields]
    packed.work += 10 + len(terms) // 4 + 6 * len(changed)
    if not changed:
        return terms
    result = {monomial: c for monomial, c in terms.items() if not monomial & fields}
    for monomial in changed:
        target, factor, shift = monomial & ~fields, 1, 0
        for variable, n in packed.support(monomial & fields).powers.items():
            root, scale, unknowns = images[variable]
            if root == ZERO:
                break
            target, shift = target + (n << root * width), shift + n * unknowns
            if scale != 1:
                factor = factor * pow(scale, n, PRIME)
        else:
            moved = {m + shift: c * factor % PRIME for m, c in terms[monomial].items()}
            _add_term(result, target, moved)
    return result


def _composed(image: Image, step: Mapping[int, Image]) -> Image:
    if image.root not in step:
        return image
    root, scale, unknowns = step[image.root]
    return Image(root, scale * image.scale % PRIME, unknowns + image.unknowns)


def _add_term(terms: Terms, monomial: int, coefficient: Coefficient) -> None:
    """Add a term. The coefficient is the caller's to give away."""
    for unknowns, c in terms.pop(monomial).items() if monomial in terms else ():
        _add(coefficient, unknowns, c)
    if coefficient:
        terms[monomial] = coefficient


def _add(coefficient: Coefficient, monomial: int, c: int) -> None:
    if total := (coefficient.pop(monomial, 0) + c) % PRIME:
        coefficient[monomial] = total
