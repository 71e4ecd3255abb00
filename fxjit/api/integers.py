"""Integers past 2^53 between Python and their limbs or halves."""

from fxjit.core.literals import BIG, Shape

LIMB_BASE = 10**7


class Wrapping:
    """Its low 32 bits go in as a wrapping integer."""

    def __init__(self, whole: int) -> None:
        self.whole = whole


class WideInteger(int):
    """A `big` or a `u64` that a function holds, and that must go back as what it was."""

    shape: Shape

    def parts(self) -> list[object]:
        if self.shape == BIG:
            return [-1 if self < 0 else 1, limbs_of(abs(self))]
        return [Wrapping(int(self) >> 32), Wrapping(int(self))]


def integer_of(shape: Shape, first: float, second: float | list[float], may_go_back: bool) -> int:
    if isinstance(second, int | float):
        value = int(first) % 2**32 << 32 | int(second) % 2**32
    else:
        value = int(first) * magnitude_of([*second])
    if may_go_back:
        value = WideInteger(value)
        value.shape = shape
    return value


def limbs_of(magnitude: int, count: int = 0) -> list[int]:
    """By halves, as is the way back: a limb at a time would be quadratic with a far larger constant."""
    if not count:
        found = limbs_of(magnitude, magnitude.bit_length() // 23 + 1)
        while found and not found[-1]:
            found.pop()
        return found
    if count == 1:
        return [magnitude]
    high, low = divmod(magnitude, LIMB_BASE ** (count // 2))
    return limbs_of(low, count // 2) + limbs_of(high, count - count // 2)


def magnitude_of(limbs: list[float]) -> int:
    half = len(limbs) // 2
    return magnitude_of(limbs[half:]) * int(LIMB_BASE**half) + magnitude_of(limbs[:half]) if half else int(sum(limbs))
