import itertools
import json
import random
import re

import pytest

import rgic
from rgic.analysis.matching.compare import compare
from rgic.symmetry.graph import find_symmetries
from rgic.symmetry.system import System


def system(text, loops=None):
    return System(rgic.loads(text)._flow, loops)


def disguised(text, rng):
    """Rename, reorder, transpose and conjugate the parameters; the old ones become lets."""
    statements = re.split(r"\n(?=\S)", re.sub(r"#.*", "", text))
    declared = [
        (statement.split()[0], *item)
        for statement in statements
        if re.match("real|complex|hermitian", statement)
        for item in re.findall(r"(\w+)(\[.*?\])?", statement)[1:]
    ]
    rng.shuffle(declared)
    head, ways, names = [], {}, {}
    for k, (field, name, shape) in enumerate(declared):
        ways[name] = rng.choice(["", "conj", *["transpose", "dagger"] * bool(shape)])
        names[name] = f"z{k}"
        head += [f"{field} z{k}{shape}", f"let {name} = {ways[name]}(z{k})"]
    betas = []
    for statement in statements:
        if found := re.fullmatch(r"beta\((\w+)(.*?)\) =(.*)", statement, re.DOTALL):
            name, order, body = found.groups()
            betas.append(f"beta({names[name]}{order}) = {ways[name]}({body})")
    rng.shuffle(betas)
    return "\n".join(head + [s for s in statements if re.match("let|const", s)] + betas), names


@pytest.fixture
def run(cli, tmp_path):
    def call(first, second, *options):
        for name, text in (("a.rge", first), ("b.rge", second)):
            (tmp_path / name).write_text(text)
        return cli("compare", tmp_path / "a.rge", tmp_path / "b.rge", *options)

    return call


@pytest.fixture(scope="module")
def mssm(root):
    return (root / "models" / "mssm.rge").read_text()


def test_one_changed_coefficient_in_the_disguised_two_loop_mssm(run, mssm):
    changed = mssm.replace("Tr(6*Xu + 6*Xd + 2*Xe)", "Tr(6*Xu + 6*Xd + 3*Xe)", 1)
    text, names = disguised(changed, random.Random(0))
    done = run(mssm, text, "--format", "json")
    report = json.loads(done.out)
    assert (done.status, report["same"]) == (1, False)
    assert {old: re.search(r"z\d+", new)[0] for old, new in report["renaming"].items()} == names
    (entry,) = report["differences"]
    (term,) = entry["terms"]
    assert (entry["beta"], entry["order"], entry["count"]) == ("M2", 2, 9)
    assert (term["term"], term["a"], term["b"]) == ("g2^2*conj(Ye[1,1])*ae[1,1]", "4", "6")


@pytest.mark.parametrize("seed", range(3))
def test_the_disguised_mssm_is_recognised(mssm, seed):
    text, names = disguised(mssm, random.Random(seed))
    found = compare(system(mssm, 1), system(text, 1))
    assert found.same
    assert all(names[t.old] in t.new for t in found.renaming if t.old in names)
    assert len(found.renaming) == len(names) + 2  # I and the mark of denominators


def random_flow(rng, count):
    """Betas as sets of (coefficient, variables), often with a cyclic symmetry."""
    betas = [
        {tuple(sorted(rng.choices(range(count), k=2))): rng.choice([1, 1, 2]) for _ in range(2)}
        for _ in range(count)
    ]
    if rng.random() < 0.6:
        shifts = [[(k + shift) % count for k in range(count)] for shift in range(count)]
        betas = [permuted(betas, shift)[shift[0]] for shift in shifts]
    return betas


def permuted(betas, images):
    moved = [{tuple(sorted(images[k] for k in m)): c for m, c in beta.items()} for beta in betas]
    return [moved[list(images).index(k)] for k in range(len(betas))]


def written(*orders):
    lines = ["real " + ", ".join(f"x{k}" for k in range(len(orders[0])))]
    for order, betas in enumerate(orders, 1):
        for k, beta in enumerate(betas):
            terms = " + ".join(f"{c}*x{i}*x{j}" for (i, j), c in beta.items())
            lines.append(f"beta(x{k}, {order}) = {terms}")
    return "\n".join(lines)


@pytest.mark.parametrize("seed", range(30))
def test_verdicts_and_groups_agree_with_brute_force(seed):
    rng = random.Random(seed)
    count = 2 + seed % 5
    every = list(itertools.permutations(range(count)))
    orders = [random_flow(rng, count) for _ in range(rng.randint(1, 2))]
    images = rng.choice(every)
    other = [
        permuted(betas, images if rng.random() < 0.6 else rng.choice(every)) for betas in orders
    ]
    ours = system(written(*orders))
    same = any([permuted(betas, p) for betas in orders] == other for p in every)
    assert compare(ours, system(written(*other))).same == same
    fixing = [p for p in every if [permuted(betas, p) for betas in orders] == orders]
    found = find_symmetries(ours)
    assert found.order == len(fixing)
    assert all(tuple(g.get(k, k) for k in range(count)) in fixing for g in found.generators)


def test_one_changed_coefficient_in_a_long_ring():
    count = 150
    ring = [{(k, (k + 1) % count): 1, (k, k): -1} for k in range(count)]
    other = permuted(ring, random.Random(0).sample(range(count), count))
    other[7][7, 7] = -2
    (difference,) = compare(system(written(ring)), system(written(other))).differences
    assert (difference.in_a, difference.in_b) == (-1, -2)


def test_the_renaming_says_what_is_transposed_and_conjugated(run):
    first = "complex Y[2,3], m, n\nbeta(Y) = m*Y*dagger(Y)*Y\nbeta(m) = I*m*n\nbeta(n) = n^2"
    second = "complex k, Z[3,2], n\nbeta(Z) = conj(k)*Z*dagger(Z)*Z\n"
    second += "beta(k) = -I*k*conj(n)\nbeta(n) = n^2"
    done = run(first, second)
    assert done.status == 0
    assert "  Y -> transpose(Z)\n  m -> conj(k)\n  n -> n\n" in done.out
    assert run(first, second.replace("-I", "-2*I")).status == 1


def test_tensors_and_antisymmetric_matrices():
    tensor = "real L[2,2,2], G[2,2]\nbeta(G) = G*G\nbeta(L[i,j,k]) = {}"
    found = compare(*(system(tensor.format(b)) for b in ("L[i,j,p]*G[p,k]", "L[p,j,k]*G[p,i]")))
    assert found.same
    assert found.renaming[0].old == "L[i1,i2,i3]"
    matrix = "real antisymmetric f[3,3]\nreal v[3]\nbeta(f) = 0\nbeta(v) = {}*v"
    found = compare(system(matrix.format("f")), system(matrix.format("transpose(f)")))
    assert (found.same, found.renaming[0].new) == (True, "transpose(f)")


def test_a_matrix_is_matched_with_its_components(run):
    matrix = "real v[2], g\nbeta(v) = g*v*(transpose(v)*v)\nbeta(g) = g*v[1]"
    scalars = "real p, q, h\nbeta(p) = h*p*(p^2 + q^2)\nbeta(q) = h*q*(p^2 + q^2)\nbeta(h) = h*q"
    assert "v[1] -> q\n  v[2] -> p\n" in run(matrix, scalars).out
    assert "v[1]*g: 1 in A, 5 in B" in run(matrix, scalars.replace("(h) = ", "(h) = 5*")).out


def test_a_permutation_of_flavours_is_a_renaming_of_components(run):
    model = "real Y[2,2], g\nbeta(Y) = g*Y*transpose(Y)*Y\nbeta(g) = Y[{}]^2"
    assert run(model.format("1,1"), model.format("2,2")).status == 0


def test_symbols_are_renamed_also_in_denominators(run):
    first = "const N\nconst M\nreal g\nbeta(g) = g^3*N/(N - M) + g/(2*N + M)"
    second = "const P\nconst R\nconst unused\nreal h\nbeta(h) = h^3*R/(R - P) + h/(2*R + P)"
    assert "N -> R\n  M -> P" in run(first, second).out
    assert run(first, second).status == 0
    assert run(first, second.replace("(R - P)", "(P - R)")).status == 1
    assert run(first.split(" +")[0], second.split(" +")[0]).status == 0


def test_extra_parameters_and_orders(run):
    first = "real g\nbeta(g) = g^3"
    second = "real v, h\nbeta(v) = v*h^2\nbeta(h) = h^3\nbeta(h, 2) = 0"
    done = run(first, second)
    assert done.status == 1
    assert re.search(
        r"only in B .*: v\nBetas given only in B .*: beta\(h, 2\)\nAll betas", done.out
    )
    assert run(first, second, "--without", "v", "--loops", 1).status == 0
    assert run(first, second, "--without", "w").status == 2


def test_symmetries_of_the_mssm_are_flavour_permutations_and_conjugation(cli):
    report = json.loads(cli("symmetries", "mssm", "--loops", 1, "--format", "json").out)
    assert report["order"] == 6**5 * 2
    assert ["mQ2[1,1]", "mQ2[2,2]", "mQ2[3,3]"] in report["orbits"]


def test_symbols_stay_fixed_in_symmetries(cli, tmp_path):
    model = "const N\nconst M\nreal x, y\nbeta(x) = N*y\nbeta(y) = {}*x"
    for symbol, line in (("N", "  (x y)\n"), ("M", "order 1\n")):
        (tmp_path / "m.rge").write_text(model.format(symbol))
        assert line in cli("symmetries", tmp_path / "m.rge").out
