"""Searches and files that the tests of the analysis share."""

import pytest

from tests.searches import searched


@pytest.fixture(scope="session")
def pmssm():
    return searched("pmssm")[1]


@pytest.fixture(scope="session")
def toy():
    return searched("thesis-4-23")[1]


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Write a file in a fresh working folder, and return its name."""
    monkeypatch.chdir(tmp_path)

    def save(name, content):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return name

    return save
