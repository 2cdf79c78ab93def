"""N=1 supersymmetry: superfield algebra, and beta functions from a superpotential."""
