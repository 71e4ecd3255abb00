"""No small program makes the compiler do much work. That is counted here, in what it writes, and not timed."""

import random

import pytest
from generators.doubling import SHAPES
from harness import run
from ways import compare

from fxjit.core.depth import deep_recursion
from fxjit.frontend.fx.loader import load_program
from fxjit.frontend.reading import decode
from fxjit.specialize.evaluator import clones, control_flow
from fxjit.specialize.pipeline import specialise
from fxjit.specialize.profile import NO_PROFILE
from fxjit.specialize.target import Target

SUMS = "f: ?(xs,i){at(xs,i)*at(xs,i+1)+i}; g: ?(n){for(0,n,0,?(a,i){a+f({1,2,3},mod(i,2))})}; tabulate(9,g)"


def size_of(source):
    with deep_recursion():
        routines = specialise(load_program(decode("test", source.encode())), NO_PROFILE, Target())
    return sum(len(routine.nodes()) for routine in routines.specialised)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("shape", SHAPES, ids=lambda shape: shape.__name__)
@pytest.mark.sampled
def test_what_doubles_in_the_program_does_not_in_the_compiler(shape, seed, monkeypatch):
    monkeypatch.setenv("FXJIT_VERIFY", "")
    short, long = (size_of(shape(random.Random(seed), n)) for n in (24, 48))
    assert long < 4 * short + 2000
    expected, differences = compare(shape(random.Random(seed), 9), ["optimised"])
    assert expected.code == 0
    assert not differences


@pytest.mark.parametrize("limit", [(control_flow, "LARGEST_CLONE", 9), (clones, "ALLOWANCE_PER_POINT", -10_000)])
def test_generic_code_takes_over_when_a_budget_runs_out(limit, monkeypatch):
    whole = size_of(SUMS)
    monkeypatch.setattr(*limit)
    assert size_of(SUMS) < whole
    assert run(SUMS, "-O3") == run(SUMS, "--interpret")
