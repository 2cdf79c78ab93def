import pytest

import rgic
from tests.conftest import ROOT
from tests.oracle import commented_invariants, expected, rank, spans
from tests.searches import searched

SYSTEMS = sorted([*(ROOT / "models/toys").glob("*.rge"), *(ROOT / "models/ode").glob("*.rge")])


@pytest.mark.parametrize(
    ("name", "loops", "count"),
    [("sm", 1, 2), ("pmssm", 1, 16), ("pmssm", 2, 6), ("mssm", 1, 12), ("mssm", 2, 2)],
)
def test_the_published_invariants_depend_on_ours(name, loops, count):
    model, result = searched(name, loops)
    known = [e["orders"][0] for e in expected("published")[name] if len(e["orders"]) >= loops]
    assert result.independent >= count
    assert spans(model, result, known)


def test_the_pmssm_has_logarithms_and_invariant_coefficients_at_two_loops():
    model, result = searched("pmssm", 2)
    assert spans(model, result, [orders[0] for orders in expected("flavour")["pmssm"]["two_loop"]])


@pytest.mark.parametrize(("name", "loops"), [("pmssm", 1), ("pmssm", 2), ("sm", 1), ("mssm", 2)])
def test_what_is_printed_is_read_back_and_counted_rightly(name, loops):
    model, result = searched(name, loops)
    assert all(rgic.verify(model, invariant) for invariant in result.invariants)
    leading = [invariant.orders[0] for invariant in result.invariants]
    assert rank(model, leading, result.definitions) == result.independent


@pytest.mark.parametrize("path", SYSTEMS, ids=lambda path: path.stem)
def test_small_systems(path):
    model, known = rgic.load(path), commented_invariants(path)
    for loops in {1, *map(len, known)}:
        result = rgic.search(model, loops)
        assert spans(model, result, [orders[0] for orders in known if len(orders) >= loops])
        assert bool(result.invariants) == bool(known)


@pytest.mark.parametrize(
    ("name", "factors"), [("lorenz_chaotic", set()), ("lorenz_rational", {"x^2 - z", "y^2 + z^2"})]
)
def test_the_factors_of_the_lorenz_systems_are_provably_all(name, factors):
    result = searched(name)[1]
    assert set(result.stable) == factors
    assert result.search["exhaustive"]["factorized"]


def test_a_sum_of_diagonal_entries_prints_as_a_trace():
    result = rgic.search(rgic.load("mssm"), methods=["polynomial"], max_power=2)
    texts = [invariant.orders[0] for invariant in result.invariants]
    assert any("Tr(mQ2)" in text for text in texts)
    assert not any("[" in text for text in texts)
