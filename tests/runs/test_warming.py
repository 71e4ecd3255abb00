"""A program starts in quick code, and starts again in optimised code once it is hot. Nothing that it does changes."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from harness import (
    FORCED,
    INTERRUPTIBLE,
    ROOT,
    command,
    finished,
    on_terminal,
    own_cache,
    press_ctrl_c,
    read_until,
    run,
    spawn,
)

from fxjit.core import progress
from fxjit.core.limits import CHECKING_VARIABLE, PATIENCE_VARIABLE, SWITCH_VARIABLE, VERIFYING_VARIABLE
from fxjit.core.source import Source
from fxjit.engine import learning
from fxjit.frontend.fx.loader import load_program
from fxjit.specialize.evaluator.starts import Starts
from fxjit.specialize.target import Tier

SPIN = "spin: ?(n){for(0,n,0,?(a,i){mod(a*3+i,1001)})};"
EFFECTS = f"""{SPIN}
print("first"); fputs("log.txt","one é"); print(read_line("name? ")); spin(5); fputs("stderr","noise");
fputs("log.txt","two 日本"); print(fgets("log.txt")); {{fgets("absent.txt")}}; fputs("log.txt","three"); spin(5);
print(read_line("")); tabulate(4,spin); print(gets); {{read_line("")}}; fgets("log.txt"); spin(5); fgets("absent.txt")
"""


@pytest.fixture
def optimised(tmp_path, monkeypatch):
    """Runs are left to switch by themselves, with a cache of their own. Gives how often the optimiser has been run."""
    monkeypatch.setenv("XDG_CACHE_HOME", own_cache(tmp_path))
    monkeypatch.delenv(SWITCH_VARIABLE)
    monkeypatch.chdir(tmp_path)
    log, real = tmp_path / "compiles", learning.compile_program
    log.touch()

    def counted(program, profile, target, *others):
        with log.open("a") as file:
            file.write("x" * (target.tier is not Tier.QUICK))
        return real(program, profile, target, *others)

    monkeypatch.setattr(learning, "compile_program", counted)
    return lambda: len(log.read_text())


@pytest.mark.parametrize("calls", [*range(1, 150, 11), 10**6])
def test_effects_happen_once_and_in_order_wherever_the_switch_falls(calls, tmp_path):
    def outcome(*words, **settings):
        given = run(EFFECTS, *words, stdin="Ann\nsecond\nthe\nrest", cwd=tmp_path, **settings)
        return given, (tmp_path / "log.txt").read_text(encoding="utf-8")

    expected = outcome("--interpret")
    assert expected[0].code == 1
    assert outcome("-O0", "--threads", 2, env=FORCED | {SWITCH_VARIABLE: str(calls)}) == expected


@pytest.mark.parametrize("threads", [1, 2])
def test_only_a_long_run_is_optimised_and_the_next_starts_so(threads, optimised):
    Path("main.fx").write_text(SPIN + 'main: ?(args){print("begun")+str(spin(num(head(args))))}')
    assert command("main.fx", 3, "--threads", threads).out == "begun\n5\n"
    assert optimised() == 0
    long = command("main.fx", 10**8, "--threads", threads)
    assert optimised() == 1
    assert command("main.fx", 10**8, "-O3") == long
    assert command("main.fx", 10**8) == long
    assert optimised() == 1


@pytest.mark.parametrize(
    "source, limit",
    [
        ("f: ?(n){n=0: 0, f(n-1)+1}; f(num('2'))+f(num('9000'))", ("--stack-size", "400K")),
        ("len(tabulate(num('2e4'),?(i){p{x:i,y:i/2}}))", ("--max-memory", "600K")),
    ],
    ids=["stack", "memory"],
)
def test_a_limit_is_that_of_optimised_code(source, limit, optimised):
    source, env = 'print("once");' + source.replace("'", '"'), {SWITCH_VARIABLE: str(10**9), CHECKING_VARIABLE: "1"}
    outcome = run(source, *limit, env=env)
    assert optimised() == 1
    assert outcome.code == 0
    assert outcome == run(source, *limit, "-O3")


def test_running_out_in_both_is_reported_once_and_a_chosen_code_is_no_limit(optimised):
    code, out, err = run('print("once"); f: ?(n){f(n)+1}; f(1)', "--stack-size", "64K")
    assert (code, out, err.count("out of stack")) == (3, "once\n", 1)
    assert run("exit(3)").code == 3
    assert optimised() == 1


def test_input_that_fills_the_heap_is_not_lost(optimised):
    source = "xs: tabulate(2e4,?(i){p{x:i,y:i/2}}); len(xs); len(gets); last(xs).x"
    assert run(source, "--max-memory", "1100K", stdin="x" * 400_000).out == "20000\n400000\n19999\n"


def test_a_program_that_reads_the_clock_is_optimised_first(optimised):
    assert run('print("once"); clock(0)>0').out == "once\n_true\n"
    assert optimised() == 1


@pytest.mark.parametrize("threads", [1, 2])
def test_the_run_goes_on_if_the_optimiser_fails(threads, optimised, monkeypatch):
    monkeypatch.setattr(Starts, "complete", None)
    source = 'print("once"); for(0,5e6,0,?(a,i){a+2})'
    assert run(source, "--threads", threads, env={VERIFYING_VARIABLE: ""})[:2] == (0, "once\n10000000\n")
    assert optimised() == 1


@pytest.mark.parametrize("threads", [1, 2])
def test_ctrl_c_ends_a_run_that_is_being_optimised(threads, optimised):
    source = SPIN + 'print("begun"); right(spin(3e6),fputs("stderr","hot")); spin(1e15)'
    process = spawn("-e", source, "--threads", threads, start_new_session=True, **INTERRUPTIBLE)
    read_until(process.stderr.fileno(), b"hot")
    press_ctrl_c(process)
    assert finished(process)[:2] == (130, "begun\n")
    with pytest.raises(ProcessLookupError):
        os.killpg(process.pid, 0)


def test_a_new_layout_keeps_the_code_and_moves_its_places(optimised):
    Path("lib.fx").write_text("get_at: ?(i){at({1,2},i)}")
    Path("main.fx").write_text("@lib; for(0,40,0,?(a,i){get_at(i)+a})")
    assert command("main.fx", "-O3", env={PATIENCE_VARIABLE: "0"}).err.startswith("lib.fx:1:14: error: at:")
    Path("lib.fx").write_text("// A table.\nget_at(its element):\n  ?(i){ at({1, 2}, i) };\nunused: 1 0")
    Path("main.fx").write_text("\n@lib;\nfor(0, 40, 0, ?(a,i){get_at(i) + a}) // The sum.")
    expected = command("main.fx", "--interpret")
    assert "lib.fx:3:9: error" in expected.err
    assert [command("main.fx", env={PATIENCE_VARIABLE: "0"}) for _ in range(2)] == [expected] * 2
    assert optimised() == 1
    assert [command("main.fx", "--threads", 1, env={PATIENCE_VARIABLE: "3"}) for _ in range(2)] == [expected] * 2
    assert optimised() > 1


def test_a_program_has_one_identity_in_every_process():
    """A fork, as the other tests use, has its parent's addresses and its seed for hashes."""
    paths = [each for each in sorted((ROOT / "examples").rglob("*")) if each.suffix in (".fx", ".cyx", ".fms")]
    script = """
import sys
from fxjit.cli.front import load
from fxjit.cli.options import Options
from fxjit.core.files import read_source
from fxjit.core.outline import outline_of
for path in sys.argv[1:]:
    print(outline_of(load(path, read_source(path), Options(), read_source, warns=False)).identity())
"""
    first, second = (
        subprocess.check_output([sys.executable, "-c", script, *paths], env=os.environ | {"PYTHONHASHSEED": seed})
        for seed in "12"
    )
    assert first == second
    assert len(set(first.split())) == len(paths)


@pytest.mark.parametrize("edited", ['{0*1,"a",1}', '{0*-1,"b",1}', '{0*-1,"a","1"}', '{0*-1,"a",{1}}', "{0*-1,'a',1}"])
def test_any_other_edit_is_seen(edited, optimised):
    for text in ('{0*-1,"a",1}', edited):
        Path("main.fx").write_text(f"?(xs){{{{1/head(xs),xs}}}}({text})")
        assert command("main.fx") == command("main.fx", "--interpret")


def test_a_terminal_is_told_of_the_first_run(tmp_path):
    env = os.environ | {"XDG_CACHE_HOME": str(tmp_path), "TERM": "xterm"}
    process, reader = on_terminal("-e", "6*7", env=env)
    seen = read_until(reader, b"42")
    assert process.wait() == 0
    assert progress.PREPARING.encode() in seen
    assert seen.endswith(b"\b\x1b[K42\r\n")
    assert finished(spawn("-e", "6*8", env=env, stderr=subprocess.PIPE)).err == ""


@pytest.mark.parametrize(
    ("first", "second"),
    [
        ('fputs("log.txt","a"); print(read_line(""))', 'print(read_line(""))'),
        ('fputs("log.txt","a"); fputs("log.txt","b")', 'fputs("log.txt","b"); fputs("log.txt","a")'),
        ('print("a")', 'print("b")'),
        ('print("a"); print("b")', 'print("a")'),
        ('print("a"); print("b"); print("c")', 'print("a"); exit(0)'),
    ],
    ids=["dropped", "reordered", "other output", "less output", "an early end"],
)
def test_a_second_run_that_strays_from_the_journal_is_stopped(first, second, tmp_path, monkeypatch):
    """The optimiser is given another program, as if it had miscompiled this one."""
    rest, real = f'; {SPIN} right(spin(999),""); fputs("late.txt","x")', learning.compile_program

    def miscompiled(program, profile, target, *others):
        if target.tier is Tier.QUICK:
            return real(program, profile, target, *others)
        return real(load_program(Source("", second + rest)), profile, target)

    monkeypatch.setattr(learning, "compile_program", miscompiled)
    code, _, err = run(first + rest, stdin="line", cwd=tmp_path, env={SWITCH_VARIABLE: "500"})
    assert (code, "does not repeat" in err, (tmp_path / "late.txt").exists()) == (70, True, False)


@pytest.mark.parametrize(("size", "limit"), [(1 << 20, "1G"), (1 << 16, "2M")], ids=["its own bound", "the heap's"])
def test_a_long_journal_ends_the_quick_run(size, limit, optimised):
    Path("data.txt").write_text("x" * size)
    source, env = 'for(0,num(gets),0,?(n,i){n+len(fgets("data.txt"))})', {SWITCH_VARIABLE: str(10**9)}
    assert (run(source, "--max-memory", limit, stdin="9", env=env).out, optimised()) == (f"{9 * size}\n", 0)
    assert (run(source, "--max-memory", limit, stdin="50", env=env).out, optimised()) == (f"{50 * size}\n", 1)
