"""What terms are made of: fields, their derivatives, and the invariant tensors.

Every index of every object moves by one rule, psi^a = eps^{ab} psi_b. So the height of a free index
plays no part in the algebra, and only dummies record theirs. Two tensors need care:

- `METRIC[kind]` is eta, or eps^{ab}. By the rule, its other heights are delta with the first index
  down, -delta with the second down, and -eps_{ab}.
- `EPS` is i eps^{mnkl}. With that factor, all relations among invariant tensors are rational.
"""

from dataclasses import dataclass
from dataclasses import field as default
from enum import Enum, StrEnum, auto
from itertools import count
from math import prod

from rgic.canonical.indexed import Index, Signed, Tensor


class Kind(StrEnum):
    SPINOR = "spinor"
    DOTTED = "dotted"
    LORENTZ = "lorentz"


SPINOR, DOTTED, LORENTZ = Kind
DIMENSION = {SPINOR: 2, DOTTED: 2, LORENTZ: 4}
CONJUGATE_KIND = {SPINOR: DOTTED, DOTTED: SPINOR, LORENTZ: LORENTZ}


class Role(Enum):
    METRIC = auto()
    INVARIANT = auto()
    CONSTANT = auto()
    COORDINATE = auto()
    FIELD = auto()
    GENERAL = auto()
    CHIRAL = auto()
    ANTICHIRAL = auto()


SUPERFIELDS = (Role.GENERAL, Role.CHIRAL, Role.ANTICHIRAL)


@dataclass(eq=False)
class Field:
    """A named object. One that is `wrapped` is written `conj(name)`. `order` sorts factors."""

    name: str
    order: int
    role: Role
    kinds: tuple[Kind, ...] = ()
    odd: bool = False
    blocks: tuple[Signed, ...] = ()
    group: tuple[Signed, ...] = ()
    wrapped: bool = False
    conjugate: "Field | None" = default(default=None, repr=False)
    _heads: dict[tuple[bool, int, int, int], "Head"] = default(default_factory=dict, repr=False)

    def head(self, d: int = 0, dbar: int = 0, partials: int = 0, lowest: bool = False) -> "Head":
        """Return the one object that stands for partial^partials D^d Dbar^dbar of this field."""
        key = (lowest, d, dbar, partials)
        if key not in self._heads:
            own = self.kinds + (SPINOR,) * (d == 1) + (DOTTED,) * (dbar == 1)
            kinds = own + (LORENTZ,) * partials
            commuting = ((tuple(range(len(own), len(kinds))), 1),) * (partials > 1)
            self._heads[key] = Head(
                key=(self.order, *key),
                metrics=tuple(1 if kind is LORENTZ else -1 for kind in kinds),
                odd=(self.odd + d + dbar) % 2 == 1,
                blocks=self.blocks + commuting,
                group=self.group,
                field=self,
                kinds=kinds,
                d=d,
                dbar=dbar,
                partials=partials,
                lowest=lowest,
                live=self.role in SUPERFIELDS and not lowest,
                size=prod(DIMENSION[kind] for kind in kinds),
            )
        return self._heads[key]


@dataclass(frozen=True, eq=False, kw_only=True)
class Head(Tensor):
    """A factor without its indices. Its slots are the field's, D's, Dbar's, then the partials'.

    `d` and `dbar` count covariant derivatives; two of them are D2 or Dbar2, and have no slot.
    A superfield is `live` while it depends on theta, and `lowest` once theta is set to zero.
    `size` bounds the number of components.
    """

    field: Field
    kinds: tuple[Kind, ...]
    d: int
    dbar: int
    partials: int
    lowest: bool
    live: bool
    size: int


Factor = tuple[Head, tuple[Index, ...]]

METRIC = {
    kind: Field("metric", k, Role.METRIC, (kind, kind), blocks=(((0, 1), sign),)).head()
    for k, (kind, sign) in enumerate([(LORENTZ, 1), (SPINOR, -1), (DOTTED, -1)])
}
EPS = Field("eps", 3, Role.INVARIANT, (LORENTZ,) * 4, blocks=(((0, 1, 2, 3), -1),)).head()
SIGMA = Field("sigma", 4, Role.INVARIANT, (LORENTZ, SPINOR, DOTTED)).head()
THETA = Field("theta", 5, Role.COORDINATE, (SPINOR,), odd=True).head()
THETABAR = Field("thetabar", 6, Role.COORDINATE, (DOTTED,), odd=True).head()
I = Field("I", 7, Role.CONSTANT).head()
SQRT2 = Field("sqrt2", 8, Role.CONSTANT).head()
FIRST_DECLARED = 9
INVARIANTS = frozenset([*METRIC.values(), EPS, SIGMA])

_dummies = count(1 << 20)


def fresh() -> int:
    """Return a dummy that no term holds yet."""
    return next(_dummies)
