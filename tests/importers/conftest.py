"""Helpers for the tests of the importers."""

from functools import cache

import numpy as np
import pytest

from rgic.importers.convert import import_model
from rgic.importers.draft import Options
from tests.numeric_betas import betas_at, random_point, scope_of


@pytest.fixture(scope="session")
def import_once():
    """Import a sample, and remember the result: the large ones take seconds."""
    return cache(lambda path, system: import_model(path, Options(system=system)))


@pytest.fixture
def same_model():
    """Assert that two .rge texts declare the same things and have the same betas."""

    def declarations(scope):
        return {
            name: (p.field, scope.shapes[name], [(s.sign, s.axes) for s in p.symmetries])
            for name, p in scope.parameters.items()
        }

    def check(found, expected):
        found, expected = scope_of(found), scope_of(expected)
        assert declarations(found) == declarations(expected)
        assert (found.symbols.keys(), found.constants) == (
            expected.symbols.keys(),
            expected.constants,
        )
        assert found.betas.keys() == expected.betas.keys()
        point = random_point(expected)
        ours = betas_at(found, point)
        for key, value in betas_at(expected, point).items():
            assert np.allclose(ours[key], value), key

    return check
