"""A model whose names and title are awkward in every other language."""

import pytest

import rgic

AWKWARD = r"""model *) Quit[] (* \input{x} 50% & $a_b^c$ ~ "é" 漢
const N
real λ, lambda, g_1, E, Pi, 漢, é
complex z, Y[2,2], v[2]
let H = dagger(Y)*Y
beta(λ) = N/(N + 1)*λ^3
beta(lambda) = λ^2*lambda
beta(g_1) = g_1^3
beta(g_1, 2) = g_1^3*(2/3*g_1^2 - Tr(H))
beta(E) = -E*Pi
beta(Pi) = 2*E*Pi
beta(漢) = 漢*Pi
beta(é) = é*E
beta(z) = I*z*g_1^2
beta(Y) = Y*(H + Tr(H) - g_1^2)
beta(v) = g_1^2*v
latex z = "\tilde{z}_1^2"
"""


@pytest.fixture(scope="session")
def awkward():
    return rgic.loads(AWKWARD, {"search.stable_relations": 0})


@pytest.fixture(scope="session")
def awkward_result(awkward):
    return rgic.search(awkward)
