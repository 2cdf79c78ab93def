"""Solving one bucket of each orbit must give the kernel that solving all of them gives."""

import pytest

import rgic
from rgic.solver import sums
from rgic.solver.context import Context
from rgic.solver.work import Resources, Workers
from tests.oracle import spans

# In the second flow, many buckets have solutions.
TEXT = """
real g, h
complex Y[3,3]
beta(g) = g^3
beta(h) = h^3
beta(Y) = (g^2 + h^2)*Y + Y*dagger(Y)*Y
beta(g, 2) = 0
"""
SCALING = "real g\ncomplex Y[2,3]\nbeta(g) = g^3\nbeta(Y) = g^2*Y\nbeta(g, 2) = 0"


def kernel(model, monkeypatch, threshold):
    """Return the number of solutions, and their monomials, in all buckets."""
    monkeypatch.setattr(sums, "_ORBITS", threshold)
    with Workers(Resources(), str) as workers:
        found = sums.find_sums(Context(model._flow, model._config, workers, 0))
    return len(found), {term for candidate in found for term in candidate.residues}


@pytest.mark.parametrize("text", [TEXT, SCALING])
@pytest.mark.parametrize("without", [[], ["Y[1,2]"], ["g"]])
def test_orbits_give_the_whole_kernel(text, without, monkeypatch):
    model = rgic.loads(text, {"loops": 2, "max_term": 3, "max_power": 2, "without": without})
    plain = kernel(model, monkeypatch, 10**9)
    assert kernel(model, monkeypatch, 0) == plain
    assert plain[0] or without == ["g"]


def test_a_search_with_orbits_finds_the_same_invariants(monkeypatch):
    model = rgic.loads(SCALING, {"methods": "polynomial", "max_term": 3, "max_power": 2})
    plain = rgic.search(model)
    monkeypatch.setattr(sums, "_ORBITS", 0)
    mapped = rgic.search(model)
    assert mapped.independent == plain.independent == 12
    assert spans(model, mapped, [invariant.orders[0] for invariant in plain.invariants])
