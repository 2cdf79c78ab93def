"""Decimals in data files, which keep the digits that a float would lose."""

from decimal import Decimal

from rgic import limits


class _LongDecimal(float):
    """A float whose `repr` and `str` are the text that it was read from."""

    text: str

    def __repr__(self) -> str:
        return self.text


def read_decimal(text: str) -> float:
    """Return a float whose `repr` has exactly the value of the text."""
    text = text.replace("_", "")
    value = float(text)
    if not any(map(str.isdigit, text)):  # inf or nan
        return value
    scale = text.lower().partition("e")[2]
    if len(text) > limits.DIGITS or abs(int(scale or 0)) > limits.DIGITS:
        raise ValueError(f"a number has more than {limits.DIGITS} digits")
    if Decimal(repr(value)) == Decimal(text):
        return value
    long = _LongDecimal(value)
    long.text = text
    return long
