"""`rgic run`: integrate the flow, and report each invariant's drift."""

import argparse

from rgic.cli.invariants import add_scale, add_subject, load_subject, warn
from rgic.cli.options import add_output, emit


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_subject(parser)
    parser.add_argument("point", metavar="POINT", help="an SLHA spectrum, or a TOML or YAML point")
    parser.add_argument("--to", required=True, metavar="SCALE", help="the scale to run to")
    parser.add_argument("--plot", metavar="FILE", help="draw the run as PNG, SVG or PDF")
    add_scale(parser)
    add_output(parser, "text", "json")


def run(args: argparse.Namespace) -> int:
    from rgic import reports
    from rgic.output.running import running_text

    subject = load_subject(args)
    if args.plot:
        from rgic.output.plot import plot_format

        plot_format(args.plot)
    found = reports.run(subject, args.point, args.to, args.loops, scale=args.scale)
    warn(args.point, found.warnings)
    if args.plot:
        found.plot(args.plot, all=args.all)
    emit(args, found.to_json() if args.format == "json" else running_text(found._data, args.all))
    return 0
