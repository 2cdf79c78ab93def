"""`rgic susy`: simplify N=1 superspace expressions."""

import argparse
import json

from rgic.cli.options import add_output, emit
from rgic.errors import RgicError
from rgic.superspace.algebra.budget import WORK


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="declarations and `simplify` statements")
    parser.add_argument(
        "--steps",
        choices=("last", "main", "all"),
        default="last",
        help="also show the main stages, or those and the result of every operator",
    )
    parser.add_argument(
        "--symbol",
        action="append",
        default=[],
        metavar="NAME=OTHER",
        help="in LaTeX, show a field or an index under another name, as in lam=lambda",
    )
    parser.add_argument(
        "--max-work",
        type=int,
        default=WORK,
        metavar="N",
        help=f"the limit on work for each statement (default: {WORK})",
    )
    add_output(parser, "text", "json", "latex")


def run(args: argparse.Namespace) -> int:
    from rgic.canonical.bliss import load_without_plotting
    from rgic.files.text import read_source
    from rgic.superspace.algebra import program
    from rgic.superspace.algebra.printing import as_latex, as_text

    shown_as = {}
    for pair in args.symbol:
        name, _, shown_as[name] = pair.partition("=")
        if not name or not shown_as[name]:
            raise RgicError(f"--symbol takes NAME=OTHER, not `{pair}`", hint="--symbol lam=lambda")
    source = read_source(args.file)
    load_without_plotting()
    outcomes = program.run(source, args.steps, args.max_work)
    if args.format == "json":
        results = [
            {
                "line": outcome.line,
                "zero": not outcome.result,
                "result": as_text(outcome.result),
                "latex": as_latex(outcome.result, shown_as),
                "steps": [{"step": title, "result": as_text(s)} for title, s in outcome.steps],
            }
            for outcome in outcomes
        ]
        emit(args, json.dumps({"results": results}, indent=2, ensure_ascii=False))
        return 0
    latex = args.format == "latex"
    lines = []
    for outcome in outcomes:
        for title, line in [*outcome.steps, ("", outcome.result)]:
            comment = f"{'%' if latex else '#'} {title}: " if title else ""
            lines.append(comment + (as_latex(line, shown_as) if latex else as_text(line)))
    emit(args, "\n".join(lines))
    return 0
