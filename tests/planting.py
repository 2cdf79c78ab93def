"""Random flows that are built around a known invariant."""

import itertools

from flint import fmpq_mpoly_ctx

NAMES = ("x", "y", "z", "w")


def ring(n):
    return fmpq_mpoly_ctx.get(NAMES[:n], "deglex")


def random_polynomial(rng, context, degree, terms):
    """Return an irreducible polynomial of that degree with small coefficients."""
    exponents = itertools.product(range(degree + 1), repeat=context.nvars())
    monomials = [m for m in exponents if sum(m) <= degree]
    while True:
        chosen = rng.sample(monomials, min(terms, len(monomials)))
        f = context.from_dict({m: rng.choice([-3, -2, -1, 1, 2, 3]) for m in chosen})
        if f.total_degree() == degree and [n for _, n in f.factor()[1]] == [1]:
            return f


def tangent_flow(rng, gradient, degree=0):
    """Return A*gradient for a random antisymmetric A, which is orthogonal to the gradient."""
    context = gradient[0].context()
    betas = [context.constant(0) for _ in gradient]
    for i, j in itertools.combinations(range(len(gradient)), 2):
        a = random_polynomial(rng, context, degree, 2) if degree else rng.randint(1, 5)
        betas[i] += a * gradient[j]
        betas[j] -= a * gradient[i]
    return betas


def model_text(*orders):
    names = NAMES[: len(orders[0])]
    lines = [f"real {', '.join(names)}"]
    for order, betas in enumerate(orders, 1):
        lines += [f"beta({x}, {order}) = {beta}" for x, beta in zip(names, betas, strict=True)]
    return "\n".join(lines)


def planted_product(rng, n, degrees, twist=0):
    """Return a model and its invariant f^a g^b h^c."""
    context = ring(n)
    f, g, h = (random_polynomial(rng, context, d, 3) for d in degrees)
    a, b, c = rng.sample([-13, -11, -5, 7, 9, 17], 3)
    gradient = [
        a * f.derivative(i) * g * h + b * f * g.derivative(i) * h + c * f * g * h.derivative(i)
        for i in range(n)
    ]
    return model_text(tangent_flow(rng, gradient, twist)), f"({f})^{a}*({g})^{b}*({h})^{c}"


def planted_logarithm(rng, n, degrees, twist=0):
    """Return a model and its invariant p/q + log(f)."""
    context = ring(n)
    p, q, f = (random_polynomial(rng, context, d, 3) for d in degrees)
    gradient = [
        (p.derivative(i) * q - p * q.derivative(i)) * f + q * q * f.derivative(i) for i in range(n)
    ]
    return model_text(tangent_flow(rng, gradient, twist)), f"({p})/({q}) + log({f})"
