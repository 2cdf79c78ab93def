"""What a search found, as plain data. Every expression is .rge text."""

from typing import Any, Literal

from pydantic import BaseModel, Field


class Record(BaseModel, frozen=True, defer_build=True):
    pass


class InvariantData(Record, frozen=True):
    name: str
    kind: str = "polynomial"  # monomial, polynomial, factorized, logarithmic or singlet
    complex: bool = False  # whether it differs from its conjugate
    basis_independent: bool = True
    orders: tuple[str, ...] = Field(min_length=1)  # I0, I1, ...
    proof: Literal["exact", "random"] = "exact"


class Factor(Record, frozen=True):
    """A polynomial f with D f = cofactor*f at one loop, so that running keeps f = 0."""

    relation: str
    cofactor: str
    basis_independent: bool = True


class ResultData(Record, frozen=True):
    """The JSON of `rgic search`; docs/commands.md explains each key."""

    format: Literal[1]
    model: str = ""
    loops: int = 1
    parameters: int = 0
    independent: int = 0
    basis_independent: int = 0
    approximate: bool = False
    definitions: dict[str, str] = Field(default_factory=dict)
    invariants: tuple[InvariantData, ...]
    stable: tuple[Factor, ...] = ()
    stable_sets: tuple[tuple[str, ...], ...] = ()  # each a list of expressions that stay zero
    excluded: tuple[str, ...] = ()  # polynomials in the symbols that must not vanish
    search: dict[str, Any] = Field(default_factory=dict)
    notes: tuple[str, ...] = ()  # where a search stopped short of its ansatz
