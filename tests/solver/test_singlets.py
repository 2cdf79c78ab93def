import random
import re

import pytest

import rgic
from tests.oracle import expected, spans
from tests.searches import searched

FLAVOUR = expected("flavour")


@pytest.mark.parametrize(
    ("name", "loops", "count"), [("sm", 1, 10), ("sm", 2, 5), ("mssm", 1, 31), ("mssm", 2, 12)]
)
def test_the_flavour_invariants_are_found(name, loops, count):
    model, result = searched(name, loops)
    known = FLAVOUR[name]["one_loop" if loops == 1 else "two_loop"]
    assert result.basis_independent >= count
    leading = [orders[0] for orders in known]
    assert spans(model, result, leading, FLAVOUR[name]["definitions"], basis_independent=True)
    flags = [invariant.basis_independent for invariant in result.invariants]
    assert flags == sorted(flags, reverse=True)


def test_gaugino_masses_have_two_loop_completions():
    model, result = searched("mssm", 2)
    assert spans(model, result, ["M1/g1^2", "M3/g3^2"])


def test_basis_dependent_invariants_are_flagged():
    model, result = searched("sm", 1)
    ratio = ["(Yu*dagger(Yd))[1,2]/(Yu*dagger(Yd))[2,1]"]
    assert spans(model, result, ratio)
    assert not spans(model, result, ratio, basis_independent=True)


def one_loop_text(root, name):
    text = re.sub(r"#.*", "", (root / "models" / f"{name}.rge").read_text())
    return "\n".join(s for s in re.split(r"\n(?=\S)", text) if not re.match(r"beta\(\w+, 2", s))


def singlet_count(text):
    methods = ["monomial", "polynomial", "singlets"]
    return rgic.search(rgic.loads(text), methods=methods, max_power=2).basis_independent


@pytest.mark.parametrize(("size", "count"), [(2, 8), (4, 11)])
def test_other_numbers_of_generations(root, size, count):
    text = one_loop_text(root, "sm").replace("[3,3]", f"[{size},{size}]")
    assert singlet_count(text) >= count


@pytest.mark.parametrize(("name", "count"), [("sm", 10), ("mssm", 31)])
def test_counts_survive_transposing_renaming_and_reordering(root, name, count):
    statements, rng = re.split(r"\n(?=\S)", one_loop_text(root, name)), random.Random(1)
    declarations = [
        f"{field} {item}"
        for statement in statements
        if (field := statement.split(" ")[0]) in ("real", "complex", "hermitian")
        for item in statement[len(field) :].strip().split(", ")
    ]
    rng.shuffle(declarations)
    body = []
    for statement in (s for s in statements if s.startswith(("let", "beta"))):
        head, value = statement.split("=")
        value = re.sub(r"\b(Y[ude])\b", r"transpose(\1)", value.strip())
        body.append(f"{head}= " + (f"transpose({value})" if "beta(Y" in head else value))
    names = [re.split(r"\W", declaration)[1] for declaration in declarations]
    renamed = dict(zip(names, (f"p{i}" for i in rng.sample(range(99), len(names))), strict=True))
    text = re.sub(r"\w+", lambda m: renamed.get(m[0], m[0]), "\n".join(declarations + body))
    assert singlet_count(text) == count


def test_a_rectangular_matrix():
    model = rgic.loads(
        """
        real g
        complex Y[2,3]
        let H = Y*dagger(Y)
        beta(g) = -5*g^3
        beta(Y) = (3/2*H + Tr(H) - 7*g^2)*Y
        """
    )
    # The inverse eigenvalues u obey u' = -3 - 2*(Tr(H) - 7 g^2) u, and det(H) is a factor too.
    result = rgic.search(model)
    invariant = "((Tr(H)^2 - 4*det(H))/det(H)^2)^35*det(H)^20*g^84"
    assert rgic.verify(model, invariant)
    assert spans(model, result, [invariant], basis_independent=True)


def test_a_symmetric_mass_matrix():
    model = rgic.loads(
        """
        real g
        complex Y[3,3]
        complex symmetric M[3,3]
        let H = Y*dagger(Y)
        beta(g) = -5*g^3
        beta(Y) = (3/2*H + Tr(H) - 7*g^2)*Y
        beta(M) = H*M + M*transpose(H)
        """
    )
    result = rgic.search(model)
    known = ["det(M)/conj(det(M))", "det(M)^45*g^84/det(Y)^20"]
    assert all(rgic.verify(model, text) for text in known)
    assert spans(model, result, known, basis_independent=True)
