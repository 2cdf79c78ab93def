"""Printing a shipped, derived or imported model and parsing it again gives the same flow."""

import numpy as np
import pytest

from rgic.files.shipped import shipped
from rgic.files.text import Source, read_source
from rgic.language import ir
from rgic.language.checker import declare
from rgic.language.parser import parse_program
from rgic.language.printer import print_program, print_statement
from rgic.superspace.derive import derive_model, find_theory
from tests.numeric_betas import betas_at, random_point


def assert_survives_printing(program):
    again = parse_program(Source("printed.rge", print_program(program)))
    declared = [
        [print_statement(s) for s in p.statements if not isinstance(s, ir.Beta | ir.Let)]
        for p in (program, again)
    ]
    assert declared[0] == declared[1]
    before, after = declare(program), declare(again)
    point = random_point(before)
    expected, found = betas_at(before, point), betas_at(after, point)
    assert found.keys() == expected.keys()
    assert all(np.allclose(found[key], expected[key], rtol=1e-12) for key in found)


@pytest.mark.parametrize("path", sorted(shipped("models").rglob("*.rge")), ids=lambda p: p.stem)
def test_shipped_models(path):
    assert_survives_printing(parse_program(read_source(path)))


def test_a_derived_model():
    assert_survives_printing(parse_program(Source("x", derive_model(find_theory("sqcd")).text)))


def test_imported_models(formats, import_once):
    samples = [
        path for tool in ("pyrate", "sarah", "rgisearch") for path in (formats / tool).iterdir()
    ]
    assert samples
    for sample in samples:
        assert_survives_printing(import_once(sample, None).program)
