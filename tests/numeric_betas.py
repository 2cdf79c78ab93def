"""Betas of a model in floating point, and random edits of a text, for several tests."""

import itertools
import os

import numpy as np

from rgic.files.text import Source
from rgic.language import tensors
from rgic.language.algebra import Algebra
from rgic.language.checker import declare, symmetric_axes
from rgic.language.evaluate import Evaluator
from rgic.language.parser import parse_program


class Complexes(Algebra):
    zero = complex(0)

    def number(self, value):
        return complex(value)

    def imaginary(self):
        return 1j


def scope_of(text):
    return declare(parse_program(Source("model.rge", text)))


def random_point(scope, seed=0):
    """Return an array for each parameter and symbol, as real and symmetric as it is declared."""
    rng = np.random.default_rng(seed)
    point = {name: rng.uniform(0.5, 1, ()) for name in scope.symbols}
    for name, parameter in scope.parameters.items():
        shape = scope.shapes[name]
        value = np.array(rng.normal(size=shape) + 1j * rng.normal(size=shape)) / 2
        for symmetry in parameter.symmetries:
            axes = list(symmetric_axes(symmetry, shape))
            value = sum(
                symmetry.sign ** sum(a > b for a, b in itertools.combinations(order, 2))
                * np.moveaxis(value, axes, order)
                for order in itertools.permutations(axes)
            )
        if parameter.field != "complex":
            value = value + (value.T if parameter.field == "hermitian" else value).conj()
        point[name] = np.array(value)
    return point


def betas_at(scope, point):
    """Return the value of each beta, by name and loop order."""

    def leaf(name, conjugate):
        value = np.asarray(point[name], complex)
        return tensors.shaped(value.shape, list((value.conj() if conjugate else value).flat))

    evaluator = Evaluator(scope, Complexes(), leaf)
    return {
        key: np.reshape(evaluator.beta(beta).entries, scope.shapes[beta.name])
        for key, beta in scope.betas.items()
    }


def mutations(text, words, rng, rounds):
    """Yield copies of a text with a few pieces cut, moved or put in; RGIC_FUZZ sets how many."""
    for _ in range(int(os.environ.get("RGIC_FUZZ", rounds))):
        changed = text
        for _ in range(rng.choice([1, 1, 2, 4])):
            at, other = rng.randrange(len(changed)), rng.randrange(len(changed))
            piece = rng.choice(["", rng.choice(words), changed[other : other + rng.randint(1, 12)]])
            changed = changed[:at] + piece + changed[at + rng.choice([0, 0, 1, 1, 2, 6]) :]
        yield changed
