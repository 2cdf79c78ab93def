"""Feynman graphs: their Symanzik polynomials, symmetries and classes."""
