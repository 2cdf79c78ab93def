"""`rgic import`: the beta functions of RGIsearch, PyR@TE or SARAH, as a model file."""

import argparse
import os
from pathlib import Path

from rgic import limits
from rgic.cli.options import add_output, emit, note
from rgic.errors import RgicError
from rgic.files.atomic import check_output, write_atomically


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "path",
        metavar="PATH",
        help="SARAH's RGEs folder, PyR@TE's .m export, or RGIsearch's equations.cpp",
    )
    add_output(parser)
    parser.add_argument(
        "--config", metavar="FILE", help="also write a config (.toml or .yaml); needs -o"
    )
    inferred = parser.add_argument_group("SARAH and PyR@TE")
    inferred.add_argument(
        "--declare",
        action="append",
        default=[],
        metavar="DECLARATION",
        help='override what is inferred, in .rge syntax: "real mu", "complex symmetric Y[2,2]", '
        '"hermitian m", "const Xi = 0"; may be repeated',
    )
    inferred.add_argument(
        "--generations",
        type=int,
        default=3,
        metavar="N",
        help="size of the indices that the files leave open (default: 3)",
    )
    inferred.add_argument(
        "--keep-zeros",
        action="store_true",
        help="take a loop order that is 0 throughout a SARAH file as computed",
    )
    rgisearch = parser.add_argument_group("RGIsearch")
    rgisearch.add_argument(
        "--settings", metavar="FILE", help="settings.h, for --config (default: the one beside PATH)"
    )
    rgisearch.add_argument(
        "--system",
        type=int,
        metavar="N",
        help="import the Nth call of findInvariants, counting those in comments",
    )


def run(args: argparse.Namespace) -> int:
    from rgic.importers.configs import broken_simplification, config_text, imported_settings
    from rgic.importers.convert import import_model, locate, read_declarations
    from rgic.importers.draft import Options
    from rgic.indexed.model import model_text

    _check_options(args)
    declared = read_declarations(args.declare)
    imported = import_model(
        args.path, Options(args.generations, declared, args.keep_zeros, args.system)
    )
    warnings = [warning.message for warning in imported.warnings]
    text = model_text(imported.program, [*imported.remarks, *warnings])
    header = Path(args.settings or locate(Path(args.path)).parent / "settings.h")
    has_header = args.config and (args.settings or os.path.isfile(header))
    settings = imported_settings(imported.program, header if has_header else None)
    if broken := broken_simplification(imported.program, settings["loops"]):
        settings["simplify"] = {"approximate": True}
    if args.config:
        config = config_text(args.config, args.output, settings)
        check_output(args.config)
    emit(args, text)
    if args.config:
        write_atomically(args.config, config)
    for message in [*(imported.remarks if args.output else []), *imported.warnings, broken]:
        if message:
            note(str(message))
    return 0


def _check_options(args: argparse.Namespace) -> None:
    if not 1 <= args.generations <= limits.MATRIX_SIDE:
        raise RgicError(f"--generations runs from 1 to {limits.MATRIX_SIDE}")
    if args.settings and not args.config:
        raise RgicError("--settings is read only to write a config", hint="add --config FILE")
    if args.config and not args.output:
        raise RgicError("a config names its model's file", hint="add -o model.rge")
    if args.config and os.path.realpath(args.config) == os.path.realpath(args.output):
        raise RgicError("-o and --config name the same file")
