"""`rgic verify`: is an expression invariant, a set of relations stable, a saved result right?"""

import argparse
import json
from dataclasses import asdict
from typing import TYPE_CHECKING

from rgic.cli.options import add_output, add_target, emit, load_target
from rgic.errors import RgicError, Span
from rgic.language.collector import seldom_collecting

if TYPE_CHECKING:
    from rgic.api import Model, Verdict


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_target(parser)
    parser.add_argument("expressions", nargs="*", metavar="EXPR", help="I0, then I1, and so on")
    parser.add_argument(
        "--let", action="append", default=[], metavar="NAME=EXPR", help="define an abbreviation"
    )
    mode = parser.add_mutually_exclusive_group()
    mode.add_argument("--stable", action="store_true", help="does running keep every EXPR at zero?")
    mode.add_argument("--result", metavar="FILE", help="check a result saved as JSON")
    add_output(parser, "text", "json")


@seldom_collecting()
def run(args: argparse.Namespace) -> int:
    from rgic.api import verify

    if bool(args.result) == bool(args.expressions):
        raise RgicError("give expressions or --result FILE", None, 'rgic verify pmssm "M1/g1^2"')
    model = load_target(args)
    if args.result:
        verdicts = _saved_result(model, args.result)
        data: object = {name: asdict(verdict) for name, verdict in verdicts.items()}
        text = "\n".join(f"{name}: {v}" for name, v in verdicts.items()) or "nothing to check"
        holds = all(verdicts.values())
    else:
        let = _abbreviations(args.let)
        texts = map(_difference, args.expressions) if args.stable else args.expressions
        verdict = verify(model, *texts, let=let, stable=args.stable, loops=args.loops)
        data, text, holds = asdict(verdict), str(verdict), verdict.holds
    emit(args, json.dumps(data, indent=2) if args.format == "json" else text)
    return 0 if holds else 1


def _difference(relation: str) -> str:
    """Read `a = b` as a - b."""
    left, *right = relation.split("=")
    return f"{left.strip()} - ({right[0].strip()})" if len(right) == 1 else relation


def _abbreviations(assignments: list[str]) -> dict[str, str]:
    let: dict[str, str] = {}
    for assignment in assignments:
        name, equals, text = (part.strip() for part in assignment.partition("="))
        if not equals or name in let:
            at = Span("--let", 1, 1, len(name), assignment)
            raise RgicError(f"`{name}` is defined twice" if equals else "expected NAME=EXPR", at)
        let[name] = text
    return let


def _saved_result(model: "Model", path: str) -> "dict[str, Verdict]":
    from rgic.files.documents import parse_document
    from rgic.files.text import read_source
    from rgic.proof.saved import judge_result

    return judge_result(model._flow, parse_document(read_source(path), ".json"))
