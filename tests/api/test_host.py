"""The Python API as a guest: what a program's runs share, and what they must leave alone in their process."""

import ctypes
import os
import signal
import subprocess
import sys
import textwrap
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
from harness import INTERRUPTIBLE, finished, in_child, needs_posix, press_ctrl_c, read_until

import fxjit
from fxjit.api import modules
from fxjit.engine import learning

ENDLESS = "endless: ?(n){1+endless(n+1)};"


def host(script, **settings):
    streams = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    words = [sys.executable, "-c", "import fxjit, sys; sys.stdout.reconfigure(newline='')\n" + textwrap.dedent(script)]
    return subprocess.Popen(words, **streams | INTERRUPTIBLE | settings)


def test_overlapping_calls_append_to_one_file(tmp_path):
    log, together = tmp_path / "log", threading.Barrier(4)
    log.write_text("stale")
    program = fxjit.compile("meet:; w: ?(path,s){right(meet(0), fputs(path,s))}", {"meet": lambda _: together.wait()})
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda s: program.w(str(log), s), "abcdefgh"))
    assert sorted(log.read_text()) == list("abcdefgh")


def test_a_callback_and_a_stopped_call_append_too(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = ENDLESS + 'again:; w: ?(s){fputs("log",s)}; outer: ?(s){w(s)+again("b")+w("c")}'
    program = fxjit.compile(source, {"again": lambda s: program.w(s)}, stack_size=1 << 20)
    program.outer("a")
    with pytest.raises(fxjit.LimitError):
        program.endless(0)
    program.w("d")
    assert (tmp_path / "log").read_text() == "abcd"


def test_a_file_is_known_by_where_it_is_and_not_by_its_name_or_number(tmp_path, monkeypatch):
    write = fxjit.compile("w: fputs").w
    for name in "ab":
        (tmp_path / name).mkdir()
        (tmp_path / name / "log").write_text("stale")
        monkeypatch.chdir(tmp_path / name)
        write("log", name)
        assert (tmp_path / name / "log").read_text() == name
    os.unlink("log")
    (tmp_path / "b/other").write_text("stale")  # It is likely to get the inode that was just freed.
    write("other", "c")
    assert (tmp_path / "b/other").read_text() == "c"


@pytest.mark.parametrize("order", ["outer first", "inner first", "inner first, and stopped"])
def test_a_global_with_an_effect_is_computed_once_across_callbacks(order):
    ticks = []

    def again(x):
        if "stopped" in order:
            with pytest.raises(fxjit.LimitError):
                program.falls(x)
        return program.inner(x)

    source = """tick:; again:; g: ?(row){{row, slice(row,1,9), row}}(map(range(0,9), tick));
        inner: ?(x){g}; falls: ?(x){{g, endless(x)}}; early: ?(x){{g, again(x)}}; late: ?(x){{again(x), g}}"""
    externals = {"tick": lambda x: ticks.append(x) or str(x), "again": again}
    program = fxjit.compile(ENDLESS + source, externals, stack_size=1 << 20)
    row = [str(float(x)) for x in range(9)]
    for _ in range(2):
        assert (program.early if order == "outer first" else program.late)(0) == [[row, row[1:], row]] * 2
    assert ticks == list(range(9))


def test_a_callback_that_needs_the_global_being_computed():
    program = fxjit.compile("again:; g: {again(0)}; peek: ?(x){g}", {"again": lambda x: program.peek(x)})
    assert program.g == program.peek(0) == [fxjit.Error("g is defined in terms of itself.")]


def test_a_copied_global_keeps_its_shared_parts_shared():
    source = ENDLESS + "g: for(0,200,range(0,9),?(x,i){?(row){{tail(row),pop(row)}}(repeat(x,9))}); n: ?(x){len(g)}"
    program = fxjit.compile(source, stack_size=1 << 20, max_memory=8 << 20)
    assert program.n(0) == 2
    with pytest.raises(fxjit.LimitError):
        program.endless(0)
    assert program.n(0) == 2


def test_no_input_is_lost():
    process = host("""
        source = 'endless: ?(n){1+endless(n)}; again:; line: ?(x){read_line("")}; inner: again; rest: ?(x){gets}'
        externals = {"again": lambda x: program.line(x)}
        program, other = [fxjit.compile(source, externals, stack_size=1 << 20) for _ in "ab"]
        print(program.line(0))
        try:
            program.endless(0)
        except fxjit.LimitError:
            print(program.line(0), program.inner(0), other.line(0), program.rest(0))
    """)
    process.stdin.write(b"a\nb\nc\nd\ne")
    assert finished(process) == (0, "a\nb c d e\n", "")


def test_threads_that_read_lines_get_one_each():
    process = host("""
        from concurrent.futures import ThreadPoolExecutor
        line = fxjit.compile('line: ?(x){num(read_line(""))}').line
        print(sorted(ThreadPoolExecutor(4).map(line, range(3000))) == list(range(3000)))
    """)
    process.stdin.write("".join(f"{number}\n" for number in range(3000)).encode())
    process.stdin.flush()
    assert process.wait(120) == 0
    assert finished(process).out == "True\n"


def test_global_functions_go_in_at_any_depth():
    source = """give:; inc: ?(x){x+1}; plus: ?(k,x){k+x}(5);
        f: ?(fs){head(fs)(1)}; g: ?(o){get(o.d,1)(2)}; h: ?(x){give(0)(x)}"""
    program = fxjit.compile(source, {"give": lambda _: program.inc})
    assert (program.f([program.inc]), program.f((program.plus,)), program.h(4)) == (2, 6, 5)
    assert program.g(fxjit.Object("box", d={1: program.inc})) == 3
    with pytest.raises(TypeError, match="its own program"):
        fxjit.compile("f: id").f([program.inc])
    with pytest.raises(ValueError, match="cannot be a key"):
        program.f({program.inc: 1})


@needs_posix
def test_ctrl_c_while_llvm_optimises():
    process = host("""
        import gc, threading
        from fxjit.engine.llvm import _Job
        real = _Job.optimise
        def interrupted(*arguments):
            real(*arguments)
            if threading.current_thread() is threading.main_thread():
                raise KeyboardInterrupt
        def attempt():
            try:
                program.f(1)
            except KeyboardInterrupt as caught:
                error = caught  # A cycle, through the traceback.
                return type(error).__name__
        program = fxjit.compile("f: ?(x){x+1.25}")
        _Job.optimise = interrupted
        print(attempt())
        gc.collect()
        _Job.optimise = real
        cycle = [program, program.f(1)]
        print(cycle[1])
        cycle.append(cycle)
        del program, cycle
        gc.collect()
    """)
    assert finished(process) == (0, "KeyboardInterrupt\n2.25\n", "")


@needs_posix
def test_compiling_does_not_leak():
    process = host("""
        import ctypes, gc, itertools
        numbers = itertools.count(1000)
        class Usage(ctypes.Structure):
            _fields_ = [("fields", ctypes.c_size_t * 10)]
        usage = ctypes.CDLL(None).mallinfo2
        usage.restype = Usage
        def in_use_after(count):
            for _ in range(count):
                fxjit.compile(f"f: ?(x){{x+{next(numbers)}}}").f(1)  # Or the cache would have it.
            gc.collect()
            return usage().fields[7]
        before = in_use_after(10)
        middle = in_use_after(20)
        print(min(middle - before, in_use_after(20) - middle) // 20)  # A table of Python's may double once.
    """)
    assert int(finished(process).out) < 8000


def test_other_threads_keep_their_recursion_limit(monkeypatch):
    def depth():
        try:
            return depth() + 1
        except RecursionError:
            return 0

    def watched(*arguments):
        with ThreadPoolExecutor(1) as pool:
            seen.append(sys.getrecursionlimit() == limit and pool.submit(depth).result() < limit)
        return real(*arguments)

    seen, limit, real, before = [], sys.getrecursionlimit(), learning.compile_program, depth()
    monkeypatch.setattr(learning, "compile_program", watched)
    assert fxjit.compile("f: ?(x){x" + "+1" * 3000 + "}").f(0) == 3000
    assert (seen, depth()) == ([True], before)


def works_in_a_fork(check):
    def work():
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.alarm(60)
        return 0 if check() else 1

    return in_child(work) == 0


@needs_posix
def test_a_fork_while_another_thread_compiles(monkeypatch):
    def slow(*arguments):
        begun.set()
        time.sleep(0.3)
        return real(*arguments)

    begun, real = threading.Event(), modules.compile_program
    monkeypatch.setattr(modules, "compile_program", slow)
    with ThreadPoolExecutor(1) as pool:
        result = pool.submit(fxjit.compile("slowly: ?(x){x+1}").slowly, 1)
        assert begun.wait(60)
        assert works_in_a_fork(lambda: fxjit.compile("f: ?(x){x+2}").f(1) == 3)
        assert result.result() == 2


@needs_posix
def test_a_fork_while_another_thread_has_the_turn():
    ticks, inside, done = [], threading.Event(), threading.Event()
    externals = {"tick": lambda x: ticks.append(x) or [7], "wait": lambda x: inside.set() or done.wait()}
    source = "tick:; wait:; g: tick(0); h: wait(0); stay: ?(x){{g, h}}; use: ?(x){head(g)+x}"
    program = fxjit.compile(source, externals)

    def in_the_child():
        done.set()
        return (program.use(1), program.h, ticks) == (8, True, [0])

    with ThreadPoolExecutor(1) as pool:
        result = pool.submit(program.stay, 0)
        inside.wait()
        worked = works_in_a_fork(in_the_child)
        done.set()
        assert (worked, result.result()) == (True, [[7], True])


ROUNDS = """twice: ?(x){2*x}; go: ?(x){rounds(work(0), fputs("stderr","ready"))};
    rounds: ?(first,x){work(0)/=first: "differs", is_err(fgets("done")): rounds(first,x), "same"};"""


@pytest.mark.parametrize(
    "work",
    [
        "work: ?(x){show(tabulate(300,?(i){num(fixed(1/(i+3),40))}))}",
        "work: ?(x){tabulate(8,?(i){for(0,30000,{i},?(x,j){{head(x)+sin(j)}})})}",
    ],
    ids=["in the C library", "on threads"],
)
def test_a_handler_for_ctrl_c_that_raises_nothing(work, tmp_path):
    """The call ends only once the handler has run twenty times, and each of its rounds must give the same."""
    script = f"""
        import signal
        program = fxjit.compile({ROUNDS + work!r}, threads=2)
        seen = []
        def note(*_):
            seen.append(program.twice(len(seen)))
            if len(seen) >= 20:
                signal.signal(signal.SIGINT, signal.SIG_IGN)
                open("done", "w").close()
        program.twice(0)
        signal.signal(signal.SIGINT, note)
        print(program.go(0), len(seen) >= 20)
    """
    process = host(script, cwd=tmp_path)
    read_until(process.stderr.fileno(), b"ready")
    while process.poll() is None:
        press_ctrl_c(process)
        time.sleep(0.01)
    assert finished(process) == (0, "same True\n", "")


def test_a_handler_for_ctrl_c_that_raises_its_own_exception():
    process = host("""
        import signal, sys
        program = fxjit.compile('loop: ?(i){loop(i+0.5)}; go: ?(x){loop(len(puts("early")+fputs("stderr","ready")))}')
        signal.signal(signal.SIGINT, lambda *_: sys.exit(5))
        program.go(0)
    """)
    read_until(process.stderr.fileno(), b"ready")
    press_ctrl_c(process)
    assert finished(process) == (5, "early", "")


def test_prototypes_that_another_library_sets(monkeypatch):
    for name in ("PyObject_GetBuffer", "PyBuffer_Release", "PyThreadState_Get"):
        monkeypatch.setattr(getattr(ctypes.pythonapi, name), "argtypes", [ctypes.c_double] * 4)
    assert fxjit.compile("f: ?(s,xs){len(s)+sum(xs)}").f("abc", [1.5]) == 4.5
