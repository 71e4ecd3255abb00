"""Random programs and numbers give the same on every engine. `fuzz.py` does the same for longer."""

import os
import random
import re
import select
import signal

import pytest
from generators.counted import generate_counted
from generators.effects import generate_effects
from generators.general import generate, generate_endless
from generators.integers import generate_integers
from generators.linked import generate_linked
from generators.loops import generate_loop
from generators.recursions import generate_recursions
from generators.state import generate_stateful
from generators.tables import generate_tables
from harness import HAS_CC, cached_run, command, needs_cc, needs_posix, read_until, run
from hypothesis import given, settings
from hypothesis import strategies as st
from pass_counts import PassCounts
from ways import WAYS, compare, computes_something

import fxjit
from fxjit.cli import run_command
from fxjit.core.literals import spell_number
from fxjit.core.system import IS_WINDOWS


@settings(max_examples=25)
@given(st.randoms(use_true_random=False).map(generate))
def test_the_engines_agree(source):
    expected, differences = compare(source)
    assert not differences, expected


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("generator", [generate_counted, generate_tables])
@pytest.mark.sampled
def test_a_loop_with_a_main_loop(generator, seed):
    expected, differences = compare(generator(random.Random(seed)))
    assert expected.code == 0
    assert not differences, expected


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.sampled
def test_a_state_threaded_through_recursion(seed):
    expected, differences = compare(generate_stateful(random.Random(seed)))
    assert expected.code == 0
    assert not differences, expected


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.sampled
def test_linked_structures_that_are_rebuilt(seed):
    expected, differences = compare(generate_linked(random.Random(seed)))
    assert expected.code == 0
    assert not differences, expected


@pytest.mark.parametrize("seed", range(6))
def test_recursions_and_reductions_that_are_split(seed):
    expected, differences = compare(generate_recursions(random.Random(seed)), ["unoptimised"])
    assert expected.code == 0
    assert not differences, expected


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.sampled
def test_loops_over_exact_integers_and_bytes(seed):
    expected, differences = compare(generate_integers(random.Random(seed)))
    assert expected.code == 0
    assert not differences, expected


@pytest.mark.parametrize("seed", range(len(WAYS)))
@pytest.mark.parametrize("generator", [generate_loop, generate_effects])
@pytest.mark.sampled
def test_loops_with_errors_and_hidden_effects_in_each_way(generator, seed):
    way = [*WAYS][seed]
    if way == "built" and not HAS_CC:
        pytest.skip("build links with a C compiler")
    if way == "edited" and IS_WINDOWS:
        pytest.skip("an earlier version may never end, and without fork the harness cannot stop it")
    expected, differences = compare(generator(random.Random(seed)), [way])
    assert expected.code == 0
    assert not differences, expected


def test_the_fuzzer_counts_only_the_passes_that_change_something(monkeypatch):
    counts = PassCounts(monkeypatch.setattr)
    run('f: ?(v){tabulate(len(v)-1,?(v,k){at(v,k)+at(v,k+1)}(v))}; f(repeat(.5,num("9")))', "-O0")
    changed = {name for name, count in counts.by_name().items() if count}
    assert {"specialisation", "invariant-motion", "loop-versioning"} <= changed
    assert changed.isdisjoint(["fusion", "reuse", "if-conversion"])


def test_the_main_loop_of_a_stencil_is_vectorised():
    source = (
        "f: ?(v,w,k){k<1|(k+1>=len(v)): 0, at(v,k-1)+at(w,k+1)};"
        'g: ?(v,w){tabulate(len(v),f(v,w))}; g(repeat(.5,num("9")),repeat(.5,num("8")))'
    )
    assert " x double>" in run(source, "--emit-llvm", "--only", "f").out
    assert " x double>" not in run(source, "--emit-llvm", "--only", "f", "--pass", "loop-versioning=off").out


def test_the_booleans_of_a_search_are_one_branch():
    source = (
        "f: ?(a,b,n,c,i){i>=n: 0, at(a,i)&at(b,c+i)&at(b,c-i+n): f(a,b,n,c+1,0)+1, f(a,b,n,c,i+1)};"
        '?(n){f(repeat(n<0,n),repeat(n>0,3*n),n,0,0)}(floor(num("4")))'
    )
    assert re.search(r"br i1 .*!unpredictable", run(source, "--emit-llvm", "-O0").out)


def test_a_walk_down_a_list_tests_a_cell_and_its_mark_as_one():
    source = (
        'make: ?(n){n=0: nil{}, cell{n:1,next:make(n-1)}}; depth: ?(x,n){type(x)="nil": n, depth(x.next,n+x.n)};'
        'depth(make(num("6")),0)'
    )
    tests = re.findall(r"= (has_\w*kind|is_regular) \S+ @cell", run(source, "--emit-core", "--only", "depth").out)
    assert tests == ["has_regular_kind"]


def test_an_element_may_be_replaced_by_a_member_of_its_own():
    source = (
        "mk: ?(n){n=0: floor{}, disk{below:mk(n-1)}}; down: ?(ps,i){set(ps,0,head(ps).below)};"
        'for(0,floor(num("2")),tabulate(1,?(i){mk(i+3)}),down)'
    )
    assert run(source, "-O3", "--pass", "reuse=off") == (0, "{disk{below:floor{}}}\n", "")


def test_a_loop_that_fills_one_list_from_another_tests_for_no_overlap():
    source = 'f: ?(v){tabulate(len(v)-2,?(v,k){at(v,k)+at(v,k+1)+at(v,k+2)}(v))}; f(repeat(.5,num("9")))'
    listing = run(source, "--emit-llvm", "--only", "f").out
    assert " x double>" in listing
    assert "memcheck" not in listing


def test_a_walk_down_a_linked_structure_looks_at_no_tags_of_its_members():
    source = (
        'make: ?(n){n=0: nil{}, cell{next:make(n-1)}}; depth: ?(x,n){type(x)="nil": n, depth(x.next.next,n+2)};'
        'depth(make(num("6")),0)'
    )
    listing = run(source, "--emit-llvm", "--only", "depth").out
    of_tags = set(re.findall(r"(%\S+) = icmp u.. i64 %\S+, -112589990684262[45]", listing))
    assert len(of_tags.difference(re.findall(r"llvm.assume\(i1 (%\S+)\)", listing))) == 1  # That of the parameter.
    assert run(source, "-O3").out == "6\n"


def test_an_object_that_is_read_before_it_leaves_its_list_is_rebuilt_in_place():
    source = (
        "step: ?(ts,i){t: at(ts,mod(i,3)); t.idle|(len(t.queue)=0): ts,"
        " set(ts,mod(i,3),t.{queue:tail(t.queue),idle:len(t.queue)=1})};"
        'for(0,num("7"),tabulate(3,?(i){task{queue:repeat("x",i+1),idle:_false}}),step)'
    )
    listing = run(source, "--emit-core", "--only", "step").out
    assert "recycled" in listing
    assert "new_object" not in listing
    assert run(source, "-O3") == run(source, "--interpret")


def test_the_terms_of_a_sum_are_vectorised_and_added_in_order():
    source = (
        "f: ?(v,k,total,i){total+(at(v,i)/((i+k)*(i+k+1)+.5))};"
        'g: ?(v,k){for(0,len(v),.1,f(v,k))}; g(tabulate(num("203"),?(i){(-10)^mod(i*i,17)+.5}),floor(num("3")))'
    )
    assert re.search(r"fdiv <(vscale x )?\d+ x double>", run(source, "--emit-llvm", "--only", "f").out)
    total = 0.1
    for i in range(203):
        total += ((-10) ** (i * i % 17) + 0.5) / ((i + 3) * (i + 4) + 0.5)
    assert run(source, "-O3").out == run(source, "--interpret").out == spell_number(total) + "\n"


def test_the_members_of_rows_are_not_gathered():
    source = 'f: ?(ps){fold(ps,.1,?(s,p){s+(p.x*p.y/p.m)})}; f(tabulate(num("99"),?(i){p{x:i/3,y:i/7,m:i+.5}}))'
    listing = run(source, "--emit-asm", "--only", "user").out
    assert "div" in listing
    assert "gather" not in listing


def assert_never_ends(start):
    """A program that ends wrongly does so at once, so a short wait shows it. A slow machine cannot fail this."""
    reader, writer = os.pipe()
    if not (child := os.fork()):
        try:
            os.dup2(writer, 2)
            start()
        finally:
            os._exit(0)
    os.close(writer)
    try:
        read_until(reader, b"ready")
        assert not select.select([reader], [], [], 0.1)[0]
    finally:
        os.kill(child, signal.SIGKILL)
        os.waitpid(child, 0)
        os.close(reader)


@pytest.mark.parametrize("seed", range(30))
@needs_posix
@pytest.mark.sampled
def test_a_program_that_never_ends(seed):
    source = generate_endless(random.Random(seed))
    for engine in ("--interpret", f"-O{seed % 3}", "-O3"):
        assert_never_ends(lambda engine=engine: run_command(["--no-cache", engine, "-e", source]))


@needs_cc
@needs_posix
def test_an_executable_and_a_call_from_python_that_never_end(tmp_path):
    source = 'f: ?(x){x=0: "done", f(x-2)}; fputs("stderr","ready"); f(1.5)'
    assert command("build", "-e", source, "-o", tmp_path / "app").code == 0
    assert_never_ends(lambda: os.execl(tmp_path / "app", "app"))
    function = fxjit.compile(source).f
    assert function(4.0) == "done"
    assert_never_ends(lambda: (os.write(2, b"ready"), function(1.5)))


def test_most_programs_compute_something():
    outcomes = [run(generate(random.Random(seed)), "--interpret", timeout=10) for seed in range(40)]
    assert sum(map(computes_something, outcomes)) >= 32


@settings(max_examples=10)
@given(st.lists(st.floats(), min_size=100, max_size=100))
def test_numbers_print_and_read_back(numbers):
    numbers += [2.0**power for power in range(-1074, 1024, 7)]
    spellings = [spell_number(number) for number in numbers]
    assert all(float(text.replace("_", "")) == x or x != x for text, x in zip(spellings, numbers, strict=True))
    given_text = "\n".join(repr(number).replace("nan", "_nan").replace("inf", "_inf") for number in numbers)
    assert cached_run("each(lines(gets), compose(print,num))", "-O0", stdin=given_text).out.split() == spellings


@settings(max_examples=6)
@given(
    st.lists(
        st.floats() | st.integers(-(2**54), 2**54).map(float) | st.integers(-9, 64).map(float), min_size=24, max_size=24
    )
)
def test_arithmetic_has_the_same_bits(numbers):
    source = f"""xs: map(words("{" ".join(map(spell_number, numbers))}"), num);
        all: ?(a,b){{{{a^b, 8^a, a^-1, a^0.5, 1/mod(a,b), div(a,b), atan2(a,b),
            shl(a,b), shr(a,b), bit_xor(a,b), a*b+a}}}};
        map(xs, ?(a){{{{map(xs,all(a)), 1/round(a), exp(a), log(a), sin(a), tan(a), acos(a), fixed(a,3)}}}})"""
    expected, differences = compare(source)
    assert expected.code == 0
    assert not differences
