"""Fixtures that all tests share."""

import os
import shutil
import tempfile
from pathlib import Path
from types import SimpleNamespace

import pytest

ROOT = Path(__file__).parent.parent


def pytest_configure(config):
    # A stale kernel cache must not hide a change. Workers and subprocesses inherit this one.
    if "NUMBA_CACHE_DIR" not in os.environ:
        cache = os.environ["NUMBA_CACHE_DIR"] = tempfile.mkdtemp(prefix="rgic-kernels-")
        config.add_cleanup(lambda: shutil.rmtree(cache, ignore_errors=True))


@pytest.fixture(scope="session")
def root():
    """The top of the checkout."""
    return ROOT


@pytest.fixture(scope="session")
def formats():
    """Third-party sample files, which are not part of the project; skips where they are absent."""
    folder = Path(os.environ.get("RGIC_SAMPLES", ROOT.parent / "shared" / "formats"))
    if not folder.is_dir():
        pytest.skip("third-party samples are absent")
    return folder


@pytest.fixture
def cli(capsys):
    """Run `rgic ARGS...` in this process; gives .status, .out and .err."""
    from rgic.cli.main import run_command

    def run(*argv):
        status = run_command([str(word) for word in argv])
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run
