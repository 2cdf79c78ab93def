"""`rgic run`: integrate the flow, and report each invariant's drift."""

import argparse
import os

from rgic.cli.invariants import add_scale, add_subject, load_subject, warn
from rgic.cli.options import add_output, emit
from rgic.errors import RgicError, Span


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_subject(parser)
    parser.add_argument("point", metavar="POINT", help="an SLHA spectrum, or a TOML or YAML point")
    parser.add_argument("--to", required=True, metavar="SCALE", help="the scale to run to")
    parser.add_argument("--plot", metavar="FILE", help="draw the run as PNG, SVG or PDF")
    add_scale(parser)
    add_output(parser, "text", "json", "csv")


def run(args: argparse.Namespace) -> int:
    from rgic import reports
    from rgic.output.running import running_csv, running_text

    subject = load_subject(args)
    if args.plot:
        from rgic.output.plot import plot_format

        plot_format(args.plot)
        if args.output and os.path.realpath(args.output) == os.path.realpath(args.plot):
            raise RgicError("the report would overwrite the plot", Span(args.output))
    found = reports.run(subject, args.point, args.to, args.loops, scale=args.scale)
    warn(args.point, found.warnings)
    if args.plot:
        found.plot(args.plot, all=args.all)
    if args.format == "text":
        emit(args, running_text(found._data, args.all))
    else:
        emit(args, found.to_json() if args.format == "json" else running_csv(found._run))
    return 0
