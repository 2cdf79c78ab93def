"""`rgic beta`: print the betas in components, after simplification."""

import argparse

from rgic.cli.options import add_output, add_target, emit, load_target


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_target(parser)
    parser.add_argument("names", nargs="*", metavar="NAME", help="parameters (default: all)")
    add_output(parser, "text", "json", "latex", "mathematica")


def run(args: argparse.Namespace) -> int:
    from rgic.output.betas import component_betas
    from rgic.output.formats import render_betas

    model = load_target(args)
    betas = component_betas(model._flow, args.names, model._config.settings.loops)
    emit(args, render_betas(betas, model._flow, args.format))
    return 0
