"""The .rge language: text to IR and back, names and shapes, and what an expression means."""
