"""Results and betas as text, JSON, LaTeX, Mathematica and plots."""
