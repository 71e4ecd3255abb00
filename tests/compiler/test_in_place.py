"""The promises about cost, checked without a clock: each program has memory for its data once, but not twice."""

import pytest
from harness import run

from fxjit.core.limits import CHECKING_VARIABLE

LIST = "repeat(1.5,1e6)"  # 8 MB
TASKS = f"sys{{ts:{{task{{g:{LIST}}},task{{g:{{}}}}}},n:0}}"
ACT = """act: ?(t,i){g: set(t.g,i,2); i>4: out{t:t.{g:g},to:1}, out{t:t.{g:g},to:-1}};
store: ?(s,t){sys{ts:set(s.ts,0,t),n:s.n}}"""
BUMP = "bump: ?(t,i){t.{g:set(t.g,i,2),n:t.n+1}}; maybe: ?(t,i){i>99: t, bump(t,i)}"


def trying(step):
    return f"head(for(0,9,{{t{{g:{LIST},n:0}},t{{g:{{}},n:0}}}},?(ts,i){{{step}}})).g);{BUMP};({{}}"


IDIOMS = {
    "a changed copy whose index a helper reads": f"for(0,9,either(9,{LIST}),?(s,i){{s.{{g:set(s.g,place(s),1)}}}}).g);place: ?(s){{s.n<0: place(s.{{n:1}}), s.n}};either: ?(k,g){{k>0: either(k-2,g), k=0: a{{g:g,n:1}}, b{{n:2,g:g}}}};({{}}",
    "an update in a test that is passed in": f"str(with(st{{g:{LIST},a:1,b:2}},check,2)));check: ?(g,i){{i<3: check(set(g,i,1),i+1), at(g,0)=1}};with: ?(s,f,n){{n>0: with(s,f,n-1), f(s.g,0): s.a, s.b}};({{}}",
    "a helper with a guard, before a branch that keeps the old": trying("u: maybe(head(ts),i); i=3: ts, set(ts,0,u)"),
    "a helper whose other member decides": trying("u: bump(head(ts),i); u.n=3: ts, set(ts,0,u)"),
    "a helper whose result is checked": trying("u: maybe(head(ts),i); is_err(u): ts, set(ts,0,u)"),
    "a state that may be an error": f"?(s){{is_err(s): {{}}, s.g}}(for(0,9,st{{g:{LIST},n:0}},?(s,i){{t: s.{{g:set(s.g,i,2)}}; i>50: 'full', t}}))",
    "a read before a call that is lifted out": f"for(0,9,st{{g:{LIST},h:{{0}}}},?(s,i){{id(note(st{{g:set(s.g,i,2),h:s.h}},at(s.g,i)))}}).g);note: ?(s,x){{x>9: s, s.{{h:set(s.h,0,x)}}}};({{}}",
    "set": f"for(0,9,{LIST},?(xs,i){{set(xs,i,at(xs,i)+1)}})",
    "set, by a function value": f"for(0,9,{LIST},?(xs,i){{at({{set,1,'e'}},i*0)(xs,i,2)}})",
    "set, after an error": f"for(0,9,{LIST},?(xs,i){{set(xs,i,at(xs,-1))}})",
    "set, only on a rare path": f"for(0,9,{LIST},?(xs,i){{same(at(xs,8-i-4),1.5): xs, set(xs,20,1)}})",
    "update": f"for(0,9,{LIST},?(xs,i){{update(xs,i,?(x){{x+1}})}})",
    "nested update": f"head(for(0,9,{{{LIST},{{}}}},?(m,i){{update(m,0,?(i,row){{set(row,i,2)}}(i))}}))",
    "swap": f"for(0,9,{LIST},?(xs,i){{swap(xs,0,i)}})",
    "pop and push": f"for(0,9,{LIST},?(xs,i){{push(pop(xs),i)}})",
    "pop and +": f"for(0,9,{LIST},?(xs,i){{pop(xs)+{{i}}}})",
    "tail and +": f"for(0,9,{LIST},?(xs,i){{{{i}}+tail(xs)}})",
    "a slice that outlives its list": f"?(xs){{set(slice(xs,0,1e6),0,len(xs))}}({LIST})",
    "shared slices": f"?(xs){{left(xs,tabulate(9,?(xs,i){{slice(xs,i,1e6)}}(xs)))}}({LIST})",
    "a member": f"for(0,9,st{{g:{LIST},n:0}},?(s,i){{st{{g:set(s.g,i,s.n),n:s.n+1}}}}).g",
    "a member, read again in a branch": f"?(s){{len(set(s.g,0,2))>0: s.n, 0}}(head(repeat(st{{g:{LIST},n:range(0,1e3)}},1)))",
    "a member's member": f"for(0,9,a{{b:b{{g:{LIST},k:1}},n:0}},?(s,i){{a{{b:b{{g:set(s.b.g,i,2),k:s.b.k}},n:s.n}}}}).b.g",
    "a member on the heap": f"head(for(0,9,repeat(st{{g:{LIST},n:0}},1),?(ss,i){{update(ss,0,?(s){{st{{g:set(s.g,0,2),n:s.n}}}})}})).g",
    "a dict's value": f"get(for(0,9,put(dict({{}}),1,{LIST}),?(d,i){{update(d,1,?(xs){{set(xs,0,2)}})}}),1)",
    "a read in a later argument": f"?(xs){{left(set(xs,0,2),len(xs))}}({LIST})",
    "a read in a later member": f"for(0,9,st{{g:{LIST},n:0}},?(s,i){{st{{g:set(s.g,i,2),n:at(s.g,i)}}}}).g",
    "a read in a recursive call": f"?(xs){{left(set(xs,0,2),count(xs,9))}}({LIST}));count: ?(xs,i){{i=0: 0, at(xs,i)+count(xs,i-1)}};(0",
    "a read in a later branch": f"?(xs){{len(set(xs,0,2))>1: {{head(xs)}}, {{}}}}({LIST})",
    "a row stored back": f"head(for(0,9,{{{LIST},{{}}}},?(m,i){{set(m,0,set(at(m,0),i,2))}}))",
    "a row stored back through a function": f"head(for(0,9,{{{LIST},{{}}}},?(f,m,i){{set(m,0,f(at(m,0)))}}(pop)))",
    "a row of a member stored back": f"head(for(0,9,st{{m:{{{LIST},{{}}}}}},?(s,i){{st{{m:set(s.m,0,set(at(s.m,0),i,2))}}}}).m)",
    "a dict's value stored back": f"get(for(0,9,put(dict({{}}),1,{LIST}),?(d,i){{put(d,1,set(or_else(get(d,1),{{}}),i,2))}}),1)",
    "a sum that a pipeline reads": f"?(xs){{fold(map({{0,1}},at(xs)),xs,?(ys,x){{ys+tail({{x}})+id({{x}})}})}}(pop(pop({LIST})))",
    "a local, read after the update": f"?(xs){{ys: set(xs,0,2); n: len(xs); n>0: ys, {{}}}}({LIST})",
    "a local that is a row": f"head(for(0,9,{{{LIST},{{}}}},?(m,i){{row: at(m,0); new: set(row,i,2); set(m,0,new)}}))",
    "a changed copy": f"for(0,9,st{{g:{LIST},n:0}},?(s,i){{s.{{g:set(s.g,i,2),n:at(s.g,i)}}}}).g",
    "a changed copy that runs once": f"?(s){{s.{{g:set(s.g,0,2)}}}}(head(repeat(st{{g:{LIST},n:0}},1))).g",
    "a changed copy in another": f"for(0,9,a{{b:b{{g:{LIST},k:1}},n:0}},?(s,i){{s.{{b:s.b.{{g:set(s.b.g,i,2)}}}}}}).b.g",
    "a changed copy after a local": f"for(0,9,st{{g:{LIST},n:0}},?(s,i){{g: set(s.g,i,2); i>99: s.{{g:{{}}}}, s.{{g:g}}}}).g",
    "a changed copy in a list": f"head(for(0,9,repeat(st{{g:{LIST},n:0}},1),?(ss,i){{s: head(ss); set(ss,0,s.{{g:set(s.g,i,2)}})}})).g",
    "a changed copy of several shapes": f"head(for(0,9,{{a{{g:{LIST}}},b{{n:0,g:{{1}}}}}},?(ss,i){{update(ss,mod(i,2),?(s){{s.{{g:set(s.g,0,2)}}}})}})).g",
    "an element stored back in either branch": f"?(s){{head(s.ts).g}}(for(0,9,{TASKS},?(s,i){{r: act(head(s.ts),i); r.to<0: s.{{ts:set(s.ts,0,r.t)}}, s.{{ts:set(s.ts,0,r.t),n:1}}}})));{ACT};({{}}",
    "an element stored back by helpers": f"?(s){{head(s.ts).g}}(for(0,9,{TASKS},?(s,i){{r: act(head(s.ts),i); r.to<0: store(s,r.t), id(store(s,r.t))}})));{ACT};({{}}",
    "a heap": f"for(0,9,pop({LIST}),?(h,i){{heap_pop(heap_push(h,i/2,?(a,b){{a<b}}),?(a,b){{a<b}})}})",
    "update_or": f"get(for(0,9,put(dict({{}}),1,{LIST}),?(d,i){{update_or(d,1,{{}},pop)}}),1)",
    "a partial application": f"?(f){{f(0,2)}}(head(repeat(set({LIST}),1)))",
}


@pytest.mark.parametrize("name", IDIOMS)
@pytest.mark.parametrize("level", ["-O0", "-O3"])
def test_no_copy_is_made(name, level):
    code, _, err = run(f"len({IDIOMS[name]})", level, "--max-memory", "12M")
    assert (code, err) == (0, "")


@pytest.mark.parametrize(
    "source",
    [
        "len(for(0,9,range(0,num('2e6')),?(xs,i){set(xs,i,at(xs,i)+1)}))",
        "len(for(0,9,tabulate(num('3e5'),?(i){p{x:i,y:i/2}}),?(ps,i){set(ps,i,p{x:at(ps,i).x,y:0})}))",
        "sum(map(filter(range(0,num('1e7')),?(i){i>5}),sqrt))",
        "len(map(zip(range(0,num('5e5')),range(0,5e5)),?(p){at(p,0)+at(p,1)}))",
    ],
    ids=["whole numbers", "rows", "a pipeline", "zip and map"],
)
def test_values_take_no_more_room_than_is_promised(source):
    code, _, err = run(source.replace("'", '"'), "--threads", 1, "--max-memory", "12M")
    assert (code, err) == (0, "")


def test_a_list_that_is_otherwise_only_stored_is_not_copied_after_an_error():
    source = (
        'f: ?(xs,i,d){d>0: f(f(xs,i,d-1).xs,0,0), mod(i,2)=0: ok{xs:xs}, mod(i,7)=0: no{xs:xs}, ok{xs:set(xs,0,"a"*i)}};'
        'len(for(0,9,repeat("a",1e6),?(xs,i){f(xs,i,1).xs}))'
    )
    assert run(source, "-O3", "--max-memory", "12M") == (0, "1000000\n", "")


def test_a_copy_would_be_noticed():
    assert run(f"?(xs){{set(xs,0,2)=xs}}({LIST})", "--max-memory", "12M").code == 3


@pytest.mark.parametrize("level", ["-O0", "-O3"])
def test_a_loop_that_makes_and_drops_values_needs_no_more_memory(level):
    source = 'loop: ?(i,kept){i=2e6: len(kept), loop(i+1,{p{s:"n"+str(i),xs:range(0,9)},0,0,0,0})}; loop(0,{})'
    assert run(source, level, "--max-memory", "1M", env={CHECKING_VARIABLE: ""}).out == "5\n"
