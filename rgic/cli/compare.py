"""`rgic compare`: are two models the same flow, up to renaming, transposing and conjugating?"""

import argparse
import json

from rgic.cli.options import add_output, emit, overrides
from rgic.errors import RgicError, suggest


def add_arguments(parser: argparse.ArgumentParser) -> None:
    for name in "AB":
        parser.add_argument(name, help="a config, a .rge file, or the name of a shipped config")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="override a setting of both, as in --set simplify.real=all",
    )
    parser.add_argument("--loops", type=int, metavar="N", help="highest order (default: all given)")
    parser.add_argument(
        "--without",
        action="append",
        default=[],
        metavar="NAME,...",
        help="leave out the betas of these parameters, in whichever model has them",
    )
    parser.add_argument("--all", action="store_true", help="list every term that differs")
    add_output(parser, "text", "json")


def run(args: argparse.Namespace) -> int:
    from rgic.analysis.matching.compare import compare
    from rgic.analysis.matching.report import comparison_report, comparison_text
    from rgic.api import load
    from rgic.symmetry.system import System

    flows = [load(target, overrides(args))._flow for target in (args.A, args.B)]
    without = [name.strip() for names in args.without for name in names.split(",")]
    known = [name for flow in flows for name in flow.scope.parameters]
    for name in without:
        if name not in known:
            raise RgicError(f"neither model has a parameter `{name}`", hint=suggest(name, known))
    found = compare(*(System(flow, args.loops, without) for flow in flows))
    report = comparison_report(found, (args.A, args.B), args.all)
    if args.format == "json":
        emit(args, json.dumps(report, indent=2, ensure_ascii=False))
    else:
        emit(args, comparison_text(report, args.all))
    return 0 if found.same else 1
