"""From a gauge group, chiral fields and a superpotential to the betas of an N=1 theory."""

import os
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from rgic.errors import LimitError, RgicError
from rgic.files.documents import Document, read_document
from rgic.files.shipped import shipped
from rgic.indexed.model import model_text, to_program
from rgic.language import build
from rgic.language.printer import print_expression
from rgic.superspace.derive.anomalies import find_anomalies
from rgic.superspace.derive.betas import derive_betas
from rgic.superspace.derive.groups import Abelian
from rgic.superspace.derive.reader import read_theory
from rgic.superspace.derive.theory import Theory


class Derived(NamedTuple):
    """The text of a .rge file, and the warnings about its theory."""

    text: str
    warnings: list[RgicError]


def find_theory(target: str | os.PathLike[str]) -> Document:
    """Read a theory file, or else the shipped theory of that name."""
    ready = shipped("models", "theories", f"{Path(target).name.lower()}.toml")
    named = Path(target).name == os.fspath(target) and not os.path.isfile(target)
    return read_document(ready if named and os.path.isfile(ready) else target)


def derive_model(document: Document, loops: int = 2) -> Derived:
    """Return the model of a theory, through one or two loops."""
    try:
        derivation = derive_betas(read_theory(document), loops)
        theory = derivation.theory
        program = to_program(theory.name, derivation.equations)
        warnings = [
            document.error(["gauge", coupling], f"warning: {description}")
            for coupling, description in find_anomalies(theory)
        ]
        remarks = [*_remarks(theory, loops), *(warning.message for warning in warnings)]
        return Derived(model_text(program, remarks), warnings)
    except LimitError as error:
        at = error.span or document.span(["fields"])
        raise LimitError(error.message, at, error.hint) from None


def _remarks(theory: Theory, loops: int) -> Iterator[str]:
    yield "Derived by rgic in the DRbar' scheme, from the general formulas of hep-ph/9311340."
    groups = (
        f"{group} (charges times sqrt({group.normalisation}))"
        if isinstance(group, Abelian) and group.normalisation != 1
        else str(group)
        for group in theory.groups
    )
    if theory.groups:
        yield f"Gauge group: {', '.join(groups)}."
    terms = (
        build.multiply([build.number(term.coefficient), build.name(f"{name}*{term.vertex}")])
        for term in theory.terms
        if (name := term.coupling)
    )
    yield f"W = {print_expression(build.add(terms))}"
    yield "The indices of a coupling are those of its fields, in that order."
    if generated := [str(term.vertex) for term in theory.terms if not term.coupling]:
        yield f"Running generates soft terms for {', '.join(generated)}; they are included."
    if theory.soft is not None and any(field.is_singlet for field in theory.fields):
        yield "Soft terms linear in a gauge singlet are left out. No beta here depends on them."
    if loops > 1:
        yield (
            "gammaN_X is the N-loop anomalous dimension of the field X"
            + (". rhoN_X and Delta1_X are its soft partners." if theory.soft is not None else ".")
        )
