"""Work on several threads, beyond `cases/parallel.txt`: when threads start, limits, Ctrl-C, executables and Python."""

import os
import re
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness import (
    FORCED,
    INTERRUPTIBLE,
    command,
    finished,
    in_child,
    needs_cc,
    needs_posix,
    press_ctrl_c,
    read_until,
    run,
    spawn,
)

import fxjit
from fxjit.core.limits import CHECKING_VARIABLE
from fxjit.core.system import IS_WINDOWS, usable_cores

# The pool outlives its loop, so a program can count its own threads afterwards. One of them may only keep time.
PRELUDE = """
threads: ?(after){num(last(words(head(filter(lines(fgets("/proc/self/status")), ?(line){find(line,"Threads:")=0})))))};
work: ?(i){for(0, 200000, i, ?(total,j){sin(total+j)})};
loop: ?(i){loop(i+0.5)};
deep: ?(n){n=0: {}, {len(deep(n-1))}};
"""
# Trees that share parts with each other and with the last round's, and filters that an error cuts short.
CHURN = """
make: ?(d,x){d=0: leaf{v:x}, node{l:make(d-1,x), r:make(d-1,{x,"s"+str(d)}), big:repeat(d,d*9)}};
size: ?(t){type(t)="leaf": 1, size(t.l)+size(t.r)};
shared: make(3,"g");
passes: ?(k,new,i){i=(mod(k,17)+2): error("x"), size(make(4,at(new,i)))>0};
spoil: ?(k,new){right(filter(range(0,20), passes(k,new)), new)};
round: ?(old,k){spoil(k, tabulate(24, ?(old,i){{make(mod(i,6),shared), head(at(old,mod(i*5,len(old))))}}(old)))};
sum(map(for(0,300,{{shared}},round), ?(p){size(head(p))+size(last(p))}))
"""


two_cores = pytest.mark.skipif(usable_cores() < 2, reason="a run uses no more threads than cores")


def work_by_span(source, *words):
    """On eight threads, whatever the machine has. Both are processor time, so other processes change neither much."""
    if IS_WINDOWS:
        pytest.skip("a thread's clock there moves in steps that are longer than a task")
    code, _, err = run(source, "--threads", 8, *words, env={"FXJIT_COUNT_SPAN": "1", CHECKING_VARIABLE: ""})
    work, span = map(int, re.findall(r"work (\d+) ns, span (\d+) ns", err)[0])
    assert code == 0
    return work / span


TREE = "grow: ?(d){d=0: leaf{v:d}, node{l:grow(d-1), r:grow(d-1)}};"


@pytest.mark.parametrize(
    "source",
    [
        "f: ?(n){n<2: n, f(n-1)+f(n-2)}; f(36)",
        "f: ?(d,x){d=0: x, for(0,5,0,?(d,x,t,i){i=2: t, t+f(d-1,x+i)}(d,x))}; f(12,0)",
        "f: ?(d){d<=0: 1, sum(map({1,2,4,7},?(d,k){f(d-k)}(d)))}; f(27)",
        "f: ?(i,best){i>3e6: best, f(i+1,max(best,sin(i)))}; f(0,0)",
        "len(sort(tabulate(6e5,random(1)),?(a,b){sin(a)<sin(b)}))",
        TREE + 'f: ?(t,k){type(t)="leaf": sin(k), f(t.l,k+1)+f(t.r,k)}; ?(t){f(t,f(t,f(t,0)))}(grow(19))',
    ],
    ids=["calls", "terms", "a pipeline in a recursion", "a counting recursion", "sort", "a tree"],
)
def test_work_is_split_without_being_forced(source):
    assert work_by_span(source) > 1.05


def test_a_list_that_is_yet_to_be_filled_is_widened_without_being_read():
    source = "len(sort(tabulate(2e4,random(1)),?(a,b){sin(a)<sin(b)}))"
    assert run(source, "--threads", 2, "-O3", env=FORCED) == (0, "20000\n", "")


def test_a_recursion_with_an_effect_is_not_split():
    assert work_by_span("f: ?(n){n<0: clock(0), n<2: n, f(n-1)+f(n-2)}; right(for(0,1,0,?(t,i){sin(i)}), f(30))") < 1.05


def test_a_list_that_a_call_changes_in_place_is_not_copied_for_a_second_core():
    source = """f: ?(d,xs){d=0: len(set(xs,0,1)), f(d-1,xs)+f(d-1,{0})};
        f(3,repeat(0,num("5e6")))"""
    assert run(source, "--threads", 2, "--max-memory", "30M", env=FORCED) == (0, "5000007\n", "")


@pytest.mark.parametrize(
    "turn",
    [
        "set(m,mod(x,2),push(at(m,mod(x,2)),sin(x)))",
        "y: sin(x); set(m,0,push(at(m,0),any(range(0,1e9+x),?(m,y,i){i>y}(len(m),y))))",
    ],
    ids=["an index that is written twice", "a range that is not made"],
)
def test_a_split_turn_costs_what_a_whole_one_does(turn):
    source = f'len(head(for(0,num("4e5"),{{{{}},{{}}}},?(m,x){{{turn}}})))>0'
    assert run(source, "--threads", 2, env=FORCED, timeout=60) == (0, "_true\n", "")


@pytest.mark.parametrize("threads", [1, 8])
def test_a_recursion_that_only_polls_still_runs_out_of_stack_by_name(threads):
    code, _, err = run("f: ?(n){n<0: 0, f(n+1)+f(n+2)}; f(0)", "--threads", threads, "--stack-size=8M", env=FORCED)
    assert (code, "out of stack in f" in err) == (3, True)


@two_cores
@pytest.mark.parametrize(
    ("loop", "option", "is_spread"),
    [
        ("map(range(0,40),work)", 2, True),
        ("filter(range(0,40),?(i){work(i)>9})", 2, True),
        ("tabulate(400,?(i){i<200: 0, work(i)})", 2, True),
        ("tabulate(12,?(i){tabulate(12,work)})", 2, True),
        ("tabulate(40,work)", 1, False),
        ("tabulate(40,?(i){right(clock(i),work(i))})", 2, False),
    ],
)
@needs_posix
def test_a_heavy_loop_starts_the_pool_unless_it_names_an_effect(loop, option, is_spread):
    code, out, err = run(f"{PRELUDE} threads({loop})", "--threads", option)
    assert (code, int(out) in (range(2, 5) if is_spread else (1,)), err) == (0, True, "")


@needs_posix
def test_the_default_is_the_cores_that_the_process_may_use():
    def one_core():
        os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})

    assert finished(spawn("-e", f"{PRELUDE} threads(tabulate(40,work))", preexec_fn=one_core)) == (0, "1\n", "")


@pytest.mark.parametrize("value", ["0", "1.5", "-2", "many", "1025"])
@needs_posix
def test_a_bad_count_of_threads(value):
    code, _, err = run("1", "--threads", value)
    assert (code, "from 1 to 1024" in err) == (2, True)


@pytest.mark.parametrize("checking", ["1", ""], ids=["checked", "reusing blocks"])
@pytest.mark.parametrize("threads", [2, 7])
@needs_posix
@pytest.mark.sampled
def test_memory_goes_round_between_the_threads(threads, checking):
    """The limit is far below what all rounds allocate, so nothing may be lost, not even when a loop is cut short."""
    limit = [] if checking else ["--max-memory", "2M"]
    spread = run(CHURN, "--threads", threads, *limit, env=FORCED | {CHECKING_VARIABLE: checking})
    assert spread == (0, run(CHURN, "--threads", 1).out, "")


@pytest.mark.parametrize(
    ("source", "limit", "result"),
    [
        ("tabulate(4,?(i){len(deep(i*40000))})", "--stack-size=8M", "{0,1,1,1}"),
        ("tabulate(9,?(i){?(xs){right(work(0),last(xs))}(repeat(i,4e6))})", "--max-memory=50M", "{0,1,2,3,4,5,6,7,8}"),
        ("xs: range(0,300000); len(filter(xs, ?(x){x>=0}))", "--max-memory=7M", "300000"),
    ],
)
def test_what_fits_on_one_thread_fits_on_many(source, limit, result):
    assert run(PRELUDE + source, limit, "--threads", 64, env=FORCED) == (0, result + "\n", "")


def wait_for_helpers(process):
    if IS_WINDOWS:
        time.sleep(1)
        return
    while len(os.listdir(f"/proc/{process.pid}/task")) < 2:
        assert process.poll() is None
        time.sleep(0.01)


ENDLESS_ELEMENT = 'fputs("stderr","ready"); tabulate(40,?(i){i<30: work(i), loop(i)})'
ENDLESS_BRANCH = 'f: ?(d){d=0: loop(d), f(d-1)+f(d-1)}; fputs("stderr","ready"); f(9)'


def interrupted(process):
    read_until(process.stderr.fileno(), b"ready")
    wait_for_helpers(process)
    press_ctrl_c(process)
    return finished(process)


@two_cores
@pytest.mark.parametrize("endless", [ENDLESS_ELEMENT, ENDLESS_BRANCH], ids=["a loop", "a recursion"])
def test_ctrl_c_stops_every_thread(endless):
    process = spawn("--threads", 2, "-e", f'{PRELUDE} puts("early"); {endless}', **INTERRUPTIBLE)
    assert interrupted(process) == (130, "early", "")


@two_cores
@needs_cc
@needs_posix
def test_an_executable(tmp_path):
    source = f"{PRELUDE} threads(tabulate(40,work))>1; {ENDLESS_ELEMENT}"
    assert command("build", "--threads", 2, "-e", source, "-o", tmp_path / "app") == (0, "", "")
    process = subprocess.Popen(tmp_path / "app", stdout=subprocess.PIPE, stderr=subprocess.PIPE, **INTERRUPTIBLE)
    assert interrupted(process) == (130, "_true\n", "")


LIBRARY = f"""{PRELUDE}
table: map(range(0,5), str);
rows: ?(n){{tabulate(n, ?(i){{{{work(i), table}}}})}};
falls: ?(n){{tabulate(n, ?(i){{i<30: work(i), deep(-1)}})}};
stuck: ?(n){{right(fputs("stderr","ready"), tabulate(n, ?(i){{i<30: {{work(i), table}}, loop(i)}}))}}
"""


def thread_ids():
    return set(os.listdir("/proc/self/task"))


@two_cores
@needs_posix
def test_from_python():
    expected = fxjit.compile(LIBRARY, threads=1).rows(40)
    before, program = thread_ids(), fxjit.compile(LIBRARY, threads=2, stack_size=1 << 20)
    assert program.rows(40) == expected
    assert len(thread_ids() - before) in (1, 2)
    with pytest.raises(fxjit.LimitError):
        program.falls(40)
    assert program.rows(40) == expected
    assert in_child(lambda: int(program.rows(40) != expected)) == 0
    with pytest.raises(ValueError, match="threads is a whole number"):
        fxjit.compile("1", threads=0)


@needs_posix
def test_the_callers_thread_is_stopped_too_whichever_it_is_and_whatever_it_blocks():
    """The first failure ends the filter, and later elements never end."""
    source = PRELUDE + "first: ?(n){{filter(range(0,n), ?(i){i<20: work(i)>-9, i=20: 'stop', loop(i)})}}"
    program = fxjit.compile(source, threads=2)

    def call(blocked):
        signal.pthread_sigmask(signal.SIG_SETMASK, blocked)
        messages = {program.first(60)[0].message for _ in range(3)}
        return messages, signal.pthread_sigmask(signal.SIG_BLOCK, []), signal.sigpending()

    for blocked in (set(), {62}, set()):
        with ThreadPoolExecutor(1) as fresh_thread:
            assert fresh_thread.submit(call, blocked).result(120) == ({"stop"}, blocked, set())


@two_cores
def test_python_lives_on_after_ctrl_c():
    host = f"""import fxjit
program = fxjit.compile({LIBRARY!r}, threads=2)
try:
    program.stuck(40)
except KeyboardInterrupt:
    print(program.rows(40)[-1][1], end="")
"""
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    process = subprocess.Popen([sys.executable, "-c", host], **streams, **INTERRUPTIBLE)
    assert interrupted(process) == (0, "['0', '1', '2', '3', '4']", "")


@pytest.mark.parametrize(
    ("source", "verdict"),
    [
        (
            "square: ?(x){x*x};\nmap({1,2},square)",
            "2:1: parallel: this loop can run on several cores, since square has",
        ),
        ("data: lines(gets);\nfilter({0},?(i){len(at(data,i))>0})", "2:1: parallel"),
        ("say: ?(x){puts(x)};\ntabulate(3,say)", "2:1: sequential: this loop's function writes output (say -> puts"),
        ("v+v: ?(a,b){clock(0)};\nmap({{1}},sum)", "2:1: sequential: this loop's function reads the clock (sum -> "),
        ("f: ?(n){n<2: n,\nf(n-1)+f(n-2)}; f(9)", "2:8: parallel: this is one of 2 calls that can run side by side"),
        ("f: ?(n){n<2: n,\nf(f(n-1))+1}; f(9)", "2:1: sequential: this call needs the result of one before it"),
        ("f: ?(n){n<2: puts(n),\nf(n-1)+f(n-2)}; f(9)", "2:1: sequential: this writes output (f -> puts"),
        ("1;\nfor(0,9,0,?(t,i){t+sin(i)})", "2:1: parallel: the terms of this loop can be computed on several cores"),
        ("1;\nfor(0,9,0,?(t,i){sin(t+i)})", "2:1: sequential: the costly part of each turn needs the result of"),
        ("1;\nfold({1},0,max)", "2:1: sequential: fold gives each turn the result of the one before"),
    ],
)
def test_explain_says_which_loops_can_be_spread(source, verdict):
    assert f"<command line>:{verdict}" in command("explain", "-e", source).out


@pytest.mark.parametrize("env", [{}, FORCED], ids=["timed", "forced"])
@pytest.mark.parametrize(
    "source",
    [
        "sum(tabulate(n,?(i){sin(i)*exp(-i/1e7)}))",
        "len(filter(map(range(0,n),sin),?(x){x>0}))",
        "len(map(filter(range(0,n),?(i){sin(i)>.9999}),str)+{1})",
        "fold(tabulate(n/1e4,?(i){i<99: {}, repeat(i/2,3e4)}),0,?(total,xs){total+len(xs)})",
    ],
    ids=["sum", "len", "a short list", "large elements"],
)
def test_a_pipeline_that_fits_in_memory_on_one_thread_fits_on_two(source, env):
    words = f'?(n){{{source}}}(num("3e6"))', "-O1", "--max-memory", "2M", "--threads"
    assert run(*words, 2, env=env) == (expected := run(*words, 1))
    assert expected.code == 0
