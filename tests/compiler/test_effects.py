"""The analysis of effects: safe by default, and yet exact enough not to stand in the optimiser's way."""

import pytest

from fxjit.core.depth import deep_recursion
from fxjit.core.source import Source
from fxjit.frontend.fx.loader import load_program
from fxjit.specialize.analysis.effects import Effect
from fxjit.specialize.analysis.flats import Flats

LOUD = """
v<v: ?(a,b){right(puts("<"),a.x<b.x)}; v+v: ?(a,b){right(puts("+"),a)}; v*_num: ?(a,k){right(puts("*"),a)};
curried: ?(a){?(a,x){right(puts("c"),a+x)}(a)}; quiet: ?(a){?(a,x){{a,x}}(a)};
"""
VECTORS = "vec+vec: ?(a,b){vec{x:a.x+b.x}}; vec<vec: ?(a,b){a.x<b.x}; -vec: ?(a){vec{x:-a.x}};"


def effect_of(body, definitions=""):
    """Of a function of x and y, of which nothing is known."""
    with deep_recursion():
        program = load_program(Source("effects", f"{definitions} f: ?(x,y){{{body}}}; f"))
        return Flats(program).effects.of_function(program.names["f"].function)


@pytest.mark.parametrize(
    "body",
    [
        *["x>y", "x=y", "x/=y", "x>=y", "{x}<{y}", "min(x,y)", "maximum(x)", "sum(x)", "sort_by(x,id)", "x+y"],
        *["fold(x,0,curried)", "flip(curried,1,2)", "scan(x,0,curried)", "id(curried)(1,2)", "x(y)", "map(x,y)"],
        *["head(x)(y)", "clock(0)", "exit(0)", "gets"],
    ],
)
def test_an_effect_is_found_wherever_it_hides(body):
    assert Effect.ORDERED in effect_of(body, LOUD)


@pytest.mark.parametrize(
    "body",
    [
        *["at(x,y)", "set(x,y,0)", "len(x)+1", "mod(x,y)", "div(x,y)", "range(x,y)", "get(x,y)", "push(x,y)"],
        *[
            "map(x,abs)",
            "filter(x,is_err)",
            "tabulate(3,repeat(x))",
            "fold(x,0,quiet)",
            "zip(x,y)",
            "{puts,curried(1)}",
        ],
    ],
)
def test_the_library_s_own_arithmetic_is_no_use_of_the_user_s_operators(body):
    assert effect_of(body, LOUD) == Effect.NONE


@pytest.mark.parametrize("body", ["x+y", "x=y", "{x}<{y}", "sum(x)", "sort(x,min)", "to_json(x)", "x>=-y"])
def test_an_operator_on_members_ends(body):
    assert effect_of(body, VECTORS) == Effect.NONE


@pytest.mark.parametrize(
    ("body", "definitions"),
    [
        ("x<y", "v<v: ?(a,b){a>b};"),
        ("x<y", "v<v: ?(a,b){w{p:a,q:b}}; -w: ?(w){w.p>=w.q};"),
        ("x+y", "v+v: ?(a,b){sum({a,b})};"),
        ("x<y", "v<v: min;"),
        ("x+y", "_err+_err: ?(a,b){a.x+b.x};"),
        ("for(0,x,0,left)", ""),
        ("while(x,is_err,id)", ""),
        ("map(x,f(y))", ""),
    ],
)
def test_a_cycle_may_not_end(body, definitions):
    assert Effect.MAY_NOT_END in effect_of(body, definitions)
