"""The kernel decorator, and the scalar arithmetic that is inlined into every kernel."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from numba import njit
from numpy.typing import NDArray

PRIME_BITS = 50
Ints = NDArray[np.int64]
Hashes = NDArray[np.uint64]
Flags = NDArray[np.bool_]
Function = TypeVar("Function", bound=Callable[..., Any])


def helper(function: Function) -> Function:
    """Compile a function into the kernels that call it."""
    return njit(nogil=True, error_model="numpy")(function)


def kernel(signature: str) -> Callable[[Function], Function]:
    """Compile for one signature, in which `[]` stands for a contiguous axis or axes.

    With one signature for each kernel, processes that compile at the same time write the same
    cache files, so they cannot harm each other.
    """
    signature = signature.replace("[]", "[::1]").replace(",]", ",::1]")

    def compile_(function: Function) -> Function:
        try:
            return njit(signature, cache=True, nogil=True, error_model="numpy")(function)
        except (RuntimeError, OSError):  # no folder for the cache can be written
            return njit(signature, nogil=True, error_model="numpy")(function)

    return compile_


@helper
def add(a: int, b: int, p: int) -> int:
    total = a + b - p
    return total + (p & total >> 63)


@helper
def mul(a: int, b: int, p: int) -> int:
    """Return a*b mod p for 0 <= a, b <= p. The quotient, from floats, is off by at most one."""
    quotient = np.uint64(np.int64(a * (1.0 / p) * b))
    rest = int(np.int64(np.uint64(a) * np.uint64(b) - quotient * np.uint64(p)))
    return add(rest, p & rest >> 63, p)


@helper
def power(a: int, exponent: int, p: int) -> int:
    result = 1
    while exponent > 0:
        if exponent & 1:
            result = mul(result, a, p)
        exponent >>= 1
        if exponent:
            a = mul(a, a, p)
    return result


@helper
def grown(array: Ints, size: int) -> Ints:
    """Return the array, or a longer copy of it, with room for `size` entries."""
    if size <= array.size:
        return array
    longer = np.empty(2 * size, np.int64)
    for i in range(array.size):
        longer[i] = array[i]
    return longer
