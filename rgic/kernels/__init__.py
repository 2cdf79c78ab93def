"""numba kernels: arrays in, arrays out. All arithmetic is modulo a prime p below 2^50.

A kernel calls only `kernels.base` and helpers in its own file, since numba's cache does not see
changes in other files. After changing `base`, clear the cache.
"""
