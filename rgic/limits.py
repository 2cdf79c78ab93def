"""Limits on input, each well above real use. docs/limits.md states them."""

FILE_BYTES = 16 * 2**20
NESTING = 100
DEPTH = 3000  # of an expression with its abbreviations written out
MATRIX_SIDE = 64
AXES = 8
COMPONENTS = 10_000
EXPONENT_DIGITS = 30
DIGITS = 1000
PRODUCTS = 10_000_000  # of two entries, in the matrix products of one evaluation
EXPANDED_TERMS = 2_000_000  # in the beta of one parameter
ORDER_TERMS = 10_000_000  # in all betas of one loop order
EXPANSION_BYTES = 200 * 2**20  # of the products that expand one beta, before terms are merged
COEFFICIENT_DIGITS = 4000  # after expansion
LOOPS = 20
YAML_NODES = 1_000_000
ANSATZ = 20_000_000_000  # monomials
