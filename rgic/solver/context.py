"""What the stages of one search share."""

import random
from collections.abc import Callable, Iterable, Mapping
from functools import cached_property

from rgic.config import Config
from rgic.errors import RgicError
from rgic.flow.expand import expanded_betas, known_betas
from rgic.flow.flow import Flow, Point
from rgic.flow.gradings import gradings
from rgic.flow.polynomials import Monomial, Polynomial
from rgic.flow.ratios import Ratio, Ratios
from rgic.flow.selection import variables_named
from rgic.solver.atoms import Atoms
from rgic.solver.field import Field, Fields
from rgic.solver.gradients import Gradients
from rgic.solver.plan import sum_shape
from rgic.solver.reconstruct import Key, reconstruct
from rgic.solver.samples import Samples
from rgic.solver.system import Shifts
from rgic.solver.work import Workers


class Context:
    """The flow and the settings, the first prime with its samples, and the record of the search."""

    def __init__(self, flow: Flow, config: Config, workers: Workers, seed: int) -> None:
        self.flow, self.workers = flow, workers
        self.settings, self.loops = config.settings.search, config.settings.loops
        self.fields = Fields(flow, self.loops, seed)
        self.field = self.fields.get(0)
        self.prime = self.field.prime
        self.atoms = Atoms(flow, self.loops)
        self.samples = Samples(self.atoms)
        self.shifts = Shifts(flow, self.field)
        self.gradients = Gradients(self.atoms, self.loops, self.field)
        everything = set(range(len(flow.variables)))
        self.allowed = (_named(flow, config, "only") or everything) - _named(
            flow, config, "without"
        )
        self.wanted = _named(flow, config, "containing")
        # Only a variable that divides its own beta can have a negative power.
        betas = expanded_betas(flow, 1)
        self.signs = {
            v: 1 + all(v in dict(m) for m in beta.terms)
            for v in sorted(self.allowed)
            if (beta := betas[v])
        }
        self.shape = sum_shape(self.settings, list(self.signs.values()), len(gradings(flow)))
        self.simple_monomials: dict[int, list[Monomial]] = {}  # kept by `simple_monomials`
        self._symbolic_points: dict[int, Point] = {}
        self.sizes: dict[str, int] = {}  # the bounds that were used
        self.exhaustive: dict[str, bool] = dict.fromkeys(self.settings.methods, True)
        self.notes = _unknown_betas(flow, self.loops)

    def uses(self, *methods: str) -> bool:
        return any(method in self.settings.methods for method in methods)

    def fall_short(self, method: str, note: str = "") -> None:
        """Record that a method cannot claim its whole ansatz, and why, if a user can act on it."""
        if method in self.exhaustive:
            self.exhaustive[method] = False
        if note and note not in self.notes:
            self.notes.append(note)

    def lift(
        self, solve: Callable[[Field], Mapping[Key, int] | None], effort: int
    ) -> tuple[dict[Key, Polynomial], list[Polynomial]] | None:
        """Reconstruct a vector whose entries are about `effort` times as long as a coefficient."""
        primes = 4 + effort * (self._coefficient_bits + 8) // 25
        return reconstruct(self.fields, self.symbols, solve, primes)

    @cached_property
    def symbols(self) -> list[int]:
        """The symbols, and the imaginary unit if the model uses it."""
        flow = self.flow
        imaginary = any(m and m[-1][0] == flow.unit for part in self._polynomials() for m in part)
        return [*flow.symbols.values(), *[flow.unit] * imaginary]

    @cached_property
    def symbol_ring(self) -> Ratios:
        return Ratios(self.symbols, self.flow.unit)

    def symbolic_point(self, index: int) -> Point:
        """Return a point at which the variables are small numbers, and the symbols stay symbols."""
        ring, variables = self.symbol_ring, len(self.flow.variables)

        def generator(g: int) -> Ratio:
            number = random.Random(f"{index} {g}").randrange(1, 1000)
            return ring.number(number) if g < variables else ring.generator(g)

        return self._symbolic_points.setdefault(index, Point(self.flow, ring, generator))

    @cached_property
    def _coefficient_bits(self) -> int:
        numbers = {id(c): c for part in self._polynomials() for c in part.values()}.values()
        exponents = (n for part in self._polynomials() for m in list(part)[:1] for _, n in m)
        sizes = [(c.numerator * c.denominator).bit_length() for c in numbers]
        return max([*sizes, *(n.bit_length() for n in exponents)], default=1)

    def _polynomials(self) -> Iterable[Polynomial]:
        quotients = (*known_betas(self.flow, self.loops), *self.flow.entries.values())
        return (part for quotient in quotients for part in quotient)


def _unknown_betas(flow: Flow, loops: int) -> list[str]:
    """Return a note on the first loop order at which some betas are not given."""
    for order in range(2, loops + 1):
        names = [p for p in flow.scope.shapes if (p, order) not in flow.scope.betas]
        if names := [name for name in names if flow.variables_of([name])]:
            listed = ", ".join(names[:6]) + ", ..." * (len(names) > 6)
            return [f"no invariant is claimed that needs the unknown {order}-loop beta of {listed}"]
    return []


def _named(flow: Flow, config: Config, key: str) -> set[int]:
    found: set[int] = set()
    names = getattr(config.settings.search, key)
    for i, name in enumerate(names):
        found |= variables_named(flow, name, config.span("search", key, i) or key)
    if names and not found and key != "without":
        message = f"nothing that `{key}` names is left after simplification"
        raise RgicError(message, config.span("search", key))
    return found
