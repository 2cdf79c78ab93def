"""Where generators break the accord: warn of it, and mend what has only one reading."""

import math

from rgic.importers.slha import Block, SlhaFile

# 1/g^2 at the Z mass, and the one-loop coefficients of the SM and of the MSSM.
_Z_MASS = 91.19
_HYPERCHARGE, _HYPERCHARGE_SLOPE = 7.83, 11
_STRONG, _STRONG_SLOPE = 0.67, -3
_GUT = math.sqrt(5 / 3)
_SFERMIONS = [*range(31, 37), *range(41, 50)]


def mend(file: SlhaFile) -> None:
    """Add the file's warnings, and correct the entries that its generator is known to misreport."""
    generator = _messages(file).lower()
    for block in file.named("GAUGE"):
        _hypercharge(file, block, generator)
        _strong_coupling(file, block)
    for block in file.named("MSOFT") if "nmssmtools" in generator else ():
        _squared_masses(file, block)
    _pole_mass(file)
    for flavour in "UDE":
        for block in file.named(f"Y{flavour}"):
            _zero_yukawas(file, block, f"A{flavour}")


def _messages(file: SlhaFile) -> str:
    """Pass on the generator's own warnings, and return its name."""
    rows = [row for block in file.named("SPINFO") for row in block.rows()]
    for key, *words in rows:
        if key in ("3", "4"):
            kind = "warns of this point" if key == "3" else "marks this point as failed"
            text = "".join(c for c in " ".join(words)[:200] if c.isprintable())
            file.warn(f"the generator {kind}" + f": {text}" * bool(text))
    return " ".join(word for key, *words in rows if key == "1" for word in words)


def _at(block: Block) -> str:
    return f" at Q = {block.scale:.4g}" if block.scale else ""


def _running(inverse: float, slope: float, scale: float) -> float:
    inverse -= slope * math.log(scale / _Z_MASS) / (8 * math.pi**2)
    return 1 / math.sqrt(inverse) if inverse > 0 else math.inf


def _hypercharge(file: SlhaFile, block: Block, generator: str) -> None:
    given = block.entries.get((1,), 0)
    expected = _running(_HYPERCHARGE, _HYPERCHARGE_SLOPE, block.scale or _Z_MASS)
    if given > expected * math.sqrt(_GUT):
        message = f"GAUGE 1{_at(block)} looks GUT-normalised, where the accord asks for g'"
        if "spheno" in generator or "nmssmtools" in generator:
            block.entries[1,] = given / _GUT
            message += "; it is converted"
        file.warn(message)


def _strong_coupling(file: SlhaFile, block: Block) -> None:
    scale, given = block.scale or _Z_MASS, block.entries.get((3,), 0)
    if 3 * _Z_MASS < scale < 1e5 and 1.02 * _running(_STRONG, _STRONG_SLOPE, scale) < given < 1.3:
        file.warn(f"GAUGE{_at(block)} seems to hold the couplings at MZ (g3 = {given:.4g})")


def _squared_masses(file: SlhaFile, block: Block) -> None:
    if (block.scale or 0) > 1e10:
        for index in block.entries.keys() & {(i,) for i in _SFERMIONS}:
            value = block.entries[index]
            block.entries[index] = math.copysign(math.sqrt(abs(value)), value)
        file.warn(f"MSOFT 31-49{_at(block)} are squares, not roots; they are converted")


def _pole_mass(file: SlhaFile) -> None:
    rows = [row for masses in file.named("MASS") for row in masses.rows() if row[:-1] == ["36"]]
    try:
        pole = float(rows[0][-1]) if rows else 0
    except ValueError:
        return
    for block in file.named("HMIX"):
        running = block.entries.get((4,), 0)
        if running > 0 and math.isclose(math.sqrt(running), pole, rel_tol=1e-6):
            file.warn(f"HMIX 4{_at(block)} is the squared pole mass, not the running one")


def _zero_yukawas(file: SlhaFile, block: Block, trilinear: str) -> None:
    beside = file.entries(trilinear, block.scale) or {}
    if any(y == 0 and len(set(i)) == 1 and beside.get(i) for i, y in block.entries.items()):
        file.warn(
            f"{block.name}{_at(block)} has zeros beside non-zero entries of {trilinear}; "
            "what divides by them has no value"
        )
