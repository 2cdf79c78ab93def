"""Decide whether an expression is invariant, by evaluating the IR. Imports no kernel."""
