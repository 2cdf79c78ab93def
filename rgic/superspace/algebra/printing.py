"""Write a laid-out sum as text that reads back, or as LaTeX."""

import re
from collections.abc import Callable, Iterable, Mapping

from rgic.canonical.latex import latex_name
from rgic.superspace.algebra.layout import Atom, Line, Written
from rgic.superspace.algebra.objects import DOTTED, LORENTZ
from rgic.superspace.algebra.rules import Number

_BUILT_IN = {"I": "i", "sqrt2": r"\sqrt{2}", "eps": r"\epsilon"}
_OPERATORS = {
    "D": "D",
    "Dbar": r"\bar{D}",
    "D2": "D^{2}",
    "Dbar2": r"\bar{D}^{2}",
    "partial": r"\partial",
    "box": r"\Box",
}
_SPINOR_LETTERS = {"a": "alpha", "b": "beta", "c": "gamma", "d": "delta", "e": "epsilon"}


def as_text(line: Line) -> str:
    """Write a sum in the syntax of the input, on one line."""
    return _joined(line, _atom_text, str, "*")


def as_latex(line: Line, shown_as: Mapping[str, str] | None = None) -> str:
    """Write a sum for LaTeX's math mode. `shown_as` replaces names by other names first."""
    return _joined(line, lambda atom: _atom_latex(atom, shown_as or {}), _number_latex, r"\,")


def _joined(
    line: Line, atom: Callable[[Atom], str], number: Callable[[Number], str], times: str
) -> str:
    text = ""
    for coefficient, atoms in line:
        size = -coefficient if coefficient < 0 else coefficient
        parts = [number(size)] * (size != 1 or not atoms)
        sign = (" - " if text else "-") if coefficient < 0 else " + " * bool(text)
        text += sign + times.join(parts + [atom(each) for each in atoms])
    return text or "0"


def _indices_text(indices: Iterable[Written]) -> str:
    listed = ",".join(f"{'^' if index.up else '_'}{index.name}" for index in indices)
    return f"[{listed}]" if listed else ""


def _atom_text(atom: Atom) -> str:
    text = atom.name + _indices_text(atom.indices)
    for operator, index in atom.operators:
        text = f"{operator}{_indices_text([index] if index else [])}({text})"
    return text if atom.power == 1 else f"{text}^{atom.power}"


def _number_latex(number: Number) -> str:
    whole = number.denominator == 1
    return str(number) if whole else rf"\frac{{{number.numerator}}}{{{number.denominator}}}"


def _index_latex(index: Written, shown_as: Mapping[str, str]) -> str:
    name = shown_as.get(index.name, index.name)
    usual = re.fullmatch("([a-e])d([0-9]*)" if index.kind is DOTTED else "([a-e])([0-9]*)", name)
    if usual and index.kind is not LORENTZ:
        name = _SPINOR_LETTERS[usual[1]] + usual[2]
    return rf"\dot{{{latex_name(name)}}}" if index.kind is DOTTED else latex_name(name)


def _scripts(base: str, indices: Iterable[Written], shown_as: Mapping[str, str]) -> str:
    """Attach indices so that their order shows."""
    runs: list[tuple[bool, list[str]]] = []
    for index in indices:
        if not runs or runs[-1][0] != index.up:
            runs.append((index.up, []))
        runs[-1][1].append(_index_latex(index, shown_as))
    scripts = "{}".join(f"{'^' if up else '_'}{{{' '.join(names)}}}" for up, names in runs)
    return f"{{{base}}}{scripts}" if runs and "_" in base else base + scripts


def _atom_latex(atom: Atom, shown_as: Mapping[str, str]) -> str:
    name, operators = shown_as.get(atom.name, atom.name), list(atom.operators)
    stem = name.removesuffix("bar")
    base = _BUILT_IN.get(name) or latex_name(
        shown_as.get(stem, stem) if stem != name and stem else name
    )
    if stem not in (name, ""):
        base = rf"\bar{{{base}}}"
    if operators[:1] == [("conj", None)]:
        base, operators = rf"\overline{{{base}}}", operators[1:]
    text = _scripts(base, atom.indices, shown_as)
    for operator, index in operators:
        if operator == "lowest":
            text = rf"{text}|"
        else:
            text = f"{_scripts(_OPERATORS[operator], [index] if index else [], shown_as)} {text}"
    if atom.power == 1:
        return text
    return f"({text})^{{{atom.power}}}" if operators else f"{text}^{{{atom.power}}}"
