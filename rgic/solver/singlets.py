"""The search in flavour singlets: the same steps as for components, with traces as atoms."""

import itertools
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence

from rgic.flow.polynomials import Monomial, degree, times
from rgic.solver.blocks import lowest_block, sectors
from rgic.solver.darboux import MAX_COLUMNS, FactorSearch
from rgic.solver.dense_sums import solve_grades
from rgic.solver.exact_factors import keep_factors
from rgic.solver.factors import Factors
from rgic.solver.lifts import find_lifts
from rgic.solver.linear import pivots
from rgic.solver.samples import SPARE_POINTS
from rgic.solver.terms import Candidate

WORD_LENGTH = 12
# What a default search affords: monomials in one sector's traces; monomials in all the short
# atoms, for factors and for sums; and the largest bucket of sums.
_SECTOR, _SHORT_FACTORS, _SHORT_SUMS, _BUCKET = 4000, 600, 12_000, 600
_SHORT = 4
_MOST = 60_000  # monomials in one sector, whatever the settings


class Singlets:
    """Long words in the lowest block of each sector; short words and lifts in the rest."""

    def __init__(self, factors: Factors) -> None:
        self.factors, self.context = factors, factors.context
        context, flow = self.context, self.context.flow
        rotating = set(context.gradients.rotation.nonzero()[0].tolist())
        self._scalars = [v for v in range(len(flow.variables)) if v not in rotating]
        self._letters = (
            context.atoms.alphabet.letters if rotating and context.uses("singlets") else []
        )
        self._matrices = {
            x.parameter: None for x in self._letters if flow.variables_of([x.parameter]) & rotating
        }
        self._invertible: set[str] = set()
        self._lowest: set[str] = set()
        self._found: list[int] = []
        if self._matrices:
            context.fall_short("singlets")  # short words are a choice, not a complete ansatz
            self._cofactors = self._cofactor_space()
            factors.spaces.append(self._cofactors)

    def find_factors(self, invertible: set[str]) -> None:
        """Add the factors. Only the matrices whose determinant is one may be inverted."""
        if not self._matrices:
            return
        context, known = self.context, len(self.factors.atoms)
        search = FactorSearch(self.factors, self._cofactors, "singlets")
        allowed = [m for m in self._matrices if context.flow.variables_of([m]) <= context.allowed]
        self._matrices = dict.fromkeys(allowed)
        for sector in sectors(context.atoms.alphabet, allowed):
            lowest = lowest_block(context.flow, sector)
            self._lowest |= lowest
            self._invertible |= lowest & invertible
            for names in sectors(context.atoms.alphabet, [m for m in allowed if m in lowest]):
                self._search_sector(search, names)
        self._found = self.factors.atoms[known:]
        scalars = [(v, 1) for v in self._scalars if v in context.allowed]
        monomials = _largest(
            self._products(scalars + self._traces(self._matrices, n), n, _SHORT_FACTORS)
            for n in range(1, _SHORT + 1)
        )
        traced = [
            own
            for own in self._by_grade(monomials).values()
            if any(a not in self._scalars for m in own for a, _ in m)
        ]
        self._search(search, traced, frozenset())

    def find_sums(self, loops: int) -> list[Candidate]:
        """Return the invariant sums of short singlets, logarithms and lifts."""
        if not self._matrices:
            return []
        context, buckets = self.context, dict[int, list[Monomial]]()
        for length in range(1, _SHORT + 1):
            wider = self._by_grade(self._pairs(length))
            sizes = list(map(len, wider.values()))
            if buckets and (sum(sizes) > _SHORT_SUMS or max(sizes) > _BUCKET):
                break
            buckets, context.sizes["short_word_length"] = wider, length
        higher = [
            i
            for i in self._alphabet(self._matrices)
            if self._letters[i].parameter not in self._lowest
        ]
        for grade, lifts in self._by_grade(
            find_lifts(context, self._found, self._lowest, higher)
        ).items():
            buckets.setdefault(grade, []).extend(lifts)
        logs = self.factors.independent_logs(basis_independent=True)
        return solve_grades(
            context, lambda grade: buckets.get(grade, []), {0: []} | buckets, logs, loops
        )

    def _search_sector(self, search: FactorSearch, names: set[str]) -> None:
        """Search products of the sector's traces, bucketed by their degree in each matrix."""
        context, given = self.context, self.context.settings.word_length
        monomials, reached = list[Monomial](), 0
        for length in range(1, (given or WORD_LENGTH) + 1):
            wider = self._products(self._traces(names, length), length, _MOST if given else _SECTOR)
            if wider is None:
                if given:
                    context.fall_short("singlets", f"word_length was lowered to {reached} to fit")
                break
            monomials, reached = wider, length
        context.sizes["word_length"] = min(reached, context.sizes.get("word_length", reached))
        frozen = frozenset(range(len(context.flow.variables))) - context.flow.variables_of(names)
        self._search(search, _grouped([(), *monomials], self._degrees).values(), frozen)

    def _search(
        self, search: FactorSearch, buckets: Iterable[list[Monomial]], frozen: frozenset[int]
    ) -> None:
        solutions, buckets = [], list(buckets)
        for done, monomials in enumerate(buckets):
            self.context.workers.progress.update("singlets", done, len(buckets))
            if search.columns(len(monomials), frozen) <= MAX_COLUMNS:
                solutions += search.run(monomials, frozen)
            else:
                note = "a bucket of singlets was too large to search; lower search.word_length"
                self.context.fall_short("singlets", note)
        keep_factors(search, solutions, lone=False)

    def _cofactor_space(self) -> list[Monomial]:
        """Return the singlets of the grade, and at most the degree, of any other cofactor."""
        context, components = self.context, self.factors.component_space.monomials
        top = max(map(degree, components), default=0)
        scalars = {v for monomial in components for v, _ in monomial}.intersection(self._scalars)
        atoms = [(v, 1) for v in sorted(scalars)] + self._traces(self._matrices, min(top, _SHORT))
        graded = self._by_grade([(), *(self._products(atoms, top, _MOST) or [])])
        found = [
            m
            for m in graded.get(context.gradients.shift, [])
            if m in components or not scalars.issuperset(dict(m))
        ]
        points = len(found) + SPARE_POINTS
        values = context.samples.get(context.field, points).along(1).monomials(found, points)[0]
        return sorted(
            (found[j] for j in pivots(values.T, context.prime)), key=context.atoms.sort_key
        )[::-1]

    def _alphabet(self, names: Iterable[str]) -> list[int]:
        return [
            i
            for i, x in enumerate(self._letters)
            if x.parameter in names and (not x.inverse or x.parameter in self._invertible)
        ]

    def _traces(self, names: Iterable[str], length: int) -> list[tuple[int, int]]:
        """Return the traces up to that length that are not constant, each with its length."""
        context = self.context
        by_length = itertools.islice(
            context.atoms.alphabet.closed_words(self._alphabet(names)), length
        )
        atoms = [context.atoms.trace(word) for words in by_length for word in words]
        rates = context.samples.get(context.field, 1).along(0).log_rates(atoms)
        return [
            (a, context.atoms[a].size) for a, own in zip(atoms, rates, strict=True) if own.any()
        ]

    def _products(
        self, atoms: list[tuple[int, int]], length: int, most: int
    ) -> list[Monomial] | None:
        """Return the products up to that total length, or None if there are more than `most`."""
        by_length: list[list[Monomial]] = [[()], *([] for _ in range(length))]
        for atom, size in atoms:
            for total in range(size, length + 1):
                by_length[total] += [times(m, ((atom, 1),)) for m in by_length[total - size]]
            if sum(map(len, by_length)) > most:
                return None
        return [monomial for own in by_length[1:] for monomial in own]

    def _pairs(self, length: int) -> Iterator[Monomial]:
        """Yield the products of one or two atoms: small powers of scalars, and short traces."""
        signs = self.context.signs
        letters = [
            ((v, s * n), 0)
            for v in self._scalars
            if v in signs
            for s in (1, -1)[: signs[v]]
            for n in (1, 2)
        ]
        letters += [((atom, 1), size) for atom, size in self._traces(self._matrices, length)]
        yield from ((power,) for power, _ in letters)
        for (a, m), (b, n) in itertools.combinations_with_replacement(letters, 2):
            if m + n <= length and (a[0] != b[0] or m):
                yield times((a,), (b,))

    def _by_grade(self, monomials: Iterable[Monomial]) -> dict[int, list[Monomial]]:
        monomials = list(monomials)
        atoms = sorted({atom for monomial in monomials for atom, _ in monomial})
        grades, p = (
            dict(zip(atoms, self.context.gradients.grades(atoms), strict=True)),
            self.context.prime,
        )
        return _grouped(monomials, lambda m: sum([grades[atom] * n for atom, n in m]) % p)

    def _degrees(self, monomial: Monomial) -> Hashable:
        counts: Counter[tuple[str, bool]] = Counter()
        for atom, n in monomial:
            for letter in (self._letters[i] for i in self.context.atoms[atom].word or ()):
                counts[letter.parameter, letter.conjugate] += -n if letter.inverse else n
        return frozenset(item for item in counts.items() if item[1])


def _grouped(monomials: Iterable[Monomial], key: Callable[[Monomial], Hashable]) -> dict:
    groups: dict = {}
    for monomial in monomials:
        groups.setdefault(key(monomial), []).append(monomial)
    return groups


def _largest(nested: Iterable[list[Monomial] | None]) -> Sequence[Monomial]:
    return [[], *itertools.takewhile(lambda own: own is not None, nested)][-1] or []
