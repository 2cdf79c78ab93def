"""A second derivation: explicit generators, and every field component an index of its own.

The formulas are those of Martin and Vaughn, hep-ph/9311340, in floating point.
"""

import itertools
from functools import partial, reduce

import numpy as np

einsum = partial(np.einsum, optimize=True)


def epsilon(n):
    tensor = np.zeros((n,) * n)
    for order in itertools.permutations(range(n)):
        tensor[order] = np.linalg.det(np.eye(n)[list(order)])
    return tensor


def pair_basis(n, sign):
    """An orthonormal basis of the symmetric or antisymmetric matrices."""
    units = [np.outer(*np.eye(n)[[i, j]]) for i in range(n) for j in range(i + (sign < 0), n)]
    return np.array([(u + sign * u.T) / np.linalg.norm(u + sign * u.T) for u in units])


def generators(n, rep):
    if rep.endswith("bar") or rep == "antifundamental":
        return -generators(n, rep.removesuffix(" bar").replace("antif", "f")).conj()
    diagonal = [
        np.diag([1] * k + [-k] + [0] * (n - k - 1)) / (k * k + k) ** 0.5 for k in range(1, n)
    ]
    real = [b for b in pair_basis(n, 1) if not b.trace()]
    t = np.array([*real, *(1j * pair_basis(n, -1)), *diagonal]) / 2**0.5
    if rep == "adjoint":
        return 2 * (einsum("bij,ajk,cki->abc", t, t, t) - einsum("bij,cjk,aki->abc", t, t, t))
    if rep.endswith("symmetric"):
        basis = pair_basis(n, 1 if rep == "symmetric" else -1)
        return 2 * einsum("xij,aik,ykj->axy", basis, t, basis)
    return t if rep == "fundamental" else np.zeros((len(t), 1, 1))


def invariant(n, reps, structure):
    """The tensor that docs/derive.md gives for these representations, with an axis for each."""
    sizes = [generators(n, rep).shape[1] for rep in reps]
    known = ["singlet", "fundamental", "antifundamental", "adjoint", "antisymmetric", "symmetric"]
    order = sorted(range(len(reps)), key=lambda i: [*known, "symmetric bar"].index(reps[i]))
    t = generators(n, "fundamental")
    match [reps[i] for i in order if reps[i] != "singlet"]:
        case []:
            tensor = np.ones(1)
        case ["fundamental", "fundamental"] | ["fundamental", "fundamental", "fundamental"]:
            tensor = epsilon(n)
        case [_, _]:
            tensor = np.eye(max(sizes))
        case ["fundamental", "fundamental", "adjoint"]:
            tensor = einsum("ik,akj->ija", epsilon(2), t)
        case ["fundamental", "antifundamental", "adjoint"]:
            tensor = t.transpose(2, 1, 0)
        case ["adjoint", "adjoint", "adjoint"]:
            trace = einsum("aij,bjk,cki->abc", t, t, t)
            tensor = 4 * (trace.real if structure == "d" else trace.imag)
        case ["adjoint", "symmetric", "symmetric bar"]:
            tensor = generators(n, "symmetric").transpose(0, 2, 1)
        case ["antifundamental", "antifundamental", pair]:
            tensor = pair_basis(n, 1 if pair == "symmetric" else -1).transpose(1, 2, 0)
        case ["fundamental", "antisymmetric", "antisymmetric"]:
            tensor = einsum("ijklm,xij,ykl->mxy", epsilon(5), *[pair_basis(5, -1)] * 2)
    return tensor.reshape([sizes[i] for i in order]).transpose(np.argsort(order))


class Components:
    """`groups` maps couplings to N, or to a U(1)'s normalisation as a float."""

    def __init__(self, groups, fields):
        self.groups, self.fields, self.places, start = groups, fields, {}, 0
        self.casimirs, self.charges = {g: [] for g in groups}, {g: [] for g in groups}
        for name, field in fields.items():
            own = {g: self._generators(g, field) for g in groups}
            size = field.get("generations", 1) * int(np.prod([t.shape[1] for t in own.values()]))
            self.places[name], start = slice(start, start + size), start + size
            for g, t in own.items():
                self.casimirs[g] += [einsum("aij,aji->", t, t).real / t.shape[1]] * size
                self.charges[g] += [t[0, 0, 0].real * isinstance(groups[g], float)] * size
        self.size = start

    def _generators(self, g, field):
        if isinstance(self.groups[g], float):
            return np.full((1, 1, 1), self.groups[g] ** 0.5 * field.get(g, 0))
        return generators(self.groups[g], field.get(g, "singlet"))

    def derivative(self, terms, values, degree):
        """Return the derivatives by `degree` fields of sum(number * values[name] * fields)."""
        total = np.zeros((self.size,) * degree, complex)
        for number, name, fields, structure in terms:
            if len(fields) == degree and name in values:
                shape = [self.fields[f].get("generations", 1) for f in fields]
                parts = [
                    invariant(n, [self.fields[f].get(g, "singlet") for f in fields], structure)
                    for g, n in self.groups.items()
                    if isinstance(n, int)
                ]
                block = reduce(np.kron, parts, number * values[name].reshape(shape))
                total[tuple(self.places[f] for f in fields)] += block
        return sum(total.transpose(order) for order in itertools.permutations(range(degree)))

    def masses(self, blocks):
        """Return the hermitian matrix with these blocks in generation space."""
        total = np.zeros((self.size, self.size), complex)
        for (a, b), block in blocks.items():
            rows, columns = self.places[a], self.places[b]
            block = block.reshape([self.fields[f].get("generations", 1) for f in (a, b)])
            total[rows, columns] = np.kron(block, np.eye((rows.stop - rows.start) // len(block)))
            total[columns, rows] = total[rows, columns].conj().T
        return total

    def _rates(self, y, ybar, squares):
        """Return gamma and beta(g)/g, each at one and two loops."""
        zero = np.zeros(self.size)
        c = sum((squares[g] * np.array(self.casimirs[g]) for g in squares), zero)
        yy = einsum("ipq,jpq->ij", ybar, y)
        weighted = einsum("ipq,jpq->ij", ybar * c, y)
        gamma1 = yy / 2 - 2 * np.diag(c)
        gamma2 = -einsum("imn,rn,jmr->ij", ybar, yy, y) / 2 + 2 * weighted - c[:, None] * yy
        gamma2, rates = gamma2 + 4 * np.diag(c * c), {}
        for g, n in self.groups.items():
            own, (d, adjoint) = np.array(self.casimirs[g]), self._group(n)
            index, square = own.sum() / d, squares[g]
            gamma2 = gamma2 + 2 * square**2 * np.diag(own * (index - 3 * adjoint))
            second = (
                square * adjoint * (2 * index - 6 * adjoint) + own @ (4 * c - yy.diagonal()) / d
            )
            rates[g] = np.array([square * (index - 3 * adjoint), square * second])
        return np.array([gamma1, gamma2]), rates

    @staticmethod
    def _group(n):
        return (1, 0) if isinstance(n, float) else (n * n - 1, n)

    def betas(self, g, gauginos, linear, mu, y, b, h, m2):
        """Return the betas of the arguments, each with the loop order as its first axis."""
        roots, parts = np.exp(2j * np.pi * np.arange(5) / 5), {}
        my = act(m2, y)
        for t, u in itertools.product(roots, roots):  # of degree 4 in t and in u
            soft = {
                a: 1 + t * m + u * m.conj() + 2 * t * u * abs(m) ** 2 for a, m in gauginos.items()
            }
            gamma, rates = self._rates(
                y - t * h + t * u * my / 2,
                y.conj() - u * h.conj() + t * u * my.conj() / 2,
                {a: g[a] ** 2 * soft[a] for a in g},
            )
            for key, value in {"gamma": gamma, **rates}.items():
                for p, q in ((0, 0), (1, 0), (1, 1)):
                    parts[key, p, q] = parts.get((key, p, q), 0) + value / (25 * t**p * u**q)
        gamma, rho, mass = parts["gamma", 0, 0], -2 * parts["gamma", 1, 0], 2 * parts["gamma", 1, 1]
        for a, n in self.groups.items():
            q, own, (d, adjoint) = np.array(self.charges[a]), self.casimirs[a], self._group(n)
            mass[0] += np.diag(2 * g[a] ** 2 * q * (q @ m2.diagonal()))
            mass[1] -= np.diag(4 * g[a] ** 2 * q * (q @ (m2 @ gamma[0]).diagonal()))
            trace = own @ m2.diagonal() / d - adjoint * abs(gauginos[a]) ** 2
            mass[1] += 8 * g[a] ** 4 * np.diag(own) * trace
        singlet = self._through_singlets(g, gauginos, mu, y, b, h)
        return (
            {a: g[a] * parts[a, 0, 0] for a in g},
            {a: 2 * parts[a, 1, 0] for a in g},
            *([act(x, tensor) for x in gamma] for tensor in (linear, mu, y)),
            [act(gamma[n], b) + act(rho[n], mu) + singlet[n] for n in range(2)],
            [act(gamma[n], h) + act(rho[n], y) for n in range(2)],
            mass,
        )

    def _through_singlets(self, g, gauginos, mu, y, b, h):
        """The terms of beta(b) of the form Y^ijl Y_lmn (...)^mn, as the paper writes them out."""
        zero, ybar = np.zeros(self.size), y.conj()
        c = sum((g[a] ** 2 * np.array(self.casimirs[a]) for a in g), zero)
        cm = sum((g[a] ** 2 * gauginos[a] * np.array(self.casimirs[a]) for a in g), zero)
        second = -einsum("mr,pqr,pqn->mn", b, ybar, y) - einsum("mr,pqr,pqn->mn", mu, ybar, h)
        inner = (b, second + 4 * (b * c - mu * cm))
        return [einsum("ijl,lmn,mn->ij", y, ybar, x) for x in inner]


def act(matrix, tensor):
    return sum(
        np.moveaxis(np.tensordot(tensor, matrix, (slot, 0)), -1, slot)
        for slot in range(tensor.ndim)
    )
