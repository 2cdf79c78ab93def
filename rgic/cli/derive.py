"""`rgic derive`: the betas of a supersymmetric theory, as a model file."""

import argparse

from rgic.cli.options import add_output, emit, note


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "theory",
        metavar="THEORY",
        help="a TOML or YAML file, or the name of a shipped theory in models/theories",
    )
    parser.add_argument(
        "--loops", type=int, choices=(1, 2), default=2, help="loop order (default: 2)"
    )
    add_output(parser)


def run(args: argparse.Namespace) -> int:
    from rgic.superspace.derive import derive_model, find_theory

    derived = derive_model(find_theory(args.theory), args.loops)
    for warning in derived.warnings:
        note(str(warning))
    emit(args, derived.text)
    return 0
