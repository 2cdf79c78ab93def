"""Threads, checkpoints and Dask: none of them may change a byte of the result."""

import json
import signal
import subprocess
import sys
import time

import pytest

import rgic
from rgic.config import read_config
from rgic.solver import sums
from rgic.solver.driver import find_invariants
from rgic.solver.work import Progress, Resources

SETTINGS = {"methods": ["monomial", "polynomial"], "max_term": 3, "max_power": 3}


@pytest.fixture(autouse=True)
def many_units(monkeypatch):
    monkeypatch.setattr(sums, "_PER_CLASS", 4000)


@pytest.fixture(scope="module")
def model():
    return rgic.load("pmssm")


def search(model, loops=1, **resources):
    return rgic.search(model, loops, **SETTINGS, **resources).to_json()


class Watcher(Progress):
    """Calls `act` once, when three units of the first stage are done."""

    def __init__(self, act=lambda: None):
        self.act, self.said, self.updates = act, [], []

    def announce(self, message):
        self.said.append(message)

    def update(self, stage, done, total):
        self.updates.append((stage, done, total))
        if (stage, done) == ("one loop", 3):
            self.act()


def watched(model, watcher, **resources):
    config = read_config("pmssm", SETTINGS)
    data = find_invariants(model._flow, config, Resources(progress=watcher, **resources))
    return rgic.Result(data, model).to_json()


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("loops", [1, 2])
def test_any_number_of_threads_and_units_gives_the_same_bytes(model, loops, monkeypatch):
    one = search(model, loops, jobs=1)
    assert json.loads(one)["independent"] >= 3
    assert search(model, loops, jobs=5) == one
    monkeypatch.setattr(sums, "_PER_CLASS", 10**9)
    assert search(model, loops, jobs=2) == one


@pytest.mark.parametrize("jobs", [0, -1, 1.5, "2"])
def test_a_bad_number_of_jobs_is_an_error(model, jobs):
    with pytest.raises(rgic.RgicError, match="number of jobs"):
        search(model, jobs=jobs)


def test_an_interrupted_search_resumes(model, tmp_path):
    def interrupt():
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        watched(model, Watcher(interrupt), checkpoint=tmp_path)
    assert len(list(tmp_path.glob("*.npz"))) == 3
    watcher = Watcher()
    assert watched(model, watcher, checkpoint=tmp_path) == search(model)
    assert watcher.updates[0][1] == 3 and "3 of" in watcher.said[0]


def test_damaged_units_are_computed_again(model, tmp_path):
    whole = search(model, 2, checkpoint=tmp_path)
    empty, cut, flipped, other, *_ = sorted(tmp_path.glob("*.npz"), key=lambda p: -p.stat().st_size)
    empty.write_bytes(b"")
    cut.write_bytes(cut.read_bytes()[:300])
    flipped.write_bytes(bytes(b ^ (180 < i < 200) for i, b in enumerate(flipped.read_bytes())))
    other.write_text("not an archive")
    assert search(model, 2, checkpoint=tmp_path) == whole == search(model, 2)


@pytest.mark.parametrize(
    ("target", "settings"),
    [("sm", SETTINGS), ("pmssm-2loop", SETTINGS), ("pmssm", SETTINGS | {"max_power": 2})],
)
def test_a_checkpoint_of_another_search_is_refused_and_kept(model, tmp_path, target, settings):
    search(model, checkpoint=tmp_path)
    before = contents(tmp_path)
    with pytest.raises(rgic.RgicError, match="another model or other settings"):
        rgic.search(rgic.load(target), checkpoint=tmp_path, **settings)
    assert contents(tmp_path) == before


@pytest.mark.parametrize("text", ['{"format": 2}', "[]", "null", "{", ""])
def test_a_checkpoint_that_cannot_be_read_is_refused_and_kept(model, tmp_path, text):
    (tmp_path / "rgic-checkpoint.json").write_text(text)
    with pytest.raises(rgic.RgicError, match="checkpoint"):
        search(model, checkpoint=tmp_path)
    assert contents(tmp_path) == {"rgic-checkpoint.json": text.encode()}


def test_a_checkpoint_of_format_1_opens(root, tmp_path):
    """The stored folder must never be made anew: it stands for what users have saved."""
    stored = root / "tests" / "solver" / "checkpoint-1"
    for name, data in contents(stored).items():
        (tmp_path / name).write_bytes(data)
    model, watcher = rgic.loads("real x, y\nbeta(x) = 2*x^3\nbeta(y) = 3*y^3"), Watcher()
    resources = Resources(checkpoint=tmp_path, progress=watcher)
    found = find_invariants(model._flow, model._config, resources)
    assert found.invariants[0].orders == ("3/x^2 - 2/y^2",)
    assert contents(tmp_path) == contents(stored) and "1 of 1 parts" in watcher.said[0]


@pytest.fixture
def cluster(tmp_path):
    """A scheduler and two workers, each a process, on the loopback interface."""
    pytest.importorskip("distributed")
    file, processes = tmp_path / "scheduler.json", []

    def start(*words):
        command = [sys.executable, "-m", "dask", *words, "--host", "127.0.0.1", "--no-dashboard"]
        command += ["--dashboard-address", "127.0.0.1:0", "--scheduler-file", file]
        processes.append(subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.DEVNULL))

    try:
        start("scheduler", "--port", "0")
        for _ in range(2):
            start("worker", "--nthreads", "1", "--no-nanny")
        for _ in range(1200):
            if file.exists() and file.read_text().endswith("}"):
                break
            time.sleep(0.1)
        yield json.loads(file.read_text())["address"], processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_dask_gives_the_same_bytes_though_a_worker_dies(model, cluster):
    from distributed import Client

    address, workers = cluster
    expected = search(model), search(model, 2)
    with Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)
    assert search(model, 2, scheduler=address) == expected[1]
    assert watched(model, Watcher(workers[0].kill), scheduler=address) == expected[0]
    assert workers[0].wait() == -signal.SIGKILL


def test_a_bad_scheduler_address_is_an_error(model):
    pytest.importorskip("distributed")
    with pytest.raises(rgic.RgicError, match="cannot use the scheduler"):
        search(model, scheduler="nonsense://127.0.0.1:1")


@pytest.mark.parametrize(
    ("text", "settings", "cause"),
    [
        (None, {"max_term": 9}, "the limit is"),
        ("+ x0^2 + x1 + 1", {"max_term": 8, "max_power": 9}, "GB are free"),
    ],
)
def test_an_ansatz_that_cannot_fit_is_refused(model, text, settings, cause):
    if text:
        names = [f"x{i}" for i in range(10)]
        betas = [f"beta({x}) = {'*'.join(names)} {text}" for x in names]
        model = rgic.loads("\n".join([f"real {', '.join(names)}", *betas]))
    with pytest.raises(rgic.RgicError, match=rf"(?s){cause}.*lower search\.max_term"):
        rgic.search(model, **settings)
