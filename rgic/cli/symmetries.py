"""`rgic symmetries`: the permutations of components that fix a flow."""

import argparse
import json

from rgic.cli.options import add_output, add_target, emit, load_target


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_target(parser, loops=False)
    parser.add_argument("--loops", type=int, metavar="N", help="highest order (default: all given)")
    add_output(parser, "text", "json")


def run(args: argparse.Namespace) -> int:
    from rgic.analysis.matching.report import symmetries_report, symmetries_text
    from rgic.canonical.bliss import load_without_plotting
    from rgic.symmetry.graph import find_symmetries
    from rgic.symmetry.system import System

    system = System(load_target(args)._flow, args.loops)
    load_without_plotting()
    report = symmetries_report(system, find_symmetries(system))
    if args.format == "json":
        emit(args, json.dumps(report, indent=2, ensure_ascii=False))
    else:
        emit(args, symmetries_text(report))
    return 0
