"""The calls whose time goes into crossing from Python and back, each beside the same in Numba and in plain Python."""

import math
from collections.abc import Callable
from functools import partial
from importlib import import_module
from timeit import Timer
from typing import Any, NamedTuple

import fxjit

FX = """
note:;
fib: ?(n){n<2: n, fib(n-1)+fib(n-2)};
bell: ?(x){exp(-(x*x))};
lorenz: ?(t,s){{x,y,z}: s; {10*(y-x), x*(28-z)-y, x*y-(8/3*z)}};
totals: ?(keys,amounts){
  for(0, len(keys), dict({}), ?[keys,amounts](d,i){put(d, at(keys,i), get_or(d,at(keys,i),0)+at(amounts,i))})};
brightness: ?(image){fold(image, 0, ?(s,row){fold(row, s, ?(s,p){{r,g,b}: p; s+(299*r+(587*g)+(114*b))})})};
grey: ?(image){map(image, ?(row){map(row, ?(p){{r,g,b}: p; 0.299*r+(0.587*g)+(0.114*b)})})};
farthest: ?(points){fold(points, 0, ?(most,p){{x,y,z}: p; max(most, x*x+(y*y)+(z*z))})};
curve: ?(x,y){sqrt(x)*y+1};
same_again: ?(x){x};
notes: ?(n){for(0, n, 0, ?(s,i){s+note(i)})};
"""
numpy: Any = import_module("numpy")
Call = Callable[[], Any]


class Case(NamedTuple):
    """Its time is divided by its `elements`."""

    what: str
    ours: Call
    numba: Call | None = None
    plain: Call | None = None
    elements: int = 1


def bell(x: float) -> float:
    return math.exp(-(x * x))


def lorenz(_t: float, s: Any) -> Any:
    x, y, z = s
    return numpy.array([10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z])


def totals(keys: list[str], amounts: list[float]) -> dict[str, float]:
    found: dict[str, float] = {}
    for key, amount in zip(keys, amounts, strict=True):
        found[key] = found.get(key, 0.0) + amount
    return found


def brightness(image: Any) -> int:
    total = 0
    for i in range(image.shape[0]):
        for j in range(image.shape[1]):
            total += 299 * image[i, j, 0] + 587 * image[i, j, 1] + 114 * image[i, j, 2]
    return total


def grey(image: Any) -> Any:
    result = numpy.empty(image.shape[:2])
    for i in range(image.shape[0]):
        for j in range(image.shape[1]):
            result[i, j] = 0.299 * image[i, j, 0] + 0.587 * image[i, j, 1] + 0.114 * image[i, j, 2]
    return result


def farthest(points: Any) -> float:
    most = 0.0
    for i in range(len(points)):
        x, y, z = numpy.float64(points[i, 0]), numpy.float64(points[i, 1]), numpy.float64(points[i, 2])
        most = max(most, x * x + y * y + z * z)
    return most


def curve(x: float, y: float) -> float:
    return math.sqrt(x) * y + 1


def cases() -> list[Case]:
    numba, scipy, integrate = map(import_module, ("numba", "scipy", "scipy.integrate"))
    ours = fxjit.compile(FX.replace("note:;", "note: id;"), threads=1, arrays=True)
    lists = fxjit.compile(FX, {"note": lambda x: x}, threads=1)
    random, jit = numpy.random.default_rng(1), numba.njit
    image, state = random.integers(0, 256, (1080, 1920, 3), "u1"), numpy.ones(3)
    keys, amounts = [f"shop{each}" for each in random.integers(0, 1000, 10**6)], random.random(10**6).tolist()
    xs, ys, out = random.random(10**6), random.random(10**6), numpy.empty(10**6)
    bells, lorenzes = (ours.bell, jit(bell), bell), (ours.lorenz, jit(lorenz), lorenz)
    curves = fxjit.vectorize(ours.curve), numba.vectorize(["f8(f8,f8)"])(curve)
    in_c = fxjit.cfunc(ours.bell, "double (double)"), numba.cfunc("f8(f8)")(bell).ctypes

    def each(what: str, call: Callable[[Any], Any], functions: tuple[Any, ...]) -> Case:
        return Case(what, *[partial(call, function) for function in functions])  # type: ignore[arg-type]

    def given(what: str, functions: tuple[Any, ...], *arguments: Any, **named: Any) -> Case:
        return Case(what, *[partial(function, *arguments, **named) for function in functions])  # type: ignore[arg-type]

    def echo(what: str, value: Any) -> Case:
        return Case(f"{what}, in and out, for each", partial(lists.same_again, value), elements=len(value))

    return [
        given("a call on a number", bells, 0.5),
        given("a call of a recursion, `fib(1)`", (ours.fib, jit(lambda n: n)), 1),
        given("three numbers in an array, in and out", lorenzes, 0.0, state),
        each("`scipy.integrate.quad`", lambda f: integrate.quad(f, 0, math.inf), bells),
        each(
            "the same, of a `cfunc`",
            lambda f: integrate.quad(f, 0, math.inf),
            (*map(scipy.LowLevelCallable, in_c), bell),
        ),
        each("`solve_ivp`", lambda f: integrate.solve_ivp(f, (0, 50), state, rtol=1e-6).y[:, -1], lorenzes),
        Case(
            "totals by a million string keys",
            partial(lists.totals, keys, amounts),
            plain=partial(totals, keys, amounts),
        ),
        echo("floats in a list", amounts[:100_000]),
        echo("strings", keys[:100_000]),
        echo("pairs", [[float(i), 0.5] for i in range(100_000)]),
        echo("entries of a dict", {str(i): 0.5 for i in range(100_000)}),
        echo("objects of two members", [fxjit.Object("p", x=0.5, y=float(i)) for i in range(100_000)]),
        Case("a call of an external", partial(lists.notes, 10_000), elements=10_000),
        given("the brightness of a 1080p RGB image of uint8", (ours.brightness, jit(brightness)), image),
        given("that image in grey", (ours.grey, jit(grey)), image),
        given(
            "the farthest of a million points of float32",
            (ours.farthest, jit(farthest)),
            random.random((10**6, 3), "f4"),
        ),
        given("and of float64", (ours.farthest, jit(farthest)), random.random((10**6, 3))),
        given("`vectorize`, on a million elements", curves, xs, ys),
        given("the same with `out`", curves, xs, ys, out=out),
        given("the same, broadcast from a column and a row", curves, xs[:1000, None], ys[:1000]),
    ]


def row(case: Case) -> list[str]:
    """The contestants take turns, so that all meet the same noise."""
    calls = [call for call in (case.ours, case.numba, case.plain) if call]
    expected, *others = [call() for call in calls]
    if not all(numpy.array_equal(expected, each) for each in others):
        raise SystemExit(f"the results differ: {case.what}")
    timers = [Timer(call, "import gc; gc.enable()") for call in calls]
    number = max(1, int(0.005 / timers[0].timeit(3) * 3))
    rounds = [[timer.timeit(number) / number / case.elements for timer in timers] for _ in range(25)]
    best = dict(zip(calls, map(min, zip(*rounds, strict=True)), strict=True))
    return [case.what, *[_spelled(best[call]) if call else "" for call in (case.ours, case.numba, case.plain)]]


def _spelled(seconds: float) -> str:
    unit, scale = ("ns", 1e9) if seconds < 1e-6 else ("µs", 1e6) if seconds < 1e-3 else ("ms", 1e3)
    return f"{seconds * scale:.3g} {unit}"
