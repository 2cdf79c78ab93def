"""What `rgic compare` and `rgic symmetries` report, as plain data and as text."""

import textwrap
from collections import Counter, defaultdict
from typing import Any

from rgic.analysis.matching.compare import Comparison, Difference
from rgic.canonical.permutations import cycles, orbits
from rgic.language.printer import beta_head
from rgic.symmetry.graph import Symmetries
from rgic.symmetry.system import System

Report = dict[str, Any]
_SHOWN = 30


def comparison_report(found: Comparison, files: tuple[str, str], every_term: bool) -> Report:
    """Differing terms that stem from one term of a matrix beta are one entry, with one example."""
    a, b = found.a, found.b
    names = a.names + [f"{name}'" for name in b.names]
    sources = [*_sources(a), *(f"{name}'" for name in _sources(b))]
    groups: dict[Any, list[Difference]] = defaultdict(list)
    for term in found.differences:
        degrees: Counter[str] = Counter()
        for g, exponent in term.monomial:
            degrees[sources[g]] += exponent
        groups[term.order, sources[term.variable], *sorted(degrees.items())].append(term)

    def written(term: Difference) -> Report:
        powers = [(names[g], exponent) for g, exponent in term.monomial if g != a.below]
        text = "*".join(name if e == 1 else f"{name}^{e}" for name, e in powers) or "1"
        return {
            "component": names[term.variable],
            "term": text + " in the denominator" * (len(powers) < len(term.monomial)),
            "a": str(term.in_a),
            "b": str(term.in_b),
        }

    differences = []
    for (order, parameter, *_), terms in sorted(groups.items(), key=lambda item: item[0][0]):
        # The example is a term in which most components are distinct, where no others pile up.
        example = max(terms, key=lambda term: len(term.monomial))
        variable = example.variable
        differences.append(
            {
                "beta": parameter,
                "order": order,
                "at": [_place(a, variable, order), _place(b, found.images[variable][1], order)],
                "count": len(terms),
                "terms": [written(term) for term in (terms if every_term else [example])],
            }
        )
    return {
        "same": found.same,
        "models": list(files),
        "loops": max(a.loops, b.loops),
        "renaming": {t.old: t.new for t in found.renaming if min(t.images) < a.flow.unit},
        "only_in": list(found.only_in),
        "given_only_in": [[beta_head(*beta) for beta in side] for side in found.given_only_in],
        "differences": differences,
    }


def comparison_text(report: Report, every_term: bool) -> str:
    """Write a comparison for reading."""
    first, second = report["models"]
    verdict = "the same flow" if report["same"] else "not the same flow"
    lines = [f"A = {first} and B = {second} are {verdict}, {_through(report['loops'])}."]
    lines.append("Renaming, from A to B:" if report["same"] else "Closest match, from A to B:")
    lines += [f"  {old} -> {new}" for old, new in report["renaming"].items()]
    for key, title, option in (
        ("only_in", "Parameters only in", "--without leaves them out"),
        ("given_only_in", "Betas given only in", "--loops compares fewer orders"),
    ):
        for side, names in zip("AB", report[key], strict=True):
            lines += [_wrapped(f"{title} {side} ({option}): {', '.join(names)}")] if names else []
    differences = report["differences"]
    if differences:
        lines.append("Terms that differ, in A's names (' marks a name that only B has):")
    elif not report["same"]:
        lines.append("All betas that both give agree.")
    previous = ""
    for entry in differences if every_term else differences[:_SHOWN]:
        head = f"  {beta_head(entry['beta'], entry['order'])}, at {' and '.join(entry['at'])}"
        lines += [head] * (head != previous)
        previous = head
        for term in entry["terms"]:
            where = f"in {term['component']}, " * (term["component"] != entry["beta"])
            lines.append(f"    {where}{term['term']}: {term['a']} in A, {term['b']} in B")
        if more := entry["count"] - len(entry["terms"]):
            lines[-1] += f" (and {more:,} more in these parameters)"
    if not every_term and len(differences) > _SHOWN:
        lines.append(f"  and {len(differences) - _SHOWN:,} more; --all lists every term")
    return "\n".join(lines)


def symmetries_report(system: System, found: Symmetries) -> Report:
    """Return the group's order, its generators, and the orbits of the variables."""
    names = system.names
    generators = [{names[g]: names[h] for g, h in each.items()} for each in found.generators]
    return {
        "model": system.flow.title,
        "loops": system.loops,
        "order": found.order,
        "generators": generators,
        "orbits": orbits(names[: len(system.flow.variables)], generators),
    }


def symmetries_text(report: Report) -> str:
    """Write a group of symmetries for reading."""
    head = f"{report['model']}, {_through(report['loops'])}: a group of order {report['order']}"
    if not report["generators"]:
        return f"{head}\nNo permutation of components but the identity fixes the flow."
    lines = [head, "Generators:"]
    lines += [_wrapped(f"  {cycles(each).replace(')(', ') (')}") for each in report["generators"]]
    lines.append("Orbits:")
    lines += [_wrapped(f"  {', '.join(orbit)}") for orbit in report["orbits"] if len(orbit) > 1]
    return "\n".join(lines)


def _sources(system: System) -> list[str]:
    """Name, for each generator, the parameter that it is a part of."""
    owner = {g: parameter.name for parameter in system.parameters() for g in parameter.generators}
    return [owner.get(g, name) for g, name in enumerate(system.names)]


def _place(system: System, variable: int, order: int) -> str:
    parameter = system.flow.variables[variable].entry.parameter
    span = system.flow.scope.betas[parameter, order].span
    return f"{span.file}:{span.line}" if span else parameter


def _through(loops: int) -> str:
    return "at 1 loop" if loops == 1 else f"through {loops} loops"


def _wrapped(line: str) -> str:
    return textwrap.fill(line, 100, subsequent_indent="      ", break_long_words=False)
