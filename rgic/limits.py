"""Limits on input, each well above real use. docs/limits.md states them."""

FILE_BYTES = 16 * 2**20
NESTING = 100
DEPTH = 3000  # of an expression with its abbreviations written out
MATRIX_SIDE = 64
AXES = 8
COMPONENTS = 10_000
EXPONENT_DIGITS = 30
DIGITS = 1000
EXPANDED_TERMS = 2_000_000  # in one component
EXPANSION_BYTES = 200 * 2**20  # of one product, before its terms are merged
COEFFICIENT_BITS = 13_000  # of a coefficient after expansion
LOOPS = 20
YAML_NODES = 1_000_000
ANSATZ = 20_000_000_000  # monomials
