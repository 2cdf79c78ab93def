"""`rgic sumrules`: the relations among invariants that a scenario predicts."""

import argparse

from rgic.cli.invariants import add_subject, load_subject
from rgic.cli.options import add_output, emit


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_subject(parser, loops=False)
    parser.add_argument("scenario", metavar="SCENARIO", help="a file, or a name such as cmssm")
    add_output(parser, "text", "json", "latex", "mathematica")


def run(args: argparse.Namespace) -> int:
    from rgic.output.formats import render_sheet
    from rgic.output.sumrules import sumrules_sheet
    from rgic.reports import sumrules

    found = sumrules(load_subject(args), args.scenario, all=args.all)
    if args.format in ("text", "json"):
        emit(args, found.to_json() if args.format == "json" else str(found))
    else:
        emit(args, render_sheet(sumrules_sheet(found._prediction), args.format))
    return 0
