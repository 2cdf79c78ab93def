"""`rgic check`: validate a model, print its sizes and gradings, and point at likely typos."""

import argparse
import json

from rgic.cli.options import add_output, add_target, emit, load_target
from rgic.errors import RgicError
from rgic.language.collector import seldom_collecting


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_target(parser)
    add_output(parser, "text", "json")


@seldom_collecting()
def run(args: argparse.Namespace) -> int:
    from rgic.flow.typos import find_typos
    from rgic.output.summary import summary, summary_text

    model = load_target(args)
    data = summary(model._flow, model._config.settings.loops)
    typos = find_typos(model._flow)
    if args.format == "json":
        emit(args, json.dumps(data | {"warnings": list(map(_as_data, typos))}, indent=2))
    else:
        emit(args, "\n".join([summary_text(data), *map(str, typos)]))
    return 0


def _as_data(warning: RgicError) -> dict[str, object]:
    file, line, column, *_ = warning.span or (None, None, None)
    message = warning.message.removeprefix("warning: ")
    return {"file": file, "line": line, "column": column, "message": message, "hint": warning.hint}
