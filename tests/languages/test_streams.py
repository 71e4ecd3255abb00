"""Bytes, and folds over files that are longer than the pieces in which they are read."""

import csv
import hashlib
import io
import random

import pytest
from harness import ROOT, command, run

LONG = 70_000  # More than one piece.


def test_every_byte_is_written_and_read_back(engine, tmp_path):
    (tmp_path / "in").write_bytes(data := random.Random(0).randbytes(LONG))
    assert run('write_bytes("out", read_bytes("in"))', engine, cwd=tmp_path) == (0, "", "")
    assert (tmp_path / "out").read_bytes() == data


def test_sha256(engine, tmp_path):
    (tmp_path / "in").write_bytes(data := random.Random(0).randbytes(150))
    outcome = command(engine, "--no-cache", ROOT / "bench/programs/everyday/sha256.fx", "in", cwd=tmp_path)
    assert outcome == (0, hashlib.sha256(data).hexdigest() + "\n", "")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_rows_across_pieces_are_those_of_the_whole_text(encoding, engine, tmp_path):
    rng, text = random.Random(0), io.StringIO()
    rows = [["".join(rng.choices('ab,"\n😀é', k=rng.randrange(40))) for _ in "xy"] for _ in range(1100)]
    csv.writer(text).writerows(rows)
    (tmp_path / "t").write_bytes(text.getvalue().encode(encoding))
    source = 'rows: fold_csv("t", {}, push); {len(rows), same(rows, parse_csv(fgets("t")))}'
    assert run(source, engine, cwd=tmp_path) == (0, "{1100,_true}\n", "")


@pytest.mark.parametrize("fold", ["fold_lines", "fold_csv"])
def test_a_bad_byte_is_named_by_its_line(fold, engine, tmp_path):
    (tmp_path / "t").write_bytes((b"x" * 99 + b"\r\n") * 800 + b"caf\xe9\nmore\n")
    code, _, err = run(f'{fold}("t", 0, left)', engine, cwd=tmp_path)
    assert (code, "line 801" in err, "UTF-8" in err) == (1, True, True), err


@pytest.mark.parametrize("fold", ["fold_lines", "fold_csv"])
def test_a_file_larger_than_the_memory_limit(fold, tmp_path):
    (tmp_path / "t").write_text(("x" * 99 + "\n") * 200_000)
    outcome = run(f'{fold}("t", 0, ?(n,x){{n+1}})', "-O3", "--max-memory", "8M", cwd=tmp_path)
    assert outcome == (0, "200000\n", "")


def test_a_run_that_starts_again_goes_on_in_its_pipe():
    source = 'fold_lines("stdin", 0, ?(n,line){n+num(line)})'
    outcome = run(source, stdin="1\n" * LONG, env={"FXJIT_SWITCH_AFTER": "100000"})
    assert outcome == (0, f"{LONG}\n", "")


def test_read_line_warns_of_a_line_that_is_not_text(engine):
    source = 'count: ?(n){is_err(read_line("")): n, count(n+1)}; count(0)'
    code, out, err = run(source, engine, stdin=b"a\nb\n\xe9\nc\n")
    assert (code, out, "line 3 of stdin is not UTF-8" in err) == (0, "2\n", True)
