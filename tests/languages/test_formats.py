"""The library's CSV, JSON and whole-number functions agree with Python's, on good input and on spoilt."""

import csv
import io
import json
import math
import re

import pytest
from harness import cached_run
from hypothesis import given, settings
from hypothesis import strategies as st

import fxjit

TEXTS = st.text(st.sampled_from('ab,;"\n\r\t \\/é日😀\x01'), max_size=8)
VALUES = st.recursive(
    st.none() | st.booleans() | st.floats(allow_nan=False, allow_infinity=False) | st.integers(-99, 99) | TEXTS,
    lambda inner: st.lists(inner, max_size=4) | st.dictionaries(TEXTS, inner, max_size=4),
    max_leaves=10,
)
SPOILERS = st.lists(
    st.tuples(st.integers(0, 99), st.sampled_from(["", *'[]{},:"\\-+.eE0 9u\n', "\\ud83d"])), max_size=2
)
WHOLES = st.integers(-(2**53), 2**53) | st.integers(2**53 - 200, 2**53) | st.integers(-9, 2**33)


@pytest.fixture(scope="module")
def library():
    return fxjit.compile("read: parse_json; write: to_json; table: parse_csv_with")


def plain(value):
    if isinstance(value, list):
        return [plain(each) for each in value]
    if isinstance(value, dict):
        return {key: plain(each) for key, each in value.items()}
    return None if value == fxjit.Object("none") else value


def spoilt(text, spoilers):
    for index, new in spoilers:
        index %= len(text) + 1
        text = text[:index] + new + text[index + (not new) :]
    return text


@settings(max_examples=600)
@given(VALUES, st.booleans(), st.sampled_from([None, 1]), SPOILERS)
def test_json(library, value, is_ascii, indent, spoilers):
    text = spoilt(json.dumps(value, ensure_ascii=is_ascii, indent=indent), spoilers)
    try:
        expected = json.dumps(json.loads(text, parse_int=float), ensure_ascii=False)
    except json.JSONDecodeError:
        with pytest.raises(fxjit.Error, match=r"parse_json: line \d+, column \d+: expected"):
            library.read(text)
        return
    expected, read = re.sub("[\ud800-\udfff]", "\ufffd", expected), library.read(text)
    assert json.dumps(plain(read), ensure_ascii=False) == expected
    if "Infinity" not in expected:
        assert json.loads(library.write(read), parse_int=float) == json.loads(expected)


@settings(max_examples=600)
@given(st.lists(TEXTS, max_size=5).map("".join), st.sampled_from(",;\t"), st.sampled_from(["", "\ufeff"]))
def test_csv(library, text, separator, mark):
    try:
        expected = list(csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True))
    except csv.Error:
        with pytest.raises(fxjit.Error, match=r"line \d+, column \d+: "):
            library.table(mark + text, separator)
        return
    assert library.table(mark + text, separator) == expected


@settings(max_examples=3)
@given(st.lists(st.tuples(WHOLES, WHOLES, WHOLES.map(lambda m: abs(m) or 1)), min_size=150, max_size=150))
@pytest.mark.parametrize("words", ["--interpret", "-O3"])
def test_whole_numbers(words, triples):
    source = """each(lines(gets), ?(line){
        n: map(words(line),num); a: at(n,0); b: at(n,1); m: at(n,2);
        print({mul_mod(a,b,m), pow_mod(a,abs(b),m), gcd(a,b), mul32(a,b)})})"""
    found = cached_run(source, words, stdin="".join(f"{a} {b} {m}\n" for a, b, m in triples)).out
    assert found.split() == [
        f"{{{a * b % m},{pow(a, abs(b), m)},{math.gcd(a, b)},{a * b % 2**32}}}" for a, b, m in triples
    ]
