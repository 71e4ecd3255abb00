"""A long sum of doubles is vectorised, and must still round as the sum from the left does."""

import math
import operator
import random
from array import array
from functools import reduce

import pytest

import fxjit

ULP = 2.0**-52
TERMS = {
    "fractions": lambda r, i: r.random(),
    "negative": lambda r, i: -r.random(),
    "about zero": lambda r, i: r.gauss(0, 1),
    "of all sizes": lambda r, i: r.gauss(0, 1) * 10.0 ** r.randint(-12, 12),
    "with ties": lambda r, i: r.randint(-3, 9) * ULP / 2 if i else 1.5,
    "with a rare tie": lambda r, i: (r.randint(0, 9) + 0.5 * (r.random() < 0.004)) * ULP if i else 1.5,
    "up past a power of two": lambda r, i: r.uniform(-2, 3) * ULP if i else 2 - 200 * ULP,
    "down past a power of two": lambda r, i: r.uniform(-3, 2) * ULP if i else 1 + 200 * ULP,
    "past one and back": lambda r, i: (1 if i // 20 % 2 else -1) * r.uniform(4, 5) * ULP if i else -2 + 60 * ULP,
    "cancelling": lambda r, i: r.choice([1e17, -1e17]) if r.random() < 0.003 else r.random(),
    "tiny": lambda r, i: r.uniform(-1, 2) * 2.0 ** -r.choice([975, 1020, 1070]),
    "subnormal": lambda r, i: r.randint(-2, 9) * 5e-324,
    "overflowing": lambda r, i: r.random() * 4e305,
    "not finite": lambda r, i: r.choice([math.inf, -math.inf, math.nan]) if r.random() < 0.001 else r.random(),
    "negative zeros": lambda r, i: -0.0,
}


@pytest.fixture(scope="module")
def program():
    return fxjit.compile("total: ?(xs){sum(xs)}")


@pytest.mark.parametrize("name", TERMS)
def test_it_has_the_bits_of_the_sum_from_the_left(program, name):
    for seed, count in enumerate([255, 256, 257, *range(300, 3000, 67), 30_000]):
        source = random.Random(seed)
        terms = [TERMS[name](source, index) for index in range(count)]
        expected = reduce(operator.add, terms).hex()
        assert (program.total(terms).hex(), program.total(array("d", terms)).hex()) == (expected, expected), count


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_a_very_long_sum_of_whole_numbers_is_the_same_on_any_number_of_threads(threads):
    numpy = pytest.importorskip("numpy")
    source = "total: ?(xs){sum(xs)}; doubled: ?(xs){sum(map(xs, ?(x){x+x}))+sum(xs)}"
    program, small = fxjit.compile(source, threads=threads), numpy.random.default_rng(1).integers(-999, 9999, 3_000_001)
    late_giant, past_exact = small.copy(), numpy.full(7_000_003, 2**31 - 1)
    late_giant[-70_000] = 2**60
    for wholes in (small, small[:900_001], small.astype("i4"), late_giant, late_giant[::-1].copy(), past_exact):
        assert program.total(wholes) == numpy.cumsum(wholes, dtype=float)[-1]
    assert program.doubled(small) == 3 * small.sum()  # The team goes from one kind of work to the other.
    assert program.total(small) == small.sum()
