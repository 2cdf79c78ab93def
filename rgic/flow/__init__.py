"""A model after simplification: its variables, their betas, its gradings and its symmetries."""
