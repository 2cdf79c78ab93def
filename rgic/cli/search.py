"""`rgic search`: find the invariants of a model."""

import argparse

from rgic.cli.options import add_output, add_target, emit, load_target
from rgic.language.collector import seldom_collecting


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_target(parser)
    parser.add_argument("--all", action="store_true", help="also list basis-dependent invariants")
    parser.add_argument("--jobs", type=int, metavar="N", help="threads (default: all cores)")
    parser.add_argument("--checkpoint", metavar="DIR", help="save finished work here, and resume")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    add_output(parser, "text", "json", "latex", "mathematica")


@seldom_collecting()
def run(args: argparse.Namespace) -> int:
    from rgic.cli.progress import Terminal, interruptible, load_kernels
    from rgic.output.formats import render_result
    from rgic.solver.work import Resources

    model = load_target(args)
    load_kernels()
    from rgic.solver.driver import find_invariants

    with Terminal() as progress:
        resources = Resources(args.jobs, args.checkpoint, args.scheduler, progress)
        result = interruptible(lambda: find_invariants(model._flow, model._config, resources))
    emit(args, render_result(result, model._flow, args.format, args.all))
    return 0
