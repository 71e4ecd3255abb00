"""A large program has only what is hot specialised, for what it was seen to do. A profile changes nothing but speed."""

import json
import re
import subprocess
import time
from pathlib import Path

import pytest
from harness import FORCED, ROOT, command, needs_cc, own_cache, run
from profiles import as_if_large, false_profiles

from fxjit.core.limits import PATIENCE_VARIABLE, SWITCH_VARIABLE, VERIFYING_VARIABLE
from fxjit.engine import compiling, llvm
from fxjit.specialize.evaluator.bases import functions_in

PHASES = """
square: ?(x){x*x};
first: ?(i,n,a){i>=n: a, first(i+1,n,mod(a+square(i),1009))};
link: ?(n,s){n=0: s, link(n-1,cell{v:n,next:s})};
total: ?(s,a){type(s)="nil": a, total(s.next,a+s.v)};
never: ?(n){n=0: 0, never(n-1)+1};
main: ?(args){
  n: num(head(args));
  n<0: never(-n),
  print(first(0,n,0))+print(read_line(""))+print(total(link(n,nil{}),0))}
"""
CHANGING = """
leaf: ?(i,x){i<600: x+1, {x,i,str(i),str(x),str(i+x),len(str(i*x)),str(i-x),str(x-i),str(i/2)}};
walk: ?(i,n,a){i>=n: a, walk(i+1,n,a+len({leaf(i,a)}))};
steady: ?(i,n,a){i>=n: a, steady(i+1,n,mod(a*3+i,101))};
print(steady(0,num(gets),0)); walk(0,5000,0)
"""


@pytest.fixture
def rounds(tmp_path, monkeypatch):
    """Any program is large, and has a cache of its own. Gives the user's functions that each compiling has cloned."""
    monkeypatch.setenv("XDG_CACHE_HOME", own_cache(tmp_path))
    monkeypatch.delenv(SWITCH_VARIABLE)
    monkeypatch.chdir(tmp_path)
    log, real = tmp_path / "rounds", compiling.specialise
    log.touch()

    def logged(*arguments):
        routines = real(*arguments)
        names = {each.name.partition("/")[0] for each in functions_in(routines.clones) if each.place}
        log.write_text(log.read_text() + (json.dumps(sorted(names)) + "\n") * bool(names))
        return routines

    monkeypatch.setattr(compiling, "specialise", logged)
    with as_if_large(patience=1000):
        yield lambda: [set(json.loads(line)) for line in log.read_text().splitlines()]


def test_each_phase_is_compiled_when_it_turns_hot_and_only_once(rounds):
    Path("main.fx").write_text(PHASES)
    expected = command("main.fx", 9000, "--interpret", stdin="line")
    assert command("main.fx", 9000, "--threads", 1, stdin="line") == expected
    assert rounds() == [{"first", "square"}, {"link"}, {"total"}]
    assert command("main.fx", 9000, "--threads", 1, stdin="line") == expected
    assert len(rounds()) == 3


def test_another_input_gets_what_it_needs_in_a_later_process(rounds):
    Path("main.fx").write_text(PHASES)
    command("main.fx", 9000, "--threads", 1)
    Path("main.fx").write_text("// Moved.\n" + PHASES)
    assert command("main.fx", -9000, "--threads", 1) == (0, "9000\n", "")
    assert "never" in rounds()[-1]
    assert command("main.fx", 9000, stdin="line") == command("main.fx", 9000, "--interpret", stdin="line")


def test_a_wrong_guess_compiles_only_what_it_concerns(rounds):
    assert run(CHANGING, "--threads", 1, stdin="5000") == run(CHANGING, "--interpret", stdin="5000")
    assert ["steady" in each for each in rounds()] == [True, False, False]
    assert ["walk" in each for each in rounds()] == [False, True, True]


def test_what_is_kept_does_not_go_through_llvm_again(rounds, monkeypatch):
    log, real = Path("modules"), llvm.object_files

    def logged(modules, *others):
        log.write_text(log.read_text() + "".join(text for text, level in modules if level))
        return real(modules, *others)

    log.touch()
    monkeypatch.setattr(llvm, "object_files", logged)
    run(CHANGING, "--threads", 1, stdin="5000")
    defined = re.findall(r'^define [^@]*@"(\w+)\(', log.read_text(), re.MULTILINE)
    assert (defined.count("steady"), defined.count("walk")) == (1, 2)


@pytest.mark.parametrize("threads", [1, 2])
def test_the_clock_is_read_once_however_often_the_run_starts_again(threads, rounds):
    source = PHASES.replace("main: ?(args){", "timed: ?(args){") + '; t: clock(0); t; timed({"9000"}); t'
    lines = run(source, "--threads", threads, stdin="line").out.splitlines()
    assert (lines[0], lines[1:4]) == (lines[-1], run(PHASES, 9000, "--interpret", stdin="line").out.splitlines())


def test_a_run_without_its_journal_changes_over(rounds):
    Path("data.txt").write_text("x" * (1 << 20))
    source = 'for(0,40,0,?(n,i){n+len(fgets("data.txt"))});' + PHASES
    assert run(source, 9000, "--threads", 1, stdin="line") == run(source, 9000, "--interpret", stdin="line")
    assert {"total"} in rounds()


def test_a_run_that_ends_first_leaves_what_it_saw_to_the_next(rounds, monkeypatch):
    """The optimiser never finishes in the first."""
    Path("main.fx").write_text(PHASES)
    with monkeypatch.context() as patches:
        patches.setattr("fxjit.engine.tiering.usable_cores", lambda: 2)
        patches.setattr("fxjit.engine.learning.Learner.learns_from", lambda *_: time.sleep(600))
        first = command("main.fx", 9000, stdin="line", timeout=60)
    assert (first.code, rounds()) == (0, [])
    assert [command("main.fx", 9000, stdin="line") for _ in range(2)] == [first] * 2
    assert rounds() == [{"first", "square", "link", "total"}]


@pytest.mark.parametrize("seed", range(3))
def test_a_false_profile_changes_nothing(seed, rounds):
    with false_profiles(seed):
        assert run(PHASES, 900, "--threads", 1, stdin="line") == run(PHASES, 900, "--interpret", stdin="line")


def test_types_and_clauses_that_never_came_are_left_out(rounds):
    source = """
      parse: ?(s){n: num(s); is_err(n): n, n<0: map(range(n,-n),?(x){str(x)+str(x+1)+str(x+2)}), p{x:n}};
      loop: ?(i,q){i=0: q, loop(i-1,parse(str(q.x)))};
      main: ?(args){loop(900,parse(head(args))).x}"""
    guessed, trained = (command("explain", "-e", source, *words).out for words in ([], ["--train", "1"]))
    assert re.search(r"loop\(i: \w+, q: [^)]*list", guessed)
    assert re.search(r"loop\(i: \w+, q: p\)", trained)


def test_explain_ranks_by_heat():
    main = ROOT / "bench/applications/chess/main.fx"
    code, out, _ = command("explain", "--train", main, "perft", 3, env={"FXJIT_VERIFY": ""})
    assert (code, "copy:" in out.splitlines()[1], "quiesce" in out) == (0, True, False)


def test_a_training_run_that_fails_is_reported():
    code, out, err = command("--emit-llvm", "--train", "-e", 'print("dropped"); at({},1)')
    assert (code, "dropped\n" in out, "the training run ended with exit code 1" in err) == (0, False, True)


@needs_cc
def test_a_trained_executable_is_not_left_in_generic_code(rounds):
    assert command("build", "-O0", "--train", "-e", PHASES, -9000, "-o", "app").code == 0
    assert [each for each in rounds() if "first" in each]
    ran = subprocess.run(["./app", "90000"], input="line", capture_output=True, text=True)
    assert ran.stdout == run(PHASES, 90000, "-O3", stdin="line").out


def test_a_function_value_keeps_its_effect_when_a_global_comes_to_be_folded(rounds):
    source = """
      table: {say}; say: ?(x){print(str(x))};
      f: ?(k,x){mod(x,50)=49: len(at(table,0)(x))+k, k};
      warm: ?(n,a){n=0: a, warm(n-1,mod(a*17+n,1009))};
      rounds: ?(g,n,a){n=0: a, rounds(g,n-1,a+sum(map(range(0,100),g)))};
      rounds(f(warm(9000,1)),90,0)"""
    assert run(source, "--threads", 2, env=FORCED | {SWITCH_VARIABLE: "500", PATIENCE_VARIABLE: "99999"}) == run(
        source, "--interpret"
    )
    assert any("f" in each for each in rounds()[1:])


def test_a_loop_that_never_ran_may_be_inlined_by_the_scheduler(rounds):
    source = """
      fun g(a, b, c) {
        if c > 1000 { for (int j = 0; j < c; j++) { println(j) } return a }
        a[0] = c
        a[2] = b[1]
        return a }
      fun f(xs, i) { return g(xs, xs, i) }
      list xs = [1,2,3]
      for (int i = 0; i < 3000; i++) { xs = f(xs, i % 7) }
      println(xs)"""
    assert run(source, "--dialect", "cyx", "--threads", 1) == run(source, "--dialect", "cyx", "--interpret")
    assert rounds()


def test_a_clone_that_only_gives_up_may_be_seen_to_give_several_types(rounds):
    source = f"""
      h: ?(t){{type(t)="_str": {{{",".join(['t+"a"'] * 14)}}}, t=0: "zero", t=1: 1, u: h(t-2); is_err(u): u, u}};
      a: ?(t){{h(t)}}; b: ?(t){{r: h(t); len(str(r))}};
      step: ?(i){{i=2900: len(a(str(i))), i=2950: b(str(i)), len(str(a(mod(i,7))))+b(mod(i,5))}};
      loop: ?(i,s){{i=3000: s, loop(i+1,s+step(i))}}; loop(0,0)"""
    assert run(source, "--threads", 1) == run(source, "--interpret")


def test_code_that_does_not_link_is_neither_run_nor_kept(rounds, monkeypatch):
    Path("main.fx").write_text(PHASES)
    expected, real = command("main.fx", 9000, "--interpret", stdin="line"), llvm.object_files
    with monkeypatch.context() as patches:
        patches.setattr(
            llvm,
            "object_files",
            lambda jobs, *rest: real([each for each in jobs if not each[1]] * 9, *rest)[: len(jobs)],
        )
        assert command("main.fx", 9000, "--threads", 1, stdin="line", env={VERIFYING_VARIABLE: ""})[:2] == expected[:2]
    assert command("main.fx", 9000, "-O3", stdin="line") == expected


@needs_cc
def test_a_trained_executable_fuses_what_training_did_not_run(rounds):
    source = "big: ?(n){sum(map(range(0,n),?(i){i/2}))}; main: ?(args){len(args)>0: big(num(head(args))), 0}"
    assert command("build", "-O0", "--train", "-e", source, "-o", "app", "--max-memory", "2M").code == 0
    assert subprocess.run(["./app", "1000000"], capture_output=True, text=True).stdout == "249999750000\n"
