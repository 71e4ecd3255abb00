"""What a scientific user does: small calls, names, views of narrow arrays, `vectorize`, `cfunc`, and the warnings."""

import ctypes
import gc
import math
import pickle
import signal
import sys
import threading
import tracemalloc
import warnings
from collections import OrderedDict, namedtuple
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress

import numpy as np
import pandas as pd
import pytest
from scipy import LowLevelCallable, integrate, optimize

import fxjit
from fxjit import Object

SOURCE = """
echo: ?(x){x};
less: ?(a,b){a<b};
line: ?(x,slope,from){slope*x+from};
adder: ?(k){?[k](x){k+x}};
double: ?(k,x){k*x}(2);
bell: ?(x){exp(-(x*x))};
root: ?(x){x>=0: sqrt(x), error("negative")};
decay: ?(t,ys){map(ys, ?(y){-y})};
picks: ?(xs,is){map(is, at(xs))};
totals: ?(keys,amounts){fold(zip(keys,amounts), dict({}), ?(d,pair){{k,x}: pair; put(d, k, get_or(d,k,0)+x)})};
is_frac: ?(f){f.den/=0};
"""
VIEWS = """
total: ?(rows){fold(rows, 0, ?(s,p){s+head(p)+last(p)})};
anything: ?(xs){
  {slice(xs,5,9), last(xs+xs), last(push(xs,"a")), head(set(xs,0,0.5)), head(reverse(xs)), len({0}+tail(xs)),
   get(dict({{slice(xs,0,3),1}}), map(slice(xs,0,3),id)), show(slice(xs,0,2)), len(filter(xs,same(head(xs)))), xs}};
moved: ?(points){for(0, len(points), points, ?(ps,i){{x,y,z}: at(ps,i); set(ps, i, {x+300,y,z})})};
"""
Pair = namedtuple("Pair", "x y")


@pytest.fixture(scope="module")
def program():
    return fxjit.compile(SOURCE)


@pytest.fixture(scope="module")
def arrays():
    return fxjit.compile(SOURCE, arrays=True)


@pytest.fixture(scope="module")
def views():
    return fxjit.compile(VIEWS)


def test_arguments_by_name(program):
    assert program.line(2, from_=1, slope=3) == program.line(slope=3, x=2, from_=1) == 7
    assert fxjit.compile("fun less(a, b) { return a - b }", dialect="cyx").less(b=1, a=3) == 2
    for call, complaint in [
        (lambda: program.line(1, slop=2, from_=0), r"line\(x, slope, from_\): there is no parameter 'slop'"),
        (lambda: program.line(1, from_=0), "missing.*'slope'"),
        (lambda: program.line(1, 2, 3, x=0), "multiple values.*'x'"),
        (lambda: program.double(x=1), "double takes no arguments by name"),
        (lambda: program.bell(1, 2), r"bell\(x\) takes 1 argument, not 2"),
    ]:
        with pytest.raises(TypeError, match=complaint):
            call()


def test_further_arguments_still_go_to_a_result_that_is_a_function(program):
    assert (program.adder(1, 2), program.line(1)(2, 3)) == (3, 5)
    with pytest.raises(fxjit.Error):
        program.bell(1, 2)


def test_subclasses_go_in_as_what_they_are_of(program):
    ordered = OrderedDict(a=1, b=2)
    ordered.move_to_end("a")
    assert program.echo([Pair(1, 2), np.str_("s"), np.int8(3), np.int8(4)]) == [[1, 2], "s", 3, 4]
    assert [*program.echo(ordered)] == ["b", "a"]


def test_a_shape_that_is_met_only_far_into_an_argument(program):
    given = [*[1] * 5000, Object("late", x=1), Object("frac", num=1, den=0)]
    assert program.echo(given)[-2:] == [Object("late", x=1), fxjit.Error("Create object error")]


def test_a_limit_that_is_met_on_the_way_in():
    program = fxjit.compile("n: ?(xs){len(xs)}", max_memory=1 << 20)
    words = [[str(each)] for each in range(100_000)]
    before = sys.getrefcount(words)
    with pytest.raises(fxjit.LimitError):
        program.n(words)
    assert (program.n(words[:9]), sys.getrefcount(words)) == (9, before)


@pytest.mark.parametrize("kind", ["u1", "f4", "i4", "i8"])
@pytest.mark.parametrize("shape", [(5000,), (2000, 3), (3, 700, 2), (80, 80)], ids=str)
def test_a_view_is_a_list_like_any_other(views, kind, shape):
    values = (np.arange(math.prod(shape)) % 251).astype(kind).reshape(shape)
    plain = values.tolist()
    assert views.anything(values) == views.anything(plain)
    assert len(shape) != 2 or views.total(values) == views.total(plain)
    assert values.tolist() == plain


def test_a_function_that_changes_the_rows_of_a_view_is_given_none():
    moved, points = fxjit.compile(VIEWS, arrays=True).moved, np.ones((300_000, 3), "u1")
    for _ in range(3):
        assert np.array_equal(moved(points), points + np.array([300, 0, 0]))
    assert not moved._session.callee(moved._target).struct["takes_views"]


def test_scipy_and_pandas(program, arrays):
    assert integrate.quad(program.bell, 0, 2) == integrate.quad(lambda x: math.exp(-(x * x)), 0, 2)
    assert integrate.solve_ivp(arrays.decay, (0, 1), [1, 2], rtol=1e-9).y[:, -1] == pytest.approx(
        [1 / math.e, 2 / math.e]
    )
    assert optimize.brentq(program.line, -9, 9, args=(2, 3)) == pytest.approx(-1.5)
    frame = pd.DataFrame({"shop": ["a", "é", "a"], "sum": [1, 2, 4]})
    assert program.totals(frame.shop, frame["sum"]) == frame.groupby("shop")["sum"].sum().to_dict()


def test_vectorize(program):
    line, xs = fxjit.vectorize(program.line), np.arange(300_000.0)
    for arguments in [
        (xs, 2, xs[::-1]),
        (xs[:700, None], xs[:700].astype("f4"), [1]),
        (xs[:6].reshape(2, 3).T, np.uint8(2), pd.Series([1, 2])),
        (xs[:0], 1, 1),
        (np.empty((0, 3)), xs[:3], 1),
    ]:
        x, slope, start = map(np.asarray, arguments)
        found = line(*arguments)
        assert (found.dtype, np.array_equal(found, slope * x + start)) == (float, True)
    assert (line(1, 2, 3), type(line(1, 2, 3)), line(xs[:2], from_=1, slope=0).tolist()) == (5, np.float64, [1, 1])
    assert fxjit.vectorize(program.less)(xs[:3, None], [1, 2]).tolist() == [[True, True], [False, True], [False, False]]
    assert fxjit.vectorize(program.adder(1))(xs[:2]).tolist() == [1, 2]
    assert pickle.loads(pickle.dumps(fxjit.vectorize(program.double)))([1, 2]).tolist() == [2, 4]


def test_vectorize_with_out_and_dtype(program):
    double, xs = fxjit.vectorize(program.double), np.arange(300_000.0)
    assert (double(xs, dtype="f4").dtype, double(xs[::2], dtype=int).dtype) == (np.float32, int)
    assert double(xs[:-1], out=xs[1:]).base is xs
    assert np.array_equal(xs[1:], 2 * np.arange(299_999))
    assert double(3, out=np.empty((2, 2), "i2")).tolist() == [[6, 6], [6, 6]]
    with pytest.raises(ValueError, match="broadcast"):
        double(xs, out=xs[:3])


def test_what_vectorize_refuses(program):
    with pytest.raises(fxjit.Error, match="negative") as raised:
        fxjit.vectorize(program.root)([[1, 4], [-1, 9]])
    assert raised.value.__notes__ == ["at index [1, 0]"]
    for call, complaint in [
        (lambda: fxjit.vectorize(math.sin), "a function of an Fx program"),
        (lambda: fxjit.vectorize(program.adder)([1, 2]), "no number"),
        (lambda: fxjit.vectorize(program.line)([1, 2]), "an argument for each"),
        (lambda: fxjit.vectorize(program.echo)(np.array([1j])), "complex"),
        (lambda: fxjit.vectorize(program.echo)(np.ma.array([1, 2], mask=[0, 1])), "masked"),
    ]:
        with pytest.raises(TypeError, match=complaint):
            call()


@pytest.mark.parametrize("signature", ["", "double (double)", "float64(float64, voidptr)", "double (int, double *)"])
def test_cfunc_in_quad(program, signature):
    made = LowLevelCallable(fxjit.cfunc(program.bell, signature))
    gc.collect()
    assert integrate.quad(made, 0, math.inf) == integrate.quad(program.bell, 0, math.inf)


def test_cfunc_with_more_arguments_and_from_threads(program):
    line = LowLevelCallable(fxjit.cfunc(program.line, "double (int, double *)"))
    assert integrate.quad(line, 0, 2, args=(3, 1))[0] == pytest.approx(8)
    line = fxjit.cfunc(program.line)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda x: line(x, 2, 1), range(3000))) == list(range(1, 6000, 2))
    adding = fxjit.cfunc(program.adder(4))
    assert ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_double)(adding.address)(1) == 5


def test_an_error_in_a_cfunc_is_nan_and_a_warning(program):
    root = fxjit.cfunc(program.root)
    with pytest.warns(RuntimeWarning, match="root failed.*negative"):
        assert math.isnan(root(-1))
    assert root(4) == 2
    with pytest.raises(ValueError, match="signature"):
        fxjit.cfunc(program.root, "int (int)")
    with pytest.raises(TypeError, match="does not take 2 doubles"):
        fxjit.cfunc(program.root, "double (double, double)")


def test_grouping_is_warned_of():
    with pytest.warns(SyntaxWarning, match=r"this is \(-x\)\^2"):
        fxjit.compile("f: ?(x){exp(-x^2)}")


def test_an_error_that_spoils_an_array_is_warned_of(program, arrays):
    with pytest.warns(RuntimeWarning, match=r"index \[1\] is an error.*no index 7") as seen:
        assert isinstance(arrays.picks([1, 2], [0, 7, 1])[1], fxjit.Error)
    assert seen[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        program.picks([1, 2], [0, 7])
        arrays.picks(["a"], [0, 7])


@pytest.mark.parametrize(
    "large",
    [2**53 + 1, [1, -(2**70) - 1], {2**53: 0, 2**53 + 1: 1}, np.int64(2**60 + 1), np.array([0, 2**53 + 1, 0, 0, 0])],
    ids=type,
)
def test_an_integer_that_is_rounded_is_warned_of(program, large):
    with pytest.warns(RuntimeWarning, match=r"past 2\^53") as seen:
        program.echo(large)
    assert [each.filename for each in seen] == [__file__]
    with warnings.catch_warnings(action="error"):
        program.echo([2**53, 2**60, np.array([2**62])])
        with pytest.raises(RuntimeWarning):
            program.echo(large)


@pytest.mark.filterwarnings("ignore")
def test_nothing_leaks():
    """Neither Python's objects, nor references to them, nor blocks of the run's, for which it has little room."""
    text, data, loop = "".join(["é"] * 99), np.ones(9), []
    loop.append(loop)
    externals = {"back": lambda x: [x, text, data], "fail": lambda x: 1 / 0}
    source = SOURCE + "back:; fail:; there: ?(x){back(x)}; stop: ?(x){fail(x)}"
    program = fxjit.compile(source, externals, max_memory=1 << 20, arrays=True)
    rich = [text, data, {text: (1, 2**60 + 1)}, Object("frac", num=text, den=1), fxjit.Error("e"), fxjit.POSSIBLE]
    rich += [program.adder(1), np.float32(1), range(2), True]
    refused = [[rich, None], {math.nan: text}, [text, loop], {text: "\ud800"}, [data, np.ones(2, complex)]]
    root = fxjit.cfunc(program.root)

    def calls(count):
        for _ in range(count):
            program.echo(rich), program.there(rich), program.line(x=data[0], slope=1, from_=2), root(-1)
            for bad in refused:
                with suppress(TypeError, ValueError):
                    program.echo(bad)
            with suppress(fxjit.Error):
                program.bell(rich)
        with suppress(ZeroDivisionError):
            program.stop(rich)
        sys._clear_type_cache()  # It keeps the names that were looked up.
        gc.collect()
        return tracemalloc.get_traced_memory()[0], [sys.getrefcount(each) for each in (text, data, loop, *rich[:4])]

    calls(2)
    tracemalloc.start()
    try:
        (before, counts), (after, later_counts) = calls(20), calls(700)
    finally:
        tracemalloc.stop()
    assert (later_counts, after - before < 8000) == (counts, True)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs a timer that raises a signal")
@pytest.mark.parametrize("kind", ["turns", "failure", "cfunc"])
def test_an_interrupt_is_never_lost_and_leaves_the_program_usable(kind):
    def fail(_):
        raise ValueError

    if kind == "turns":
        function = fxjit.compile("int calls fun f(n) { calls++ return n }", dialect="cyx").f
    elif kind == "failure":
        function = fxjit.compile("fail:; f:?(n){fail(n)}", externals={"fail": fail}).f
    else:
        function = fxjit.cfunc(fxjit.compile("f:?(n){n>0}").f)

    def call():
        with suppress(ValueError):
            function(1)

    call()
    earlier = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        for _ in range(30):
            with pytest.raises(KeyboardInterrupt):
                signal.setitimer(signal.ITIMER_VIRTUAL, 0.002)
                for _ in range(1_000_000):
                    call()
    finally:
        signal.signal(signal.SIGVTALRM, earlier)
    other = threading.Thread(target=call, daemon=True)
    other.start()
    other.join(30)
    assert not other.is_alive()


def test_a_member_that_is_computed_when_it_is_read():
    class Computed(Object):
        x = property(lambda _: [float(each) for each in range(3)], lambda _, _value: None)

    assert fxjit.compile("x_of:?(p){p.x}").x_of(Computed("p", x=0)) == [0, 1, 2]


def test_vectorize_gives_the_same_for_any_layout():
    mixed = fxjit.vectorize(fxjit.compile("f:?(x){x>0: _true, 7}").f)
    spaced = np.array([1, 0, -1, 0, 1, 0])[::2]
    assert mixed(spaced).tolist() == mixed(spaced.copy()).tolist() == [1, 7, 1]
    assert mixed(spaced[::2]).dtype == bool
    with pytest.raises(TypeError, match="numbers and booleans"):
        mixed([1, None])
