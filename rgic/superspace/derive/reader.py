"""Read a theory from a TOML or YAML document. docs/derive.md describes the keys."""

import re
from dataclasses import replace
from fractions import Fraction
from itertools import combinations
from pathlib import Path
from typing import Annotated, Any

from pydantic import BaseModel, BeforeValidator, StrictBool

from rgic import limits
from rgic.errors import LimitError, RgicError, suggest
from rgic.files.documents import Document, Key
from rgic.files.text import Source
from rgic.indexed.names import is_free_name
from rgic.superspace.derive.groups import Abelian, Charge, Group, Rep, Unitary
from rgic.superspace.derive.superpotential import read_terms
from rgic.superspace.derive.theory import Field, Term, Theory

MAX_GROUPS, MAX_FIELDS, MAX_TERMS = 12, 200, 200
_GENERATIONS = "generations"
_RATIONAL = re.compile(r"[-+]?[0-9]{1,15}(\.[0-9]{1,15}|/0*[1-9][0-9]{0,14})?")
_GROUP = re.compile(r"U\(?1\)?|SU\(?([2-9]|[1-9][0-9]{1,3})\)?")


class _GroupEntry(BaseModel, extra="forbid"):
    group: str
    normalisation: Any = None
    normalization: Any = None


def _as_table(entry: Any) -> Any:
    return {"group": entry} if isinstance(entry, str) else entry


def _as_list(entry: Any) -> Any:
    return [entry] if isinstance(entry, str) else entry


class _TheoryFile(BaseModel, extra="forbid"):
    name: str = ""
    superpotential: Annotated[list[str], BeforeValidator(_as_list)] = []
    gauge: dict[str, Annotated[_GroupEntry, BeforeValidator(_as_table)]] = {}
    fields: dict[str, dict[str, Any] | None] = {}
    soft: dict[str, str] | StrictBool = True
    neglect_kinetic_mixing: StrictBool = False


def read_theory(document: Document) -> Theory:
    entries = document.validate(_TheoryFile)
    _check_size(document, "gauge", len(entries.gauge), MAX_GROUPS)
    _check_size(document, "fields", len(entries.fields), MAX_FIELDS)
    groups = tuple(_group(document, name, entry) for name, entry in entries.gauge.items())
    fields = {name: _field(document, name, e or {}, groups) for name, e in entries.fields.items()}
    if not entries.neglect_kinetic_mixing:
        _refuse_kinetic_mixing(document, groups, list(fields.values()))
    terms = [
        term
        for text in entries.superpotential
        for term in read_terms(text, *_place(document, text), groups, fields)
    ]
    _check_size(document, "superpotential", len(terms), MAX_TERMS)
    if not terms and not groups:
        raise document.error([], "the theory has no couplings", "add [gauge] or a superpotential")
    _check_terms(terms, groups)
    soft = entries.soft if isinstance(entries.soft, dict) else {}
    name = entries.name or Path(document.source.name).stem
    theory = Theory(name, groups, tuple(fields.values()), tuple(terms), soft)
    _check_soft_names(document, theory)
    return theory if entries.soft is not False else replace(theory, soft=None)


def _check_size(document: Document, key: str, size: int, limit: int) -> None:
    if size > limit:
        raise LimitError(f"`{key}` has more than {limit} entries", document.span([key]))


def _place(document: Document, text: str) -> tuple[Source, int]:
    """Return a source that holds a string of the document, and where it begins there."""
    whole = document.source
    after = sum(len(line) + 1 for line in whole.lines[: document.span(["superpotential"]).line - 1])
    if (offset := whole.text.find(text, after)) >= 0:
        return whole, offset
    # YAML has folded it. Errors then show the folded text, at the line of the key.
    padding = "\n" * whole.text.count("\n", 0, after)
    return Source(whole.name, padding + text), len(padding)


def _check_name(document: Document, key: Key, name: str) -> None:
    if not is_free_name(name):
        hint = "use letters, digits and _, and no word of the .rge language"
        raise document.error(key, f"`{name}` cannot name a parameter", hint)


def _rational(document: Document, key: Key, entry: Any) -> Fraction:
    text = str(entry).replace(" ", "")
    if not _RATIONAL.fullmatch(text):
        raise document.error(key, f"`{text[:40]}` is not a rational", 'write it as 2 or "-2/3"')
    return Fraction(text)


def _group(document: Document, name: str, entry: _GroupEntry) -> Group:
    key = ["gauge", name]
    _check_name(document, key, name)
    found = _GROUP.fullmatch(entry.group.replace(" ", "").upper())
    if not found:
        message = f"the group `{entry.group}` is not covered"
        raise document.error(key, message, "a gauge factor is U(1), or SU(N) with a number N > 1")
    given = entry.normalization if entry.normalisation is None else entry.normalisation
    if found[1] and given is not None:
        raise document.error(key, "only a U(1) has a normalisation")
    if found[1]:
        return Unitary(name, int(found[1]))
    normalisation = Fraction(1) if given is None else _rational(document, key, given)
    if normalisation <= 0:
        raise document.error(key, "a normalisation must be positive")
    return Abelian(name, normalisation)


def _field(
    document: Document, name: str, entry: dict[str, Any], groups: tuple[Group, ...]
) -> Field:
    key = ["fields", name]
    if not is_free_name(f"m{name}2") or not name.isidentifier():
        raise document.error(key, f"`{name}` cannot name a field", "use letters, digits and _")
    known = [*(group.coupling for group in groups), _GENERATIONS]
    for word in entry:
        if word not in known:
            hint = suggest(word, known) or f"the keys of a field are {', '.join(known)}"
            raise document.error([*key, word], f"unknown key `{word}` in the field {name}", hint)
    generations = entry.get(_GENERATIONS, 1)
    if type(generations) is not int or not 1 <= generations <= limits.MATRIX_SIDE:
        message = f"generations must be a whole number from 1 to {limits.MATRIX_SIDE}"
        raise document.error([*key, _GENERATIONS], message)
    charges = (_charge(document, [*key, g.coupling], g, entry.get(g.coupling)) for g in groups)
    return Field(name, tuple(charges), generations)


def _charge(document: Document, key: Key, group: Group, entry: Any) -> Charge:
    if isinstance(group, Abelian):
        return Fraction(0) if entry is None else _rational(document, key, entry)
    names = {rep.value: rep for rep in Rep}
    for rep in Rep:  # by dimension; the first of two with the same one keeps it
        size = group.size(rep)
        if group.data(rep).boxes >= 0:
            names.setdefault(str(size), rep)
            for bar in (f"-{size}", f"{size}bar", f"{size}*"):
                names.setdefault(bar, group.conjugate(group.standard(rep)))
    word = "singlet" if entry is None else str(entry).lower().replace("anti-", "anti")
    if word not in names:
        covered = ", ".join(rep.value for rep in Rep)
        hint = suggest(word, (rep.value for rep in Rep)) or f"write one of: {covered}"
        message = f"the representation `{word[:40]}` of the {group} is not covered"
        raise document.error(key, message, hint)
    return group.standard(names[word])


def _refuse_kinetic_mixing(
    document: Document, groups: tuple[Group, ...], fields: list[Field]
) -> None:
    abelian = [n for n, group in enumerate(groups) if isinstance(group, Abelian)]
    for first, second in combinations(abelian, 2):
        for field in fields:
            if field.charges[first] and field.charges[second]:
                raise document.error(
                    ["fields", field.name],
                    f"kinetic mixing is not covered: {field.name} is charged under both "
                    f"the {groups[first]} and the {groups[second]}",
                    "neglect_kinetic_mixing = true leaves it out",
                )


def _check_terms(terms: list[Term], groups: tuple[Group, ...]) -> None:
    couplings: set[str | None] = {group.coupling for group in groups}
    vertices: dict[tuple[str, ...], Term] = {}
    for term in terms:
        if not is_free_name(term.coupling or ""):
            raise RgicError(f"`{term.coupling}` cannot name a parameter", term.span, "rename it")
        if term.coupling in couplings:
            hint = "give each term its own coupling; `set` under [simplify] in a config ties them"
            raise RgicError(f"the coupling `{term.coupling}` is used twice", term.span, hint)
        couplings.add(term.coupling)
        if (first := vertices.setdefault(term.vertex.key, term)) is not term:
            message = f"`{term.vertex}` already has the coupling `{first.coupling}`"
            raise RgicError(message, term.span, "keep one of the two terms")


def _check_soft_names(document: Document, theory: Theory) -> None:
    taken = {g.coupling for g in theory.groups} | {t.coupling or "" for t in theory.terms}
    linear = {term.coupling for term in theory.terms if len(term.vertex.fields) == 1}
    owners = taken | {field.name for field in theory.fields}
    for field in theory.fields:
        if field.name in taken:
            raise document.error(["fields", field.name], f"`{field.name}` is also a coupling")
    for owner, name in (theory.soft or {}).items():
        key = ["soft", owner]
        if owner not in owners:
            hint = suggest(owner, sorted(owners))
            raise document.error(key, f"`{owner}` is neither a coupling nor a field", hint)
        if owner in linear:
            raise document.error(key, f"the soft linear term of `{owner}` is not covered")
        _check_name(document, key, name)
        if name in taken:
            raise document.error(key, f"the name `{name}` is used twice")
        taken.add(name)
