"""Canonical forms and symmetries of polynomials, Feynman graphs and indexed terms."""
