"""`rgic eval`: invariants and sum rules on spectra."""

import argparse
import json
from typing import Any

from rgic.cli.invariants import add_scale, add_subject, load_subject, warn
from rgic.cli.options import add_output, emit, note
from rgic.errors import RgicError


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_subject(parser)
    parser.add_argument(
        "points", nargs="+", metavar="POINT", help="an SLHA spectrum, or a TOML or YAML point"
    )
    parser.add_argument(
        "--scenario", action="append", default=[], metavar="S", help="test and rank this scenario"
    )
    parser.add_argument(
        "--tolerance",
        type=float,
        metavar="SHARE",
        help="by how much higher loops may move each input (default: 0.01)",
    )
    add_scale(parser)
    add_output(parser, "text", "json", "csv")
    parser.set_defaults(format=None)  # text for one point, and csv for several


def run(args: argparse.Namespace) -> int:
    """Of several points, one that cannot be read gets a row with its error, and the status is 2."""
    from rgic.analysis.fit import TOLERANCE
    from rgic.analysis.spectrum import Spectrum
    from rgic.reports import evaluation_of, evaluator_for, point_reader

    subject = load_subject(args)
    reader, spectra = point_reader(subject, args.scale), list[Spectrum | RgicError]()
    for path in args.points:
        try:
            spectra.append(reader.read(path))
        except RgicError as error:
            if len(args.points) == 1:
                raise
            note(str(error))
            spectra.append(error)
    tolerance = TOLERANCE if args.tolerance is None else args.tolerance
    evaluator = evaluator_for(subject, args.scenario, tolerance, args.all)
    reports: list[dict[str, Any]] = []
    for path, spectrum in zip(args.points, spectra, strict=True):
        if isinstance(spectrum, RgicError):
            reports.append({"point": path, "error": spectrum.message})
        else:
            reports.append(evaluation_of(evaluator, spectrum)._data)
            warn(path, reports[-1]["warnings"])
    emit(args, _render(reports, args))
    return 2 if any("error" in report for report in reports) else 0


def _render(reports: list[dict[str, Any]], args: argparse.Namespace) -> str:
    from rgic.output.evaluation import evaluation_text, evaluations_csv

    several = len(reports) > 1
    if args.format == "json":
        return json.dumps(reports if several else reports[0], indent=2, ensure_ascii=False)
    if args.format == "csv" or (args.format is None and several):
        return evaluations_csv(reports)
    return "\n\n".join(evaluation_text(r, args.all) for r in reports if "error" not in r)
