"""Find and prove renormalization-group invariants. Only the names in `__all__` are public."""

from rgic.errors import RgicError

__version__ = "0.1.0"
__all__ = ["RgicError"]
