"""A second implementation of superspace expressions: explicit components, in floating point.

It shares only the parser with rgic. A value is a table from index values to elements of a Grassmann
algebra, and an element maps (generators, wave) to a number. Bits 0 to 3 of `generators` are
theta^1, theta^2, thetabar^1 and thetabar^2; the higher ones are real, and carry the fermions. A
wave counts the factors exp(p_k x) for a few real momenta p_k.
"""

import itertools
import random
from collections import defaultdict
from functools import cache

import numpy as np

from rgic.files.text import Source
from rgic.superspace.algebra.syntax import parse

HEADER = """model Test
index spinor a, b, c, d, e, f, g, h
index dotted ad, bd, cd, dd, ed, fd, gd, hd
index lorentz m, n, k, l, p, q, r, s
complex y
complex symmetric R[spinor,spinor]
complex boson A, F
real boson aux, v[lorentz]
real antisymmetric boson B[lorentz,lorentz]
complex fermion psi[spinor], lam[spinor]
superfield S
chiral Phi(A, psi, F), L
vector V(v, lam, aux), G
"""
SIGMA = np.array([-np.eye(2), [[0, 1], [1, 0]], [[0, -1j], [1j, 0]], [[1, 0], [0, -1]]])
SIGMABAR = np.array([SIGMA[0], *-SIGMA[1:]])
ETA = np.diag([-1, 1, 1, 1])
UPPER, LOWER = np.array([[0, 1], [-1, 0]]), np.array([[0, -1], [1, 0]])
MOMENTA = np.array([[0.3, -0.7, 1.1, 0.4], [0.9, 0.2, -0.5, 1.3], [-0.6, 1.2, 0.8, -0.1]])
STILL, WAVES = (0, 0, 0), [(1, 0, 0), (0, 1, 0), (0, 0, 1)]


@cache
def merge_sign(a, b):
    return (-1) ** sum((a >> (k + 1)).bit_count() for k in range(b.bit_length()) if b >> k & 1)


def combine(*pairs):
    total = defaultdict(complex)
    for number, element in pairs:
        for key, c in element.items() if number else ():
            total[key] += number * c
    return {key: c for key, c in total.items() if abs(c) > 1e-11}


def times(x, *others):
    for y in others:
        total = defaultdict(complex)
        for (a, u), c in x.items():
            for (b, w), d in y.items():
                if not a & b:
                    wave = (u[0] + w[0], u[1] + w[1], u[2] + w[2])
                    total[a | b, wave] += merge_sign(a, b) * c * d
        x = total
    return dict(x)


def number(c):
    return {(0, STILL): c} if c else {}


def generator(k):
    return {(1 << k, STILL): 1}


def by_generator(k, x):
    bit = 1 << k
    return {(a ^ bit, w): merge_sign(bit, a ^ bit) * c for (a, w), c in x.items() if a & bit}


def by_x(m, x):
    return {(a, w): c * float(np.dot(w, MOMENTA[:, m])) for (a, w), c in x.items()}


def conjugate(x):
    parts = []
    for (a, wave), c in x.items():
        bits = [k ^ 2 if k < 4 else k for k in range(a.bit_length()) if a >> k & 1]
        parts.append((np.conj(c), times({(0, wave): 1}, *map(generator, reversed(bits)))))
    return combine(*parts)


def shift(a, x):
    pairs = itertools.product(range(4), range(2))
    return combine(*((1j * SIGMA[m, a, b], times(generator(2 + b), by_x(m, x))) for m, b in pairs))


def shift_bar(b, x):
    pairs = itertools.product(range(4), range(2))
    return combine(*((1j * SIGMA[m, a, b], times(generator(a), by_x(m, x))) for m, a in pairs))


OPERATORS = {
    "partial": by_x,
    "dtheta": by_generator,
    "dthetabar": lambda b, x: by_generator(2 + b, x),
    "D": lambda a, x: combine((1, by_generator(a, x)), (1, shift(a, x))),
    "Q": lambda a, x: combine((1, by_generator(a, x)), (-1, shift(a, x))),
    "Dbar": lambda b, x: combine((-1, by_generator(2 + b, x)), (-1, shift_bar(b, x))),
    "Qbar": lambda b, x: combine((-1, by_generator(2 + b, x)), (1, shift_bar(b, x))),
}
THETA2 = combine((-2, times(generator(0), generator(1))))
THETABAR2 = combine((2, times(generator(2), generator(3))))


def twice(name, metric, x):
    apply = OPERATORS[name]
    return combine(
        *((metric[i, j], apply(i, apply(j, x))) for i, j in np.argwhere(metric).tolist())
    )


def coefficient(unit, x):
    (((bits, _), size),) = unit.items()
    return {(a ^ bits, w): c / size for (a, w), c in x.items() if a & 15 == bits}


FUNCTIONS = {
    "D2": lambda x: twice("D", UPPER.T, x),
    "Dbar2": lambda x: twice("Dbar", UPPER, x),
    "box": lambda x: twice("partial", ETA, x),
    "lowest": lambda x: coefficient(number(1), x),
    "Fterm": lambda x: coefficient(THETA2, x),
    "Dterm": lambda x: coefficient(times(THETA2, THETABAR2), x),
    "conj": conjugate,
    "expand": lambda x: x,
}


def chiral(scalar, spinor, auxiliary):
    parts = [(2**0.5, times(generator(a), spinor[a])) for a in range(2)]
    steps = [combine((1, scalar), *parts, (1, times(THETA2, auxiliary)))]
    for k in (1, 2):
        steps.append(combine(*((1 / k, times(generator(a), shift(a, steps[-1]))) for a in (0, 1))))
    return combine(*((1, step) for step in steps))


def fields():
    """Return, for each name of HEADER, which slots are up, and the components."""
    rng = random.Random(0)

    def draw(real=False):
        return complex(rng.uniform(-1, 1), 0 if real else rng.uniform(-1, 1))

    def boson(real=False):
        return {(0, wave): draw(real) for wave in WAVES}

    def fermion():
        return {(16 << k, WAVES[k % 3]): draw() for k in range(4)}

    def general():
        return combine(
            *(
                (1, times({(a, STILL): 1}, fermion() if a.bit_count() % 2 else boson()))
                for a in range(16)
            )
        )

    A, F, aux, v = boson(), boson(), boson(True), [boson(True) for _ in range(4)]
    psi, lam = [fermion(), fermion()], [fermion(), fermion()]
    R = np.array([[draw(), draw()], [draw(), draw()]])
    R, B, G = R + R.T, [[boson(True) for _ in range(4)] for _ in range(4)], general()
    half = combine(*((-1j, times(THETABAR2, generator(a), lam[a])) for a in range(2)))
    slots = itertools.product(range(4), range(2), range(2))
    gauge = [(-SIGMA[m, a, b], times(generator(a), generator(2 + b), v[m])) for m, a, b in slots]
    scalars = {
        "I": number(1j),
        "sqrt2": number(2**0.5),
        "y": number(draw()),
        "A": A,
        "F": F,
        "aux": aux,
        "S": general(),
        "G": combine((1, G), (1, conjugate(G))),
        "L": chiral(boson(), [fermion(), fermion()], boson()),
        "Phi": chiral(A, psi, F),
        "V": combine(*gauge, (1, half), (1, conjugate(half)), (0.5, times(THETA2, THETABAR2, aux))),
    }
    return {name: ("", lambda x=x: x) for name, x in scalars.items()} | {
        "theta": ("^", generator),
        "thetabar": ("^", lambda b: generator(2 + b)),
        "sigma": ("^__", lambda *i: number(SIGMA[i])),
        "sigmabar": ("^^^", lambda *i: number(SIGMABAR[i])),
        "eta": ("^^", lambda *i: number(ETA[i])),
        "delta": ("^_", lambda i, j: number(int(i == j))),
        "eps": ("^^^^", lambda *i: number(-round(np.linalg.det(np.eye(4)[list(i)])))),
        "R": ("__", lambda *i: number(R[i])),
        "Rbar": ("__", lambda *i: number(np.conj(R[i]))),
        "v": ("_", v.__getitem__),
        "B": ("__", lambda m, n: combine((1, B[m][n]), (-1, B[n][m]))),
        "psi": ("_", psi.__getitem__),
        "lam": ("_", lam.__getitem__),
        "psibar": ("_", lambda b: conjugate(psi[b])),
        "lambar": ("_", lambda b: conjugate(lam[b])),
    }


FIELDS = fields()


def size(name):
    return 4 if name[0] in "mnklpqrs" else 2


def moved(height, name, value, natural):
    """Return the (number, value) pairs that give a component from those at the natural height."""
    if height == natural:
        return [(1, value)]
    matrix = ETA if size(name) == 4 else UPPER if height == "^" else LOWER
    return [(c, k) for k, c in enumerate(matrix[value]) if c]


def summed(names, entries):
    """Sum a table, given as pairs, over the names that occur twice."""
    free = sorted(name for name in names if names.count(name) == 1)
    table = defaultdict(list)
    for values, element in entries:
        given = dict(zip(names, values, strict=True))
        if all(given[name] == value for name, value in zip(names, values, strict=True)):
            table[tuple(given[name] for name in free)].append((1, element()))
    return free, {key: total for key, parts in table.items() if (total := combine(*parts))}


def evaluate(node):
    """Return the free indices of a tree, sorted, and its table."""
    children = node.children
    if node.data == "number":
        return [], {(): number(float(children[0]))}
    if node.data == "signed":
        names, table = evaluate(children[-1])
        return names, {k: combine(((-1) ** children.count("-"), x)) for k, x in table.items()}
    if node.data == "power":
        base = evaluate(children[0])[1].get((), {})
        return [], {(): times(*[base] * int(children[2].children[0]))}
    if node.data in ("symbol", "call"):
        return indexed(*children)
    names, table = evaluate(children[0])
    for operator, child in zip(children[1::2], children[2::2], strict=True):
        others, more = evaluate(child)
        if operator in "+-":
            sign, keys = int(f"{operator}1"), table.keys() | more.keys()
            table = {k: combine((1, table.get(k, {})), (sign, more.get(k, {}))) for k in keys}
            continue
        if operator == "/":
            more = {(): number(1 / more[()][0, STILL])}
        pairs = itertools.product(table.items(), more.items())
        entries = ((i + j, lambda x=x, y=y: times(x, y)) for (i, x), (j, y) in pairs)
        names, table = summed(names + others, entries)
    return names, table


def indexed(name, indices, argument=None):
    placed = [tuple(map(str, each.children)) for each in indices.children] if indices else []
    names, table = evaluate(argument) if argument else ([], {(): None})
    if name in FUNCTIONS:
        return names, {key: FUNCTIONS[name](x) for key, x in table.items()}
    if name == "eps" and len(placed) == 2:
        matrix = UPPER if placed[0][0] == "^" else LOWER
        natural, component = placed[0][0] * 2, lambda *i: number(matrix[i])
    else:
        natural, component = ("_", OPERATORS[name]) if argument else FIELDS[name]

    def element(values, x):
        moves = [moved(*p, v, n) for p, v, n in zip(placed, values, natural, strict=True)]
        return combine(
            *(
                (
                    np.prod([c for c, _ in way]),
                    component(*(k for _, k in way), *[x] * bool(argument)),
                )
                for way in itertools.product(*moves)
            )
        )

    ranges = itertools.product(*(range(size(index)) for _, index in placed))
    entries = ((i + j, lambda i=i, x=x: element(i, x)) for i in ranges for j, x in table.items())
    return summed([index for _, index in placed] + names, entries)


def largest_component(expression):
    """Return the largest number in the explicit components of an expression."""
    (statement,) = parse(Source("expression", f"simplify {expression}"))
    table = evaluate(statement.children[1])[1]
    return max((abs(c) for element in table.values() for c in element.values()), default=0)
