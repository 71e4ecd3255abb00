"""Buffers go in and arrays come out, whatever their layout, and neither side sees the other's changes."""

import ctypes
import datetime
import gc
import mmap
import pickle
import struct
from array import array
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pandas as pd
import pytest
from harness import in_child, needs_posix
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra import numpy as npst

import fxjit
from fxjit.api import walking
from fxjit.core.walk import descendants

pytestmark = pytest.mark.filterwarnings("ignore:.*is past 2")
SOURCE = """
same_again: ?(x){x};
shown: ?(x){show(x)};
spoil: ?(xs){for(0, len(xs), xs, ?(xs,i){set(xs,i,7)})};
spoil_rows: ?(m){for(0, len(m), m, ?(m,i){set(m,i,set(at(m,i),0,7))})};
parts: ?(xs){{tail(xs), pop(xs)+xs, push(xs,1), sum(xs)}};
halves: ?(n){tabulate(n, ?(i){i/2})};
table: tabulate(1000, sqrt);
kept: ?(n){table};
twice: ?(n){xs: halves(n); {p{a:xs}, xs, "", slice(xs,1,n)}};
pairs: ?(n){tabulate(n, ?(i){{i, i/2}})};
mixed: ?(n){{{}, {{},{}}, {{1},{1,2}}, {1,_true}, {_true,_false}, p{v:{1,2}}, dict({{{1,2},range(0,n)}}), {{{n}}}}};
"""
NUMERIC = npst.boolean_dtypes() | npst.integer_dtypes() | npst.unsigned_integer_dtypes() | npst.floating_dtypes()


@pytest.fixture(scope="module")
def lists():
    return fxjit.compile(SOURCE)


@pytest.fixture(scope="module")
def arrays():
    return fxjit.compile(SOURCE, arrays=True)


def as_fx_has_it(values):
    return values if values.dtype == bool else values.astype(float)


@st.composite
def laid_out_anyhow(draw):
    values = draw(npst.arrays(NUMERIC, npst.array_shapes(min_dims=1, max_dims=3, min_side=0, max_side=9)))
    values = values.transpose(draw(st.permutations(range(values.ndim))))
    return values[tuple(slice(None, None, draw(st.sampled_from([1, 1, 1, 2, -1]))) for _ in values.shape)]


@settings(max_examples=300)
@given(laid_out_anyhow())
@pytest.mark.filterwarnings("ignore:invalid value")
def test_any_array_goes_in_and_comes_back(lists, arrays, values):
    expected = as_fx_has_it(values)
    assert repr(lists.same_again([0, values])[1]) == repr(expected.tolist())
    found = arrays.same_again(["", values])[1]
    assert found.tolist() == expected.tolist() or np.array_equal(found, expected, equal_nan=True)
    assert found.dtype == expected.dtype or not values.size


@pytest.mark.parametrize(
    ("value", "expected"),
    [
        (np.array(2.5), "2.5"),
        (np.array(-3, ">i8"), "-3"),
        (np.array(True), "_true"),
        (np.True_, "_true"),
        (np.array([[1, 2], [3, 4]]).view(np.matrix), "{{1,2},{3,4}}"),
        (np.array([1.5], np.longdouble), "{1.5}"),
        (np.array([0, 2**40, 0, 0, 0]), "{0,1099511627776,0,0,0}"),
        (np.array([0, 2**31, 0, 0, 0], "u4"), "{0,2147483648,0,0,0}"),
        (np.array([0, 2**64 - 1, 0, 0, 0], "u8"), "{0,18446744073709552000,0,0,0}"),
        (np.frombuffer(b"x" + struct.pack("5d", *range(5)), offset=1), "{0,1,2,3,4}"),
        (np.frombuffer(bytes([0, 2, 1, 0, 4]), bool), "{_false,_true,_true,_false,_true}"),
        (np.array([0xFFFC << 48, 0xFFF4 << 48, 0, 0, 0], "u8").view(float), "{_nan,_nan,0,0,0}"),
        (np.broadcast_to(1.0, (2, 2)), "{{1,1},{1,1}}"),
        (np.array(["a", "b"]), '{"a","b"}'),
        (np.array([1, "a"], object), '{1,"a"}'),
        (np.ma.array([1, 2], mask=False), "{1,2}"),
        (memoryview(b"ab"), "{97,98}"),
        (memoryview(bytes(range(4))).cast("b", [2, 2]), "{{0,1},{2,3}}"),
        (array("h", [-1, 2]), "{-1,2}"),
        ((ctypes.c_float * 2 * 2)((1, 2), (3, 4)), "{{1,2},{3,4}}"),
        ((ctypes.c_long * 2)(1, -2), "{1,-2}"),
        ((ctypes.c_longdouble * 1)(0.5), "{0.5}"),
        (pd.Series([0.5, np.nan], index=[7, 3]), "{0.5,_nan}"),
        (pd.Series([1, 2], dtype="Int64"), "{1,2}"),
        (pd.Series([True], dtype="boolean"), "{_true}"),
        (pd.Series(["a"]), '{"a"}'),
        (pd.DataFrame({"a": [1, 2], "b": [0.5, 1]}), "{{1,0.5},{2,1}}"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_what_goes_in(lists, value, expected):
    assert lists.shown([value, ""]) == f'{{{expected},""}}'


@pytest.mark.parametrize(
    ("value", "advice"),
    [
        (np.ma.array([1, -9999], mask=[0, 1]), r"\.filled\("),
        (np.ma.masked, r"\.filled\("),
        (np.array([1j]), "complex"),
        (1j, "complex"),
        (np.array(["2020-01-01"], "M8[D]"), "dates"),
        (np.timedelta64(1, "D"), "dates"),
        (datetime.date(2020, 1, 1), "dates"),
        (pd.Series(pd.date_range("2020", periods=2, tz="UTC")), "dates"),
        (pd.Series([1.5, None], dtype="Float64"), r"\.fillna\("),
        (pd.DataFrame({"a": pd.array([1, None])}), r"\.fillna\("),
        ([pd.NA], r"\.fillna\("),
        (np.zeros(1, "i4,f8"), "cannot be converted"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_what_is_refused(lists, value, advice):
    with pytest.raises(TypeError, match=advice):
        lists.shown(value)


@pytest.mark.parametrize("kind", ["f8", "i4", "i8"])
def test_the_callers_array_is_never_written(arrays, kind):
    for shape in ([300], [100, 3], [30, 10]):
        values = np.arange(300, dtype=kind).reshape(shape)
        expected = values.astype(float)
        expected[(slice(None), 0)[: values.ndim]] = 7
        assert np.array_equal((arrays.spoil if values.ndim == 1 else arrays.spoil_rows)(values), expected)
        arrays.same_again(values)[...] = 0
        assert values.ravel().tolist() == list(range(300))
    rest, joined, longer, total = arrays.parts(values.ravel())
    assert (rest[0], len(joined), longer[-1], total) == (1, 599, 1, 44850)


def test_an_array_is_read_where_it_lies():
    program = fxjit.compile("total: ?(xs){sum(xs)}; rows: ?(m){fold(m, 0, ?(s,row){s+at(row,1)})}", max_memory=1 << 20)
    assert program.total(np.ones(10**6)) == program.total(np.ones(10**6, "i4")) == 10**6
    assert program.rows(np.ones((10**6, 2))) == program.rows(np.ones((10**3, 10**3))) * 1000 == 10**6
    for narrow in ("f4", "u1"):
        assert program.total(np.ones(10**7, narrow)) == program.rows(np.ones((10**7, 3), narrow)) == 10**7
    with pytest.raises(fxjit.LimitError):
        program.total(np.ones(10**6, "f2"))


def test_calls_of_one_function_on_arrays_of_many_forms_do_not_mix():
    program = fxjit.compile("both: ?(xs,n,ys){{sum(xs), n, last(ys)}}")
    wholes = np.arange(12)
    forms = [wholes, wholes << 40, wholes[::2], wholes / 8, wholes.astype(">i2")]
    for _ in range(2):
        for xs, ys in zip(
            forms, [wholes, wholes.reshape(4, 3), wholes > 5, wholes.reshape(2, 6), forms[3]], strict=True
        ):
            assert program.both(xs, 7, ys) == [xs.sum(), 7, ys.tolist()[-1]]
        assert program.both(wholes, [7], wholes) == [66, [7], 11]
    assert np.isnan(program.both(wholes, -np.nan, wholes)[1])


def test_an_external_array_is_copied():
    values = np.ones(100)
    program = fxjit.compile("xs:; total: ?(k){k*sum(xs)}", {"xs": values})
    assert program.total(1) == 100
    values[:] = 0
    assert program.total(2) == 200


def test_a_result_leaves_the_heap_without_a_copy():
    program = fxjit.compile(SOURCE, arrays=True, max_memory=12 << 20)
    results = [program.halves(10**6) for _ in range(3)]
    del program
    gc.collect()
    assert all(np.array_equal(each, np.arange(10**6) / 2) and not each.flags.owndata for each in results)


def test_a_result_that_is_shared_is_copied(arrays):
    arrays.kept(0)[:] = 0
    assert arrays.kept(0)[4] == 2
    owner, plain, _, part = arrays.twice(500)
    plain[:] = 0
    assert owner.a[2] == part[1] == 1


def test_which_lists_become_arrays(arrays, lists):
    assert arrays.pairs(200).tolist() == lists.pairs(200) == [[i, i / 2] for i in range(200)]
    empty, empties, ragged, unlike, flags, owner, table, cube = arrays.mixed(99)
    assert [each.shape for each in (empty, empties, *ragged, owner.v, table[1, 2], cube)] == [
        *[(0,), (2, 0), (1,), (2,), (2,), (99,), (1, 1, 1)]
    ]
    assert (type(ragged), unlike, flags.dtype) == (list, [1, True], bool)
    assert isinstance(pickle.loads(pickle.dumps(arrays.halves))(3), np.ndarray)


def test_an_external_is_given_arrays():
    program = fxjit.compile("dot:; f: ?(n){dot(range(0,n), range(0,n))}", {"dot": lambda a, b: a @ b}, arrays=True)
    assert program.f(100) == 328350


WALKS = """
total: ?(xs){sum(xs)};
mean: ?(xs){total(xs)/len(xs)};
walks: ?(xs,k){
  {map(xs, ?(k,x){sqrt(abs(x))*k}(k)), map(xs, ?(x){{x}}), filter(xs, ?(x){x>0}), scan(xs, 0, ?(a,x){a+x}), last(xs),
   mean(xs)}};
both: ?(xs,ys){fold(xs, 0, ?(a,x){a-x})+fold(ys, 0, ?(a,x){a-x})};
odd: ?(xs){filter(xs, ?(x){mod(x,2)=1})};
again: ?(xs,n){n=0: 0, sum(xs)+again(xs,n-1)};
kept: ?(xs){{xs, len(xs)}};
greatest: ?(xs){fold(xs, 0, ?(a,x){x>a: x, a})};
anything: ?(xs){
  {xs, tail(xs), pop(xs)+xs, xs+xs+{"a"}, xs+{.5}, {1}+xs, push(xs+xs,1), set(xs,0,_true), swap(xs,0,len(xs)-1),
   sort(xs, ?(a,b){a<b}), show(xs), xs=reverse(reverse(xs)), get(dict({{map(xs,id),1}}),xs), keys(dict({{xs,1}})),
   {xs,xs}, maximum(xs), sum(xs)}};
"""
# As doubles, the last are NaNs that would pass for a boolean and for a pointer.
BITS = st.integers(-9, 9) | st.integers(-(2**63), 2**63 - 1) | st.sampled_from([-7 << 48, (-4 << 48) + 8])
WIDE = pytest.mark.parametrize("kind", [np.int64, np.float64])


def outcome(function, *arguments):
    try:
        return repr(function(*arguments))
    except fxjit.Error as error:
        return error.message


@pytest.fixture(scope="module")
def walks():
    return fxjit.compile(WALKS)


def test_int64_is_read_where_it_lies_only_if_it_is_just_walked():
    program, values = fxjit.compile(WALKS, max_memory=2 << 20), np.arange(1_000_000)
    assert program.mean(values) == values.mean()
    assert program.both(values, values[::-1][:5]) == -values.sum() - values[-5:].sum()
    for narrowing in (program.odd, program.kept, program.greatest, lambda xs: program.again(xs, 1)):
        with pytest.raises(fxjit.LimitError):
            narrowing(values)


@WIDE
@settings(max_examples=60)
@given(npst.arrays(np.int64, st.integers(0, 90), elements=BITS))
def test_a_walk_over_an_array_gives_what_it_does_on_a_list(walks, kind, bits):
    assert outcome(walks.walks, bits.view(kind), 3) == outcome(walks.walks, [*map(float, bits.view(kind))], 3)


@pytest.mark.parametrize("step", [1, 2**31 - 1, -(2**31), 2**31, 2**53 + 1])
def test_a_sum_of_int64_is_rounded_as_from_the_left(walks, step):
    values = np.full(5_000_000, step)
    values[[5, 4_999_000]] = 1, 2**40 + 1
    assert walks.total(values) == np.cumsum(values.astype(float))[-1]


@WIDE
def test_an_array_as_the_host_has_it_is_a_list_like_any_other(kind, monkeypatch):
    """A walked array may also lie inside another argument, and so meet any operation."""
    monkeypatch.setattr("fxjit.api.session.walked_parameters", lambda function: [0])
    program = fxjit.compile(WALKS)
    for bits in ([], [3], [2, -4 << 48, 2**53 + 1], [*range(80, 0, -1)], [2**63 - 1, -(2**63), 7] * 30):
        values = np.array(bits, np.int64).view(kind)
        assert outcome(program.anything, values) == outcome(program.anything, [*map(float, values)])
        assert values.view(np.int64).tolist() == bits


def test_each_function_is_searched_for_walks_once(monkeypatch):
    clauses = "".join(f"n={n}: ev(xs,n-1)+ev(xs,n-2)," for n in range(2, 20))
    program, searched = fxjit.compile(f"ev: ?(xs,n){{{clauses} sum(xs)}}"), []
    monkeypatch.setattr(walking, "descendants", lambda body: searched.append(body) or descendants(body))
    assert program.ev(np.arange(5), 3) == 30
    assert len(searched) < 10


class Either(ctypes.Union):
    _fields_ = (("value", ctypes.c_double), ("bits", ctypes.c_int64))


class Packed(ctypes.Structure):
    _pack_, _layout_ = 1, "ms"
    _fields_ = (("tag", ctypes.c_int8), ("value", ctypes.c_int32))


class OneByte(ctypes.Union):
    _fields_ = (("signed", ctypes.c_int8), ("flag", ctypes.c_bool))


@pytest.mark.parametrize(
    "value", [Either(1.5), (Either * 3)(), ((Packed * 2) * 2)(), (OneByte * 3)(), memoryview((Either * 3)())], ids=type
)
def test_a_c_structure_or_union_is_refused(lists, value):
    with pytest.raises(TypeError, match="structure or union"):
        lists.shown(value)


def test_a_string_that_is_missing_from_a_column_of_objects(lists):
    names = pd.Series(["a", np.nan], dtype=object)
    for value in (names, pd.DataFrame({"n": [1.0, 2.0], "name": names}), pd.Index(names, dtype=object)):
        with pytest.raises(TypeError, match="missing values"):
            lists.shown(value)
    assert lists.shown(pd.Series([1.5, np.nan], dtype=object)) == "{1.5,_nan}"


def test_whole_numbers_that_are_not_aligned(lists):
    wholes = np.frombuffer(b"x" + np.arange(-50, 50).tobytes(), np.int64, offset=1)
    assert lists.same_again(wholes) == [*range(-50, 50)]


@needs_posix
@pytest.mark.parametrize("emptied", ["slice(xs,len(xs),len(xs))", "tail(slice(xs,len(xs)-1,len(xs)))"])
def test_nothing_is_read_past_an_array_that_ends_with_its_page(emptied):
    source = f"""pick: ?(ys,ws,i,n){{i>=len(ws): n, at(ws,i)>0: pick(ys,ws,i+1,n+at(ys,i)), pick(ys,ws,i+1,n-1)}};
        f: ?(xs,ws){{pick(head(repeat({emptied},1)),ws,0,0.5)}}"""

    def work():
        pages = mmap.mmap(-1, 2 * mmap.PAGESIZE)
        doubles = np.frombuffer(pages, np.float64, mmap.PAGESIZE // 8)
        assert ctypes.CDLL(None).mprotect(ctypes.c_void_p(doubles.ctypes.data + mmap.PAGESIZE), mmap.PAGESIZE, 0) == 0
        return int(fxjit.compile(source).f(doubles, np.full(9, -0.5)) != -8.5)

    assert in_child(work) == 0


@pytest.mark.parametrize(
    ("buffer", "given"),
    [
        ([1, 2], lambda b: b),
        (np.array([1.0, 2.0]), lambda b: b),
        (np.array([1, 2], ">i2"), lambda b: b[::-1][::-1]),
        (array("d", [1, 2]), memoryview),
        ([1, 2], lambda b: {"k": (fxjit.Object("p", v=b),)}),
    ],
    ids=["list", "array", "swapped", "memoryview", "nested"],
)
def test_an_external_is_taken_when_it_is_given(buffer, given):
    source = 'x:; first: ?(v){type(v)="_dict": head(get(v,"k")).v, v}; f: ?(k){first(x)}'
    program = fxjit.compile(source, {"x": given(buffer), "unused": object})
    buffer[0] = 9
    with ThreadPoolExecutor(1) as other_thread:
        assert other_thread.submit(program.f, 0).result() == pickle.loads(pickle.dumps(program)).f(0) == [1, 2]
