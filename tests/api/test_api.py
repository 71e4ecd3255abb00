import math
import os
import pickle
import struct
import subprocess
import sys
import threading
import time
from array import array
from concurrent.futures import ThreadPoolExecutor

import numpy
import pytest
from harness import INTERRUPTIBLE, ROOT, finished, press_ctrl_c, read_until
from hypothesis import given, settings
from hypothesis import strategies as st

import fxjit
from fxjit import Object

SOURCE = """
fib: ?(n){n<2: n, n>=2: fib(n-1)+fib(n-2)};
echo: ?(x){x};
shown: ?(x){show(x)};
total: ?(xs){sum(xs)};
zeroed: ?(xs){set(xs,0,0)};
half: ?(x){x/2};
answer: 6*7;
broken: 1+"a";
triple: ?(k,x){k*x}(3);
adder: ?(k){?(k,x){k+x}(k)};
twice: ?(f,x){f(f(x))};
is_frac: ?(f){f.den/=0};
vec+vec: ?(a,b){vec{x:a.x+b.x}};
kind: ?(x){type(x)="leaf": "leaf", "other"};
deep: ?(n){n=0: 0, 1+deep(n-1)};
endless: ?(n){1+endless(n+1)};
grow: ?(s){grow(s+s)};
leave: exit;
print("top-level expressions do not run")
"""


@pytest.fixture(scope="module")
def program():
    return fxjit.compile(SOURCE, max_memory=200 << 20)


def test_globals_are_attributes(program, capfd):
    assert (program.fib(30), program.fib(30), program.fib(2.5), program.answer) == (832040, 832040, 2, 42)
    assert {"fib", "answer"} <= set(dir(program))
    with pytest.raises(AttributeError, match="no global 'fob'"):
        _ = program.fob
    assert capfd.readouterr().out == ""


def test_a_function_is_compiled_once_for_each_type(program):
    modules = program._session.modules.all
    program.half(1), program.half(1.5)
    count = len(modules)
    assert [program.half(7), program.half(0.5)] == [3.5, 0.25]
    assert len(modules) == count


SCALARS = st.floats(allow_nan=False) | st.text() | st.sampled_from([True, False, fxjit.POSSIBLE, fxjit.ILLEGAL])
VALUES = st.recursive(
    SCALARS | st.text().map(fxjit.Error),
    lambda inner: (
        st.lists(inner)
        | st.dictionaries(st.text() | st.tuples(st.floats(allow_nan=False)), inner)
        | st.builds(lambda a, b: Object("pair", a=a, b=b), inner, inner)
    ),
    max_leaves=12,
)


@settings(max_examples=80)
@given(VALUES)
def test_values_convert_both_ways(program, value):
    assert repr(program.echo([value])) == repr([value])


def test_what_python_values_become(program):
    value = [1, True, "é日", (2, 3), range(2), {"a": fxjit.ILLEGAL}, Object("p", x=1), fxjit.Error("e"), -math.inf]
    assert program.shown(value) == """{1,_true,"é日",{2,3},{0,1},dict({{"a",_illegal}}),p{x:1},'e',-_inf}"""
    assert program.total([Object("vec", x=1), Object("vec", x=2)]).x == 3
    assert program.shown(Object("frac", num=1, den=0)) == "'Create object error'"
    assert [program.kind(each) for each in (Object("leaf", a=1), 1, Object("leaf", b=1))] == ["leaf", "other", "leaf"]


def test_what_cannot_be_converted(program):
    loop = []
    loop.append(loop)
    refusals = [(None, TypeError), (b"x", TypeError), (len, TypeError), (loop, ValueError), ({math.nan: 1}, ValueError)]
    for value, refusal in [*refusals, (10**400, OverflowError), ("\ud800", ValueError)]:
        with pytest.raises(refusal):
            program.echo(value)
    assert program.echo(1) == 1
    with pytest.raises(OverflowError):
        program.echo(10**400)


def test_a_deeply_nested_value(program):
    value = []
    for _ in range(100_000):
        value = [value]
    result, depth = program.echo(value), 0
    while result:
        result, depth = result[0], depth + 1
    assert depth == 100_000


def test_buffers(program):
    data = numpy.arange(10.0)
    data.flags.writeable = False
    assert program.total(data) == program.total(array("d", data)) == program.total(numpy.arange(10)) == 45
    assert program.echo(data[::4]) == [0, 4, 8]
    assert program.echo(data[:4].reshape(2, 2)) == [[0, 1], [2, 3]]
    assert program.echo([numpy.float32(0.5), numpy.True_, data[:0], data.astype(">f8")[:2]]) == [0.5, True, [], [0, 1]]
    assert (program.zeroed(data[1:3]), data[1]) == ([0, 2], 1)


def test_no_nan_passes_for_a_pointer(program):
    (forged,) = struct.unpack("d", struct.pack("Q", 0xFFFC_0000_0000_1234))
    assert [program.shown(forged) for _ in range(2)] == ["_nan", "_nan"]
    assert program.shown(array("d", [forged])) == program.shown([forged]) == "{_nan}"


def test_functions_as_values(program):
    assert (program.triple(2), program.adder(1)(2), program.twice(program.adder(5))(1)) == (6, 3, 11)
    assert program.twice(program.fib, 6) == 21


def test_each_failure_has_its_own_exception(program):
    with pytest.raises(fxjit.Error, match=r"<string>:7:13: _str/_num is undefined"):
        program.half("x")
    with pytest.raises(fxjit.Error) as raised:
        _ = program.broken
    assert raised.value.message == "_num+_str is undefined."
    with pytest.raises(fxjit.CompileError, match="unknown name 'nothing'"):
        fxjit.compile("f: nothing")
    with pytest.raises(fxjit.LimitError, match="max_memory"):
        program.grow("ab")
    with pytest.raises(SystemExit) as ending:
        program.leave(130)
    assert ending.value.code == 130
    assert program.deep(1_000_000) == 1_000_000


def test_globals_survive_a_limit(capfd):
    source = 'table: right(print("once"), ?(row){{row, row, dict({{"k",row}}), p{f:at(row)}, \'e\'}}(chars("ab"))); '
    program = fxjit.compile(
        source + "use: ?(i){show(table)+at(table,3).f(i)}; endless: ?(n){1+endless(n)}", stack_size=1 << 20
    )
    before = program.use(1)
    for _ in range(2):
        with pytest.raises(fxjit.LimitError, match="stack_size"):
            program.endless(0)
        assert program.use(1) == before
    assert capfd.readouterr().out == "once\n"


def test_externals():
    seen = []

    def check(x):
        if x < 0:
            raise fxjit.Error("negative")
        return Object("fresh", root=math.sqrt(x)) if x else 1 / 0

    externals = {"scale": 2, "data": numpy.ones(3), "names": {"a": [1]}, "hypot": lambda x, y: math.hypot(x, y)}
    externals |= {"note": seen.append, "check": check, "sqrt": lambda x: "theirs", "again": lambda x: program.scaled(x)}
    source = "scale:; data:?; names:; hypot:; note:; check:; sqrt:; again:; abs:; scaled: ?(x){scale*x};"
    program = fxjit.compile(
        source
        + 'f: ?(x){{sum(data), get(names,"a"), map({4},hypot(x)), note({x}),'
        + "sqrt(1), abs(-1), again(x), check(-x), check(4).root}}",
        externals,
    )
    assert program.f(3) == [3, [1], [5], "", "theirs", 1, 6, fxjit.Error("negative"), 2]
    assert seen == [[3]]
    with pytest.raises(ZeroDivisionError):
        program.f(0)
    assert program.scaled(4) == 8
    with pytest.raises(TypeError):
        fxjit.compile("x:", {"x": None})


def test_load_with_imports_and_pickle_without_them(tmp_path):
    (tmp_path / "main.fx").write_text("@lib; k:; f: ?(x){g(x)*k}")
    (tmp_path / "lib.fx").write_text("g: ?(x){x+1}")
    program = fxjit.load(tmp_path / "main.fx", externals={"k": 10})
    pickles = pickle.dumps(program), pickle.dumps(program.f)
    (tmp_path / "lib.fx").unlink()
    copy, function = map(pickle.loads, pickles)
    assert (program.f(1), copy.f(1), function(2)) == (20, 20, 30)
    assert function is copy.f
    values = [Object("p", x=1), fxjit.Error("e", "here"), fxjit.POSSIBLE]
    assert pickle.loads(pickle.dumps(values)) == values


def test_what_the_first_release_pickled():
    stored = pickle.loads((ROOT / "tests/released/f46a801.pickle").read_bytes())
    results = stored["program"].f(1), stored["function"](2), stored["partial"](3), stored["compiled"]("a")
    assert results == (20, 30, 5, "aa")
    assert stored["values"] == [Object("p", x=1, y=Object("q", z="s")), fxjit.Error("e"), fxjit.POSSIBLE, fxjit.ILLEGAL]
    assert stored["values"][1].place == "here"


def test_what_the_second_release_pickled():
    stored = pickle.loads((ROOT / "tests/released/5b9c95d.pickle").read_bytes())
    assert stored["arrays"].scaled(2).tolist() == stored["function"](2).tolist() == [[2, 4], [6, 8]]
    assert stored["arrays"].named == {"a": Object("p", x=1)}
    assert (stored["cyx"].square(12), stored["fms"](2, 70), stored["fx1"].twice(4)) == (144, 2**70, 8)


def test_a_warning_is_a_python_warning():
    with pytest.warns(SyntaxWarning, match="one number 12"):
        fxjit.compile("x: 1 2")


def test_compiling_leaves_the_host_as_it_was(program):
    limit = sys.getrecursionlimit()
    assert fxjit.compile("f: ?(x){x" + "+1" * 3000 + "}").f(0) == 3000
    assert sys.getrecursionlimit() == limit


def test_calls_from_several_threads(capfd):
    pure = fxjit.compile('table: map(range(0,1000),str); f: ?(n){len(join(slice(table,0,n),""))}; g: ?(s){s+s}')
    noisy = fxjit.compile('k: right(print("once"),1); f: ?(n){n+k}')
    with ThreadPoolExecutor(6) as pool:
        results = list(pool.map(lambda n: (pure.f(n), pure.g(str(n)), noisy.f(n)), range(600)))
    assert results == [(len("".join(map(str, range(n)))), str(n) * 2, n + 1) for n in range(600)]
    assert capfd.readouterr().out == "once\n"


def test_the_gil_is_released(tmp_path):
    """Native code waits for a file that only Python, on another thread, will write."""
    program = fxjit.compile('wait: ?(path){or_else(fgets(path),"")="go": "went", wait(path)}')
    writer = threading.Thread(target=lambda: (time.sleep(1), (tmp_path / "flag").write_text("go")))
    writer.start()
    assert program.wait(str(tmp_path / "flag")) == "went"
    writer.join()


HOST = """
import fxjit, signal, sys
sys.stdout.reconfigure(newline="")
signal.signal(signal.SIGINT, signal.default_int_handler)
program = fxjit.compile('''churn: ?(xs){churn(map(xs,?(x){x+1}))}; id2: id;
    spin: ?(n){churn(right(fputs("stderr","ready"),range(0,n)))}''')
for _ in range(5):
    try:
        program.spin(1000)
    except KeyboardInterrupt:
        print(program.id2("alive"))
print("numpy" in sys.modules)
"""


def test_the_process_lives_on_after_ctrl_c():
    process = subprocess.Popen(
        [sys.executable, "-c", HOST], stdout=subprocess.PIPE, stderr=subprocess.PIPE, **INTERRUPTIBLE
    )
    for _ in range(5):
        read_until(process.stderr.fileno(), b"ready")
        time.sleep(0.05)
        press_ctrl_c(process)
    assert finished(process) == (0, "alive\n" * 5 + "False\n", "")


def test_the_cluster_example():
    pytest.importorskip("distributed")
    command = [sys.executable, ROOT / "examples/cluster.py"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=240, env=os.environ)
    assert result.stdout == "78498 primes below 1000000\n", result.stderr


def test_packed_lists_come_back_as_any_other():
    program = fxjit.compile(
        "make: ?(n){tabulate(n,?(i){p{x:i, on:i>0, link:{i,i/2}}})}; total: ?(ps){fold(ps,0,?(t,q){t+q.x})};"
        "wholes: ?(n){range(-1,n)}"
    )
    made = program.make(2)
    assert [(each.x, each.on, each.link) for each in made] == [(0, False, [0, 0]), (1, True, [1, 0.5])]
    assert program.total(made) == 1
    assert [repr(each) for each in program.wholes(1)] == ["-1.0", "0.0"]


def test_rows_keep_their_format_through_calls_within_calls():
    source = """back:;
        first: {back(0)}; points: repeat(p{x:num("1.5"),y:2.5},2);
        total: ?(n){for(0,n,0,?(s,i){s+at(points,i).x})};
        middle: ?(n){len(first)+back(2)};
        outer: ?(n){back(1)>0: then(points), 0}; then: ?(ps){back(0)>0: {ps,first}, 0};"""
    answers = [lambda: 1, lambda: program.middle(1), lambda: program.total(2)]
    program = fxjit.compile(source, externals={"back": lambda k: answers[int(k)]()})
    points, first = program.outer(1)
    assert ([each.y for each in points], first) == ([2.5, 2.5], [1])
