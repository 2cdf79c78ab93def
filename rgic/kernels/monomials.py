"""Enumerate the monomials of an ansatz whose grade lies in one class."""

import numpy as np

from rgic.kernels.base import Hashes, Ints, grown, helper, kernel


@helper
def _lowest(grade: np.uint64, letter: int, chosen: Ints, depth: int, images: Hashes) -> bool:
    for k in range(images.shape[1]):
        image = images[letter, k]
        for d in range(depth):
            image += images[chosen[d], k]
        if image < grade:
            return False
    return True


@kernel("(i8[], i8[], u8[], u8[:,], i8[], i8[], i8[], u8, u8)")
def enumerate_monomials(
    variable: Ints,
    degree: Ints,
    grade: Hashes,
    images: Hashes,
    by_class: Ints,
    class_starts: Ints,
    bounds: Ints,
    target: np.uint64,
    mask: np.uint64,
) -> Ints:
    """Return the monomials whose grade agrees with `target` on the bits of `mask`.

    A letter is a power of a variable; the first four arrays describe the letters, sorted by
    variable. A monomial is a row of bounds[0] letters of increasing variable, padded with -1.
    Its degree is at most bounds[1], unless it has at most bounds[2] letters. Grades add modulo
    2^64, and a monomial is left out if its grade by any column of `images` is below its own.

    by_class[class_starts[c]:class_starts[c + 1]] are the letters, last variable first, whose
    grade ends in the bits of c; `mask` must cover those bits. The last letter is looked up
    there, so the cost is that of the shorter monomials, plus the output.
    """
    width, most, exempt = bounds[0], bounds[1], bounds[2]
    low = np.uint64(class_starts.size - 2)
    out, used = np.empty(1024, np.int64), 0
    chosen = np.full(width, -1, np.int64)
    depth, size, own = 0, 0, np.uint64(0)
    while True:
        last = variable[chosen[depth - 1]] if depth else -1
        wanted = np.int64((target - own) & low)
        for s in range(class_starts[wanted], class_starts[wanted + 1]):
            letter = by_class[s]
            if variable[letter] <= last:
                break
            total = own + grade[letter]
            fits = depth < exempt or size + degree[letter] <= most
            if (
                fits
                and not (total ^ target) & mask
                and _lowest(total, letter, chosen, depth, images)
            ):
                if used + width > out.size:
                    out = grown(out, used + width)
                for k in range(width):
                    out[used + k] = chosen[k] if k < depth else letter if k == depth else -1
                used += width
        # Step to the next prefix: a longer one if there is room, else the next of this length.
        letter = chosen[depth - 1] + 1 if depth else 0
        while True:
            last = variable[chosen[depth - 1]] if depth else -1
            room = most - size - 1 if depth + 2 > exempt else 1 << 60
            if depth + 1 == width or room < 1:
                letter = variable.size
            while letter < variable.size and (variable[letter] <= last or degree[letter] > room):
                letter += 1
            if letter < variable.size:
                break
            if depth == 0:
                return out[:used].reshape(-1, width)
            depth -= 1
            letter = chosen[depth]
            size, own = size - degree[letter], own - grade[letter]
            letter += 1
        chosen[depth] = letter
        depth += 1
        size, own = size + degree[letter], own + grade[letter]
