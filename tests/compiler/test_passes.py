"""Each optional pass fires on several spellings of its pattern: the code has less of something than with the pass off.

Each program is also compared with the interpreter. Its function `f` is the one that is looked at.
"""

import re
from collections import Counter

import pytest
from harness import ROOT, run
from ways import compare

from fxjit.core import traits
from fxjit.frontend.fx.loader import load_program
from fxjit.frontend.reading import decode
from fxjit.specialize import pipeline
from fxjit.specialize.ir import nodes as ir
from fxjit.specialize.ir.graph import Graph
from fxjit.specialize.ir.operations import Does, declarations, operation
from fxjit.specialize.profile import NO_PROFILE
from fxjit.specialize.target import Switches, Target

HELPERS = """
cell: ?(t,i,j){at(at(t,i),j)};
with: ?(t,i,j,x){set(t,i,set(at(t,i),j,x))};
whole: ?(text){floor(num(text))};
reals: ?(n){tabulate(n,random(n))};
wholes: ?(n){tabulate(n,?(j){mod(j*j,11)})};
deep: ?(n){n<1|(n>3): 1, deep(n-1)+deep(n-2)};
main: ?(args){n: whole("40"); go(n, whole("2"), tabulate(n,?(n,i){reals(n)}(n)), reals(n), wholes(n))};
go: ?(n,k,t,xs,ns){%s};
"""


def program_of(spelling):
    definitions, _, call = spelling.rpartition(";")
    return HELPERS % call + definitions


def routines_of(spelling, *off):
    program = load_program(decode("test", program_of(spelling).encode()))
    found = pipeline.specialise(program, NO_PROFILE, Target(switches=Switches(off))).specialised
    return [each for each in found if each.is_repeated and "f" in [function.name for function in each.functions()]]


def census(spelling, *off):
    """What the innermost loop has, or else the whole routine but for its side exits."""
    graph = Graph(routines_of(spelling, *off)[0])
    nodes = [node for block in (graph.loops[-1].blocks if graph.loops else graph.usual) for node in block.nodes()]
    return Counter(node.name if isinstance(node, ir.Op) else type(node).__name__.lower() for node in nodes)


def agrees(spelling):
    expected, differences = compare(program_of(spelling), ["optimised"])
    return (expected.code, differences) == (0, {})


# By pass and by what it leaves less of.
FIRING = {
    ("dead-code", "add"): [
        "f: ?(xs,k,s,i){s+at(xs,floor(at(xs,i))+k+1)}; for(0,n,0,f(xs,k))",
        "f: ?(xs,s,i){unused: s+at(xs,i); i}; for(0,n,.5,f(xs))",
    ],
    ("if-conversion", "branch"): [
        "f: ?(xs,s,i){max(s,at(xs,i))}; for(0,n,0,f(xs))",
        "f: ?(ns,out,i){at(ns,i)>4: push(out,i), push(out,-1-i)}; for(0,n,{},f(ns))",
        "f: ?(ns,i,a,b){i<0: a-b, at(ns,i)<5: f(ns,i-1,a+1,b), f(ns,i-1,a,b+1)}; f(ns,n-1,0,0)",
    ],
    ("reuse", "new_object"): [
        'f: ?(x,y){type(x)="nil": y, f(x.next,link{n:1,next:y})}; f(for(0,n,nil{},?(x,i){link{n:i,next:x}}),nil{})',
        "f: ?(ps,i){set(ps,i,at(ps,i).{n:i})}; for(0,n,tabulate(n,?(i){p{n:0,s:str(i)}}),f)",
        "f: ?(ps,i){update(ps,i,?(p){p{s:p.s,n:p.n+1}})}; for(0,n,tabulate(n,?(i){p{n:0,s:str(i)}}),f)",
    ],
    ("borrowed-parameters", "retain_heap"): [
        "f: ?(xs,i){i<2: at(xs,i), f(xs,i-1)+f(xs,i-2)}; f(xs,k+3)",
        "f: ?(s,i){i<1: len(s), f(s,i-1)*len(s)}; f(str(n),k)",
    ],
    ("count-elision", "replace_word"): [
        "f: ?(t,i){set(t,i,push(at(t,i),1))}; for(0,n,t,f)",
        "f: ?(t,i){update(t,i,tail)}; for(0,n,t,f)",
        "f: ?(ps,i){set(ps,mod(i,3),link{n:i,next:at(ps,mod(i,3))})}; for(0,n,repeat(nil{},k+1),f)",
    ],
    ("invariant-motion", "items_of"): [
        "f: ?(xs,s,i){s+at(xs,i)+deep(i)}; for(0,n,0,f(xs))",
        "f: ?(xs,i){i<0: xs, f(set(xs,i,deep(at(xs,i))/3),i-1)}; f(xs,n-1)",
        "f: ?(out,i){deep(i)>1: push(out,i), out}; for(0,n,{},f)",
        "f: ?(out,i){out+chr(96+deep(i))}; for(0,n,str(k),f)",
    ],
    ("invariant-motion", "guard"): [
        "f: ?(xs,s,i){s+at(xs,i)+deep(i)}; for(0,n,0,f(xs))",
        "f: ?(ns,xs,i){i<0: 0, at(ns,i)>at(xs,deep(i)): i, f(ns,xs,i-1)}; f(ns,xs,n-1)",
    ],
    ("invariant-motion", "writable"): [
        "f: ?(xs,i){set(xs,i,deep(i)/3)}; for(0,n,xs,f)",
        "f: ?(ns,i){i<1: ns, at(ns,i)>3: f(swap(ns,i,deep(i)),i-1), f(ns,i-1)}; f(ns,n-1)",
    ],
    ("invariant-motion", "unsigned_remainder"): [
        "f: ?(m,s,i){s+mod(i*7,m)+deep(i)}; for(0,n,0,f(n))",
        'm: whole("17"); f: ?(s,i){s+mod(i*7,m)+deep(i)}; for(0,n,0,f)',
        "f: ?(xs,i,s){i<0: s, f(xs,i-1,s+at(xs,mod(i*7,len(xs)))+deep(s))}; f(xs,n,0)",
    ],
    ("redundancy", "guard"): [
        "f: ?(ns,i){i=0: ns, set(f(set(ns,i,i),i-1),0,i)}; f(ns,k)",
        "f: ?(t,s,i){s+cell(t,i,deep(i))}; for(0,n,0,f(t))",
        "f: ?(ps,s,i){s+at(ps,i).n+deep(i)}; for(0,n,0,f(pop(tabulate(n+1,?(i){p{n:i,s:str(i)}}))))",
    ],
}


@pytest.mark.parametrize(
    ("name", "spared", "spelling"),
    [(name, spared, each) for (name, spared), spellings in FIRING.items() for each in spellings],
)
def test_a_pass_fires(name, spared, spelling):
    later = ["loop-versioning", *["redundancy"] * (name != "redundancy")]
    assert census(spelling, *later)[spared] < census(spelling, name, *later)[spared]
    assert agrees(spelling)


MAIN_LOOPS = {
    "counting up": "f: ?(xs,i){set(xs,i,at(xs,i)*.5)}; for(0,n,xs,f)",
    "testing only kinds": "f: ?(x){sqrt(x)*x+1}; map(t,?(row){map(row,f)})",
    "counting down": "f: ?(xs,i){i<0: xs, f(set(xs,i,at(xs,i)*.5),i-1)}; f(xs,n-1)",
    "by three, to an end": "f: ?(xs,n,i){i=n: xs, f(set(xs,i,at(xs,i-1)*.5),n,i+3)}; f(xs,n,1)",
    "with split clauses": "f: ?(xs,n,i){i=0: 0, i+1>=n: 1, at(xs,i-1)+at(xs,i+1)}; tabulate(n,f(xs,n))",
    "by a multiple": "f: ?(xs,i){at(xs,2*i)+at(xs,2*i+1)}; tabulate(div(n,2),f(xs))",
    "clamped": "f: ?(t,n,i,j){cell(t,max(i-1,0),min(j+1,n-1))}; tabulate(n,f(t,n,k))",
    "wrapping round": "f: ?(t,n,i,j){cell(t,mod(i-1,n),mod(j-1,n))+cell(t,i,mod(j+1,n))}; tabulate(n,f(t,n,k))",
    "reading rows": "f: ?(t,i,j){cell(t,i,j)*cell(t,i+1,j)}; tabulate(n,f(t,k))",
    "storing a row": "f: ?(i,t,j){with(t,i,j,cell(t,i,j)*.5)}; for(0,n,t,f(k))",
    "updating a row": "f: ?(i,t,j){update(t,i,?(j,row){set(row,j,at(row,j)*.5)}(j))}; for(0,n,t,f(k))",
    "beside another row": "f: ?(i,k,t,j){with(t,i,j,cell(t,i,j)+cell(t,k,j))}; for(0,n,for(0,n,t,f(k,k)),f(k,n-1))",
    "beside a fixed element": "f: ?(i,k,t,j){with(t,i,j,min(cell(t,i,j),cell(t,i,k)*.5))}; for(0,n,t,f(k,n-9))",
    "three deep": "f: ?(i,c,j){set(c,i,with(at(c,i),i,j,j/3))}; at(for(0,n,repeat(t,k+1),f(k)),k)",
    "in 32 bits": "f: ?(ns,i){i<1: ns, f(set(ns,i,at(ns,i)+at(ns,i-1)),i-1)}; f(ns,n-1)",
    "past 32 bits": "f: ?(ns,i){set(ns,i,at(ns,i-1)+at(ns,i)+99999999)}; for(1,n,ns,f)",
    "summing integers": "f: ?(ns,s,i){s+at(ns,i)}; at(xs,mod(for(0,n,0,f(ns)),n))",
    "pushing twice": "f: ?(xs,out,i){push(push(out,at(xs,i)),.5)}; for(0,n,{},f(xs))",
    "pushing some": "f: ?(xs,out,i){at(xs,i)>.5: push(out,at(xs,i)), out}; for(0,n,{},f(xs))",
    "appending": 'f: ?(s,out,i){out+at(s,i)+"."}; for(0,n,"",f(show(xs)))',
}


@pytest.mark.parametrize("what", MAIN_LOOPS)
def test_a_main_loop_has_no_guard_and_reads_no_row(what):
    main, original = census(MAIN_LOOPS[what]), census(MAIN_LOOPS[what], "loop-versioning")
    assert main["guard"] == main["word_at"] == main["writable"] == main["exchange_word"] == 0 < original["guard"]
    assert agrees(MAIN_LOOPS[what])


def test_a_walk_down_a_column_keeps_only_the_tests_of_its_row():
    spelling = "f: ?(t,k,s,i){s+(cell(t,k,i)*cell(t,i,k))}; for(0,n,0,f(t,k))"
    assert (census(spelling)["word_at"], census(spelling, "loop-versioning")["word_at"]) == (1, 2)
    assert agrees(spelling)


@pytest.mark.parametrize(
    "spelling",
    [
        "f: ?(xs,s,i){s+sum(map({i,at(xs,i),3},sqrt))}; for(0,n,0,f(xs))",
        "f: ?(k,p){map(p,?(k,x){x*k}(k))}; map(tabulate(n,?(i){{i/2,i/3}}),f(k))",
        "f: ?(p,i){map(p,?(x){x*.5+1})}; for(0,n,{.1,.2,.3,.4},f)",
    ],
)
def test_a_map_over_a_short_list_makes_none(spelling):
    assert census(spelling).keys().isdisjoint(["blank", "blank_of", "list_of_words", "invoke"])
    assert agrees(spelling)


@pytest.mark.parametrize(
    "spelling",
    ["f: ?(n,s,i){s+for(0,n,0,?(i,s,j){s+(i*j)}(i))}; for(0,n,0,f(n))", "f: ?(s,row){s+sum(tail(row))}; fold(t,0,f)"],
)
def test_a_small_loop_goes_into_the_one_around_it(spelling):
    def inner_loops(*off):
        return [call for each in routines_of(spelling, *off) for call in each.calls() if call.callee.is_inner_loop]

    assert inner_loops()
    assert not inner_loops("inner-loops")


@pytest.mark.parametrize("call", ["report(clock(0))", "first: report(clock(0)); first+report(3)"])
def test_what_runs_a_few_times_is_not_optimised(call):
    source = f"report: ?(n){{n>9: for(0,n,0,max), n/2}}; {call}"
    program = load_program(decode("test", source.encode()))
    for off in ((), ["seldom-run"]):
        routines = pipeline.specialise(program, NO_PROFILE, Target(switches=Switches(off))).specialised
        assert {each.is_seldom_run for each in routines if each.name.startswith("report")} == {not off}
        assert not any(each.is_seldom_run for each in routines if each.comes_round)


def test_every_optional_pass_is_shown_to_fire():
    shown = {name for name, _ in FIRING} | {"loop-versioning", "inner-loops", "seldom-run", "readers"}
    assert shown == {each.name for each in pipeline.PASSES if each.is_optional}


@pytest.mark.parametrize(("leaf", "is_reader"), [("at(xs,i)", True), ("len(str(at(xs,i)))", False)])
def test_a_recursion_that_only_reads_is_marked(leaf, is_reader):
    routines = routines_of(f"f: ?(xs,i){{i<2: {leaf}, f(xs,i-1)+f(xs,i-2)}}; f(xs,k+3)")
    names = {op.name for routine in routines for block in routine.blocks() for op in block.ops()}
    assert ("leave_reader" in names) == is_reader


def test_the_dominators_and_the_nest_of_a_versioned_loop():
    graph = Graph(routines_of(MAIN_LOOPS["storing a row"])[0])
    outer, entry, main = [set(each.blocks) for each in graph.loops]
    assert outer > entry > main
    for block in graph.blocks[1:]:
        reached = [graph.blocks[0]] * (graph.dominators[block] is not graph.blocks[0])
        for each in reached:
            reached += set(each.successors()).difference(reached, [graph.dominators[block]])
        assert block not in reached
    assert all(graph.dominates(loop.header, block) for loop in graph.loops for block in loop.blocks)


def test_what_declares_nothing_may_do_anything():
    assert {operation(name).does for name in ("call", "spread", "emit", "a_new_operation")} == {Does.ANYTHING}
    assert operation("blank").does > Does.VALUE == operation("same").does


def test_every_declaration_is_read_and_means_something():
    runtime = "".join(
        path.read_text(encoding="utf-8") for path in ROOT.glob("runtime/*/*.py*") if path.suffix != ".pyc"
    )
    assert len(re.findall("^@op", runtime, re.M)) == len(declarations())
    assert {name for each in declarations().values() for name in (each.unless, each.by_reciprocal)} - {""} <= {
        *declarations()
    }
    library = "".join(path.read_text(encoding="utf-8") for path in ROOT.glob("stdlib/*.fx"))
    assert len(re.findall("^//:", library, re.M)) == len(traits.declarations())
    assert {word for each in traits.declarations().values() for word in each} <= traits.MEANINGS.keys()
    assert all(map(traits.with_trait, traits.MEANINGS))


def test_a_loop_divides_exactly_by_a_reciprocal():
    source = (
        "f: ?(m,x){{mod(x,m),div(x,m),mod(x+m,m)}}; whole: ?(x){floor(x+(clock(0)*0))};"
        "edges: ?(m){flatten(map({0,m,3*m,2^52,2^53-m-9,-m,-(2^52)},?(x){range(min(x,2^53-9)-3,min(x,2^53-9)+3)}))};"
        "map({1,2,3,7,1000000007,2^32,2^32+1,2^45-1,2^52+1},?(m){map(edges(m),f(whole(m)))})"
    )
    assert compare(source)[1] == {}


def test_spare_blocks_count_against_no_limit():
    source = (
        "table: ?(width){tabulate(2000,?(width,i){repeat(i/2,width)}(width))};"
        "sum(map({1000,999,1000,998,500,1000},?(width){sum(map(table(width),last))}))"
    )
    assert run(source, "-O3", "--threads", 1, "--max-memory", 20 << 20) == (0, "5997000\n", "")


@pytest.mark.parametrize(
    "spelling",
    [
        # The program itself chooses between an index and 0.
        "f: ?(ns,out,i){set(out,i,at(ns,i+1)+at(ns,i+2)+at(out,i+1)+at(out,i)+at(ns,at({0,i},mod(i,2))))};"
        "for(0,n-2,repeat(0,n),f(ns))",
        # Only its test of fit keeps a value small enough to be an index.
        'st: ?(ns,i,v){f(set(ns,i,v),i+1,ord(at("' + "abcdefgh" * 16 + '",div(v,16777216))))};'
        "f: ?(ns,i,c){i<len(ns): st(ns,i,abs(at(ns,i-1))*4000001+c), ns}; f(repeat(1,5*n),1,0)",
    ],
)
def test_a_main_loop_reads_the_index_that_the_body_would(spelling):
    assert agrees(spelling)


@pytest.mark.parametrize(("empty", "longer"), [('""', "out+c"), ("{}", "push(out,ord(c))")])
def test_a_loop_that_may_stop_early_reserves_no_room_for_the_rest(empty, longer):
    source = (
        f"word: ?(s,i,out){{i<len(s): step(s,i,out,at(s,i)), out}};"
        f'step: ?(s,i,out,c){{c=" ": out, word(s,i+1,{longer})}};'
        f'n: floor(num("20000")); s: join(repeat("abc ",n),""); last(tabulate(n,?(k){{word(s,k*4,{empty})}})+{{n}})'
    )
    assert run(source, "-O3", "--max-memory", 20 << 20) == (0, "20000\n", "")
