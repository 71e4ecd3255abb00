"""Only what may run often goes through LLVM's optimiser, and the modules of a program link as one."""

import re

import pytest
from harness import command, run

from fxjit.codegen.numbering import Numbering
from fxjit.codegen.piecewise import PieceData, PieceWriter
from fxjit.core.depth import deep_recursion
from fxjit.engine.compiling import runtime
from fxjit.frontend.fx.loader import load_program
from fxjit.frontend.reading import decode
from fxjit.specialize.evaluator.legacy import Legacy
from fxjit.specialize.pipeline import specialise
from fxjit.specialize.profile import NO_PROFILE
from fxjit.specialize.target import Target

LOOP = "leaf: ?(x){x*x+1}; loop: ?(n,a){n=0: a, loop(n-1,n+leaf(a))};"
DOUBLING = "".join(f"f{n}: ?(x){{f{n + 1}(x)+f{n + 1}(x+1)}};" for n in range(9)) + "f9: ?(x){x}; f0(clock(0))"


def users_functions_by_tier(source):
    with deep_recursion():
        routines = specialise(load_program(decode("test", source.encode())), NO_PROFILE, Target(level=0), Legacy())
    writer = PieceWriter(PieceData(routines.unit(), runtime(True).constants, Numbering()), runtime(True), "")
    modules = writer.modules(routines.first_routines(), ())
    tiers = ["".join(each.text for each in modules if each.is_optimised == wanted) for wanted in (True, False)]
    assert " optnone " not in tiers[0]
    return [set(re.findall(r'^define [^@]*@"(\w+)\([^"]*"', text, re.MULTILINE)) for text in tiers]


@pytest.mark.parametrize(
    ("source", "optimised", "quick"),
    [
        (LOOP + "report: ?(n){loop(n,0)+1}; main: ?(args){report(len(args))+1}", {"leaf", "loop"}, {"report"}),
        (LOOP + "leaf(clock(0))+loop(3,0)", {"leaf", "loop"}, set()),
        ("half: ?(x){x/2}; pick: ?(fs){at(fs,0)(3)}; half(clock(0))+pick(repeat(half,99))", {"half"}, {"pick"}),
        (DOUBLING, {"f7", "f8", "f9"}, {f"f{n}" for n in range(7)}),
    ],
    ids=["around a loop", "also called in a loop", "also a value", "called often without a loop"],
)
def test_what_may_run_often_is_optimised(source, optimised, quick):
    assert users_functions_by_tier(source) == [optimised, quick]


@pytest.mark.parametrize("words", [[], ["--no-cache"]], ids=["ld", "JIT"])
def test_names_that_cross_between_the_tiers_meet_none_outside(words):
    source = """
      memcpy: ?(n){for(0,n,"",?(text,i){text+"index out of range"})}; error: ?(n){{at({},n), {1,2,3}, memcpy}};
      write: ?(n){n<1: len(memcpy(2)), write(n-1)+1};
      len(error(1)); write(3); fold({write,write},0,?(a,f){a+f(1)}); at({},write(1))
    """
    assert command("-O3", *words, "-e", source) == run(source, "--interpret")
    assert run(source, "--interpret").out == "3\n39\n74\n"
