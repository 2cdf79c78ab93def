"""`rgic check`: validate a model, print its sizes and gradings, and point at likely typos."""

import argparse
import json

from rgic.cli.options import add_output, add_target, emit, load_target


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_target(parser)
    add_output(parser, "text", "json")


def run(args: argparse.Namespace) -> int:
    from rgic.output.summary import summary, summary_text

    model = load_target(args)
    data = summary(model._flow, model._config.settings.loops)
    emit(args, json.dumps(data, indent=2) if args.format == "json" else summary_text(data))
    return 0
