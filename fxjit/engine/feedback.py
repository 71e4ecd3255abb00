"""Reads how often a module's guards have failed, from its `Guards` (see `runtime/run/program.py`)."""

import ctypes
import os

from fxjit.core.advice import MOST_ROUNDS, Advice, revised

_INT = ctypes.c_int64


class Tutor:
    """Turns the failures of one program's modules, as they are reported, into ever more advice."""

    def __init__(self) -> None:
        self.advice: Advice = frozenset()
        self._rounds: dict[object, int] = {}

    def learns_from(self, guards: int, subject: object = None) -> bool:
        """Whether there is something new, so that it is worth compiling the subject again."""
        remedies, taken = (_INT * 2).from_address(guards)[1], advice_taken(guards)
        self.advice = revised(self.advice | taken, zip(_lines(remedies), failure_counts(guards), strict=True))
        self._rounds[subject] = self._rounds.get(subject, 0) + 1
        return self.advice != taken and self._rounds[subject] <= MOST_ROUNDS


def guards_of(program: int) -> int:
    return int((_INT * 3).from_address(program)[2])


def advice_taken(guards: int) -> Advice:
    return frozenset(_lines((_INT * 3).from_address(guards)[2]))


def failure_counts(guards: int) -> list[int]:
    return list((_INT * (5 + _INT.from_address(guards).value)).from_address(guards)[5:])


def _lines(address: int) -> list[str]:
    return os.fsdecode(ctypes.string_at(address)).split("\n")[:-1]
