"""`rgic graph`: Symanzik polynomials, symmetries and classes of Feynman graphs."""

import argparse
import json

from rgic.cli.options import add_output, emit


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="one graph or a list, in JSON, TOML or YAML")
    for flag, meaning in (
        ("--rename-masses", "graphs that differ in the names of their masses are equivalent"),
        ("--relabel-legs", "graphs that differ in the labels of their legs are equivalent"),
        ("--rename-invariants", "likewise for the names of the symbols that are not masses"),
    ):
        parser.add_argument(flag, action="store_true", help=meaning)
    parser.add_argument(
        "--method",
        choices=("graph", "pak"),
        default="graph",
        help="graph canonisation (faster), or Pak's algorithm (its keys can be stored)",
    )
    add_output(parser, "text", "json", "latex")


def run(args: argparse.Namespace) -> int:
    from rgic.canonical.bliss import load_without_plotting
    from rgic.canonical.feynman.classify import Equivalence, analyse
    from rgic.canonical.feynman.reader import read_graphs
    from rgic.canonical.feynman.report import as_latex, as_text, build_report
    from rgic.files.documents import read_document

    graphs = read_graphs(read_document(args.file))
    load_without_plotting()
    allowed = Equivalence(
        args.rename_masses, args.relabel_legs, args.rename_invariants, args.method
    )
    report = build_report((analyse(g, allowed) for g in graphs), latex=args.format == "latex")
    if args.format == "json":
        emit(args, json.dumps(report, indent=2, ensure_ascii=False))
    else:
        emit(args, as_latex(report) if args.format == "latex" else as_text(report))
    return 0
