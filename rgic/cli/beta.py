"""`rgic beta`: print the betas in components, after simplification."""

import argparse

from rgic.cli.options import add_output, add_target, emit, load_target


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_target(parser)
    parser.add_argument("names", nargs="*", metavar="NAME", help="parameters (default: all)")
    add_output(parser, "text", "json")


def run(args: argparse.Namespace) -> int:
    from rgic.output.betas import betas_json, betas_text, component_betas

    model = load_target(args)
    betas = component_betas(model._flow, args.names, model._config.settings.loops)
    emit(args, betas_json(model._flow, betas) if args.format == "json" else betas_text(betas))
    return 0
