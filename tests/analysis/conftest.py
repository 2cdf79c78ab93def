"""Searches and files that the tests of the analysis share."""

import pytest

import rgic
from tests.searches import searched


@pytest.fixture(scope="session")
def pmssm():
    return searched("pmssm")[1]


@pytest.fixture(scope="session")
def toy():
    return searched("thesis-4-23")[1]


@pytest.fixture(scope="session")
def pair():
    """x + y and g are all that can be conserved, so every answer can be worked out on paper."""
    return rgic.search(rgic.loads("real x, y, g\nbeta(x) = g^2\nbeta(y) = -g^2\nbeta(g) = 0"))


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Write a file in a fresh working folder, and return its name."""
    monkeypatch.chdir(tmp_path)

    def save(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return save
