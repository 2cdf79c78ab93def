"""What expressions mean: against numpy, and against the same model spelt another way."""

import itertools

import numpy as np
import pytest

import rgic
from rgic.flow.expand import expanded_betas
from rgic.language.parser import parse_expression
from rgic.language.printer import print_expression
from tests.numeric_betas import betas_at, random_point, scope_of

DECLARED = """
const n = 3
real x
complex z, A[n,n], R[2,n], v[n], big[10,10], T[3,3,3] antisymmetric(1,2)
hermitian H[3,3]
""" + "".join(f"beta({name}) = 0\n" for name in ("x", "A", "R", "v", "big", "T", "H"))


def dagger(m):
    return m.conj().T


FORMULAS = {
    "-x^2 + 2**-1*z": lambda x, z, **_: -(x**2) + z / 2,
    "1/2/4*x - 1.5e-1 - -.5": lambda x, **_: x / 8 + 0.35,
    "x^-2*x^n": lambda x, **_: x,
    "Tr((A + 2)*dagger(A)^2)": lambda A, **_: np.trace((A + 2 * np.eye(3)) @ dagger(A @ A)),
    "(R*A)[2,n] + transpose(R)[3,1]": lambda R, A, **_: (R @ A)[1, 2] + R[0, 2],
    "det(A*H) + det(big)": lambda A, H, big, **_: np.linalg.det(A @ H) + np.linalg.det(big),
    "inv(big)[2,5] + (A^-2)[1,2]": lambda A, big, **_: (
        np.linalg.inv(big)[1, 4] + np.linalg.inv(A @ A)[0, 1]
    ),
    "adj(A)[1,3]/det(A)": lambda A, **_: np.linalg.inv(A)[0, 2],
    "dagger(v)*H*v*v[2]": lambda v, H, **_: v.conj() @ H @ v * v[1],
    "Re(I*z) + I*Im(A*A)[1,2] + conj(I*z)": lambda z, A, **_: (
        -z.imag + 1j * (A @ A)[0, 1].imag + np.conj(1j * z)
    ),
    "abs(z)^2 + sqrt(9/4)*x + 8^(2/3) + sqrt(2)^2": lambda z, x, **_: abs(z) ** 2 + 1.5 * x + 6,
    "T[i,j,k]*conj(T[i,j,l])*A[l,k]": lambda T, A, **_: np.einsum("ijk,ijl,lk", T, T.conj(), A),
    "T[i,2,j]*(delta[i,j] + v[i]*v[j])": lambda T, v, **_: np.trace(T[:, 1]) + v @ T[:, 1] @ v,
    "A[i,i]*delta[1,2] + delta[i,j]*delta[j,k]*H[k,i]": lambda H, **_: np.trace(H),
}


@pytest.mark.parametrize("text", FORMULAS)
def test_an_expression_has_the_value_that_numpy_gives(text):
    for spelling in (text, print_expression(parse_expression(text))):
        scope = scope_of(f"{DECLARED}beta(z) = {spelling}")
        point = random_point(scope)
        assert np.isclose(betas_at(scope, point)["z", 1], FORMULAS[text](**point))


def betas(text):
    return expanded_betas(rgic.loads(text)._flow, 1)


def test_a_tensor_gives_the_flow_of_its_components():
    tensor = """
    complex L[3,3,2] antisymmetric(1,2)
    let G[p,k] = conj(L[a,b,p])*L[a,b,k] - 3*delta[p,k]
    beta(L[i,j,k]) = L[i,j,p]*G[p,k]
    """
    triples = [(i, j, k) for i, j in itertools.combinations("123", 2) for k in "12"]
    lines = ["complex " + ", ".join("L" + "".join(t) for t in triples)]
    for i, j, k in triples:
        terms = [f"2*L{i}{j}{p}*conj(L{a}{b}{p})*L{a}{b}{k}" for a, b, p in triples]
        lines.append(f"beta(L{i}{j}{k}) = {' + '.join(terms)} - 3*L{i}{j}{k}")

    def by_name(text):
        flow = rgic.loads(text)._flow
        names = [v.name.translate(str.maketrans("", "", "[,]")) for v in flow.variables]
        return {
            name: {frozenset((names[g], n) for g, n in m): c for m, c in beta.terms.items()}
            for name, beta in zip(names, expanded_betas(flow, 1), strict=True)
        }

    assert by_name(tensor) == by_name("\n".join(lines))


@pytest.mark.parametrize(
    "text",
    [
        "model A title (with brackets, # a comment\nreal x, y\nbeta(x, 1) = x - y\nbeta(y) = x*y",
        "real x,\n  y\nbeta(x) = x\n\n  # why\n  - y\nbeta(y) =\n\tx*y\n\n",
        "real x,\ny\nbeta(x) = x -\ny\nbeta(y) = (x\n*y)",
        "  real x, y\n  beta(x) = x\n    - y\n  beta(y) = x*y",
        "real x, y\r\nbeta(y) = x\xa0×\xa0y\r\nbeta(x) = （x − y）",
        "real λ, lambda\nbeta(𝜆) = λ - lambda\nbeta(lambda) = λ·lambda",
        "real beta, I\nlet model = beta*I\nbeta(beta) = beta - I\nbeta(I) = model",
        "const one = 2/2\nreal x[one,one], y\nbeta(x) = Tr(x) - y\nbeta(y) = det(x)*y*x[1,1]/x",
    ],
)
def test_other_spellings_give_the_same_flow(text):
    assert betas(text) == betas("real x, y\nbeta(x) = x - y\nbeta(y) = x*y")


@pytest.mark.parametrize(
    ("declaration", "count"),
    [
        ("real Y[2,3]", 6),
        ("complex Y[3]", 6),
        ("hermitian Y[3,3]", 9),
        ("real symmetric Y[3,3]", 6),
        ("complex symmetric Y[3,3]", 12),
        ("complex antisymmetric Y[3,3]", 6),
        ("complex Y[3,3,3] antisymmetric(1,2)", 18),
        ("real symmetric Y[3,3,3]", 10),
        ("real Y[3,3,3,3] antisymmetric(1,2) antisymmetric(3,4)", 9),
        ("complex Y[3,3]\ndiag(Y)", 6),
        ("complex Y[3,3]\nbotRight(Y)", 2),
        ("hermitian Y[4,4]\nbotRightDiag(Y)", 2),
    ],
)
def test_a_declaration_leaves_that_many_real_parameters(declaration, count):
    assert rgic.loads(f"{declaration}\nbeta(Y) = 2*Y").parameters == count
