"""A program whose guesses keep failing is compiled again as it runs, and nothing that it does or holds changes."""

import json

import pytest
from harness import FORCED, command, own_cache, run

import fxjit
from fxjit.core.limits import PATIENCE_VARIABLE

IMPATIENT = {PATIENCE_VARIABLE: "5"}
PROGRAMS = {
    "errors": "f: ?(xs,i){at(xs,i)+1}; for(0,60,{},?(out,i){push(out,f({1,2,3},mod(i,5)))})",
    "a missing member": "xs: {a{x:1},b{y:2}}; for(0,60,{},?(out,i){push(out,at(xs,mod(i,2)).x)})",
    "fractions": 'for(0,60,{},?(out,i){push(out,mod(i*num("0.25"),7))})',
    "overflow": "for(0,60,3,?(h,i){mod(h*(h+i)+7,10000000019)})",
    "past 32 bits": "for(0,90,repeat(1,3),?(xs,i){set(xs,mod(i,3),at(xs,mod(i+1,3))+at(xs,mod(i+2,3)))})",
    "rows made before": "?(ps){{for(0,60,0,?(ps,a,i){or_else(a+at(ps,mod(i,9)).x,1)+head(ps).y}(ps)),ps}}"
    '(tabulate(num("5"),?(i){p{x:i,y:i/2}}))',
    "irregular objects": "xs: tabulate(9,?(i){p{n:i,k:at({1,2,3,4},i),s:str(i)}});"
    "for(0,60,{},?(out,i){push(out,at(xs,mod(i,9)).n+len(at(xs,mod(i,9)).s))})",
    "a long list that stays shared": "f: ?(xs,n){n=0: xs, n>7: f(set(xs,0,n),0), f(f(xs,n-1),0)};"
    'for(0,60,0,?(xs,a,i){a+head(f(xs,mod(i,9)))}(range(0,num("99"))))',
    "infinity in a bit operation": "f: ?(i,a){i<9: f(i+1,bit_or(2,div(7,0))), a}; {f(0,0),f(1,0)}",
    "output on the way": "for(0,30,0,?(a,i){right(print({at({1},i)+a}),a+1)})",
    "functions made before": "?(f){{for(0,60,0,?(f,a,i){right(print({f(i)}),a)}(f)),same(f,g({1}))}}(g({1}));"
    "g: ?(xs,i){at(xs,i)*2}",
    "deep in a recursion": "f: ?(n){n=0: {}, push(f(n-1),at({1,2},n)+1)}; f(50)",
    "on several threads": "tabulate(200,?(i){{at({1,2},mod(i,3))+i}})",
}


@pytest.mark.parametrize("name", PROGRAMS)
@pytest.mark.parametrize("level", ["-O0", "-O3"])
def test_the_outcome_is_the_interpreters(name, level):
    expected = run(PROGRAMS[name], "--interpret")
    assert expected.code == 0
    assert run(PROGRAMS[name], level, "--threads", 2, env=IMPATIENT | FORCED) == expected


def files_in(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_the_cache_keeps_what_was_learnt(tmp_path):
    """Only compiling writes to the cache, so its entry shows whether a run has compiled."""
    script, cache = tmp_path / "errors.fx", own_cache(tmp_path)
    script.write_text(PROGRAMS["errors"])

    def entries_after(patience):
        outcome = command(script, "--threads", 1, env={"XDG_CACHE_HOME": cache, PATIENCE_VARIABLE: patience})
        assert outcome == command(script, "--interpret")
        return files_in(tmp_path / "cache")

    first = entries_after("0")
    assert entries_after("0") == first
    second = entries_after("5")
    assert second != first
    assert entries_after("5") == second


def test_a_team_enters_the_clone_for_a_list_of_lists_rather_than_that_for_rows(tmp_path):
    script, cache = tmp_path / "rows.fx", own_cache(tmp_path)
    script.write_text("""
        weigh: ?(table,p){at(at(table,mod(floor(head(p)),len(table))),1)*.5};
        remade: ?(points,table,round){
          total: sum(map(points,weigh(table)));
          tabulate(len(table),?(total,n,i){repeat(total/7,n)}(total,len(head(points))))};
        points: tabulate(num("400"),?(i){{i/2,i/3,i/4}});
        len(for(0,num("9"),slice(points,0,5),remade(points)))""")

    def entries_after(patience):
        env = FORCED | {"XDG_CACHE_HOME": cache, PATIENCE_VARIABLE: patience}
        assert command(script, "--threads", 2, env=env) == (0, "5\n", "")
        return files_in(tmp_path / "cache")

    assert entries_after("0") == entries_after("5")


def test_a_profile_is_of_what_was_learnt(tmp_path):
    script, env = tmp_path / "long.fx", {"XDG_CACHE_HOME": own_cache(tmp_path), PATIENCE_VARIABLE: "5"}
    script.write_text(PROGRAMS["past 32 bits"])
    never = env | {PATIENCE_VARIABLE: "0"}
    assert "32 bits" in command("profile", "--json", script, env=never).err
    assert "32 bits" not in command("profile", "--json", script, env=env).err
    command(script, env=env)
    assert "32 bits" not in command("profile", "--json", script, env=never).err
    assert command("--timings", script, env=never).code == 0
    assert "32 bits" not in command("profile", "--json", script, env=never).err


def test_a_number_among_objects_stops_failing_the_test_for_a_pointer(tmp_path):
    script, env = tmp_path / "mixed.fx", {"XDG_CACHE_HOME": own_cache(tmp_path), PATIENCE_VARIABLE: "5"}
    script.write_text(
        "make: ?(d){d=0: leaf{v:1}, node{l:make(d-1),r:make(d-1),v:d}};"
        "pick: ?(xs,i){i>1e9: pick(xs,pick(xs,i-1).v), at(xs,mod(i,len(xs)))};"
        'count: ?(xs,i,n){i=0: n, type(pick(xs,i))="leaf": count(xs,i-1,n+1), count(xs,i-1,n)};'
        'hide: ?(xs,ys){type(last(ys))="_num": xs, set(xs,1,7)};'
        'n: num("3"); count(hide(map(range(0,n),make),map(range(0,n),at({1,2}))),3000,0)'
    )

    def most_failures():
        """On one thread, since a heartbeat hands some calls to generic code."""
        report = json.loads(
            command("profile", "--json", "--threads", 1, script, env=env | {PATIENCE_VARIABLE: "0"}).err
        )
        return max([each["failures"] for each in report["generic"]], default=0)

    assert most_failures() == 1000
    assert command(script, env=env).out == "1000\n"
    assert most_failures() < 5


def test_an_irregular_object_is_not_taken_for_one_of_another_type(tmp_path):
    script = tmp_path / "chain.fx"
    script.write_text(
        "chain: for(0,999,nil{},?(s,i){c{v:div(i*i*i*i*i*i,1),k:mod(i,7),next:s}});"
        'total: ?(t,a){type(t)="nil": a, total(t.next,a+t.k)}; total(chain,0)'
    )
    assert "is not as expected of the type c" in command("profile", "--json", script).err


def test_a_call_from_python_goes_on_in_the_new_code(monkeypatch):
    monkeypatch.setenv(PATIENCE_VARIABLE, "5")
    program = fxjit.compile("f: ?(xs,i){at(xs,i)+1}; g: ?(n){for(0,n,0,?(a,i){f({1,2},mod(i,4))>2: a+1, a})}")
    assert [program.g(400), program.g(40), program.f([5], 0)] == [100, 10, 6]
