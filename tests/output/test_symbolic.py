"""SymPy objects, checked by SymPy's own differentiation."""

import pytest
import sympy

import rgic
from tests.searches import searched


def drift(expression, betas):
    return sum(beta * expression.diff(x) for x, beta in betas.items())


def test_invariants_are_constant_along_the_betas():
    model, result = searched("thesis-4-23")
    invariants = result.to_sympy()
    assert len(invariants) == 3 and all(x.free_symbols for x in invariants.values())
    assert [drift(x, model.to_sympy()).expand() for x in invariants.values()] == [0] * 3


def test_the_orders_of_an_invariant_cancel_at_two_loops():
    model, result = searched("pmssm", 2)
    invariant = min(result.invariants, key=lambda i: len(i.orders[1]))
    first, second = invariant.to_sympy(0), invariant.to_sympy(1)
    assert (drift(second, model.to_sympy(1)) + drift(first, model.to_sympy(2))).expand() == 0
    assert (
        second != 0 and (invariant.to_sympy() - first - second / (16 * sympy.pi**2)).expand() == 0
    )
    with pytest.raises(rgic.RgicError, match="0 to 1"):
        invariant.to_sympy(2)


def test_names_are_plain_symbols_and_are_never_parsed(awkward):
    E, Pi, z, g, N, lam = sympy.symbols("E Pi z g_1 N λ")
    betas = awkward.to_sympy()
    assert (betas[E], betas[z], betas[lam]) == (-E * Pi, sympy.I * z * g**2, N * lam**3 / (N + 1))
    assert betas[sympy.Symbol("Y[1,2]")].has(sympy.Symbol("Y[2,1]").conjugate())


def test_sum_rules_are_in_the_models_variables():
    (rule,) = rgic.sumrules(
        searched("thesis-4-23")[1], {"boundary": dict.fromkeys("wxy", "z")}
    ).to_sympy()
    w, x, y, z = sympy.symbols("w x y z")
    assert (rule / (2 * w + 5 * x - 2 * y - 5 * z)).cancel() in (1, -1)
