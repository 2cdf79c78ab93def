"""Polynomials in indexed tensors, and how they are written as a model in matrix notation."""
