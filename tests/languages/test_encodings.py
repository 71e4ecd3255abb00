"""Files as people save them."""

import codecs
import os

import pytest
from harness import ROOT, command, finished, run, spawn

PROGRAM = (
    '// Größe\ngreet(says héllo): ?(name){"héllo\n"+name};\nprint(greet("wörld"));\nfixed(num("1.5")/4,2)+str(0.1)\n'
)
OUTPUT = "héllo\nwörld\n0.380.1\n"
SAVED = {
    "utf-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "utf-16-le": lambda text: codecs.BOM_UTF16_LE + text.encode("utf-16-le"),
    "utf-16-be": lambda text: codecs.BOM_UTF16_BE + text.encode("utf-16-be"),
    "utf-16 without a mark": lambda text: text.encode("utf-16-le"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no-break spaces": lambda text: text.replace(": ?", ":\xa0?").replace("\n  ", "\n\xa0\xa0").encode(),
    "no final newline": lambda text: text.rstrip().encode(),
}


@pytest.mark.parametrize("saved", SAVED)
@pytest.mark.parametrize(("example", "words"), [(None, []), ("queens.fx", ["5"]), ("fractions.fx", [])])
def test_a_source_gives_the_same_however_it_is_saved(saved, example, words, tmp_path):
    text = (ROOT / "examples" / example).read_text(encoding="utf-8") if example else PROGRAM
    path = tmp_path / "mes documents é" / "été 1.fx"
    path.parent.mkdir()
    path.write_bytes(SAVED[saved](text))
    expected = run(text, "--interpret", *words).out if example else OUTPUT
    assert expected
    assert command("-O0", path, *words) == (0, expected, "")


def test_other_bytes_point_to_the_option(tmp_path, engine):
    (tmp_path / "main.fx").write_text("@old; word")
    (tmp_path / "old.fx").write_bytes('\r\nword: "café"'.encode("cp1252"))
    code, _, err = command(engine, "main.fx", cwd=tmp_path)
    assert code == 2
    assert "old.fx:2:11" in err
    assert "--encoding" in err
    assert command(engine, "main.fx", "--encoding", "cp1252", cwd=tmp_path).out == "café\n"


@pytest.mark.parametrize("locale", ["C", "de_DE.UTF-8"])
def test_the_locale_does_not_matter(locale, tmp_path, engine):
    (tmp_path / "é.fx").write_text(PROGRAM + ";main: ?(args){error(head(args))}", encoding="utf-8")
    variables = os.environ | {"LC_ALL": locale, "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    outcome = finished(spawn(engine, "é.fx", "ñ", cwd=tmp_path, env=variables))
    assert outcome == (1, OUTPUT, "é.fx:6:16: error: ñ\n")


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_input_is_decoded(encoding, engine):
    data = ("\ufeff" * (encoding == "utf-16-be") + "aé日😀\r\n").encode(encoding)
    assert run("map(chars(gets),ord)", engine, stdin=data).out == "{97,233,26085,128512,13,10}\n"


@pytest.mark.parametrize(
    "data",
    [
        b"\xe9",
        b"\x80a",
        b"\xc0\x80",
        b"\xed\xa0\x80",
        b"\xf4\x90\x80\x80",
        b"\xe6\x97",
        b"\xff\xfea",
        b"\xff\xfe\x00\xd8",
    ],
)
def test_input_that_is_not_text_is_an_error(data, engine):
    assert run("{gets}", engine, stdin=data).out == "{'fgets: stdin: not UTF-8, or UTF-16 with a byte-order mark'}\n"


def test_lines_of_utf16_input(engine):
    lines = run('tabulate(3,?(i){read_line("")})', engine, stdin="a\r\nĊb\n".encode("utf-16"))
    assert lines.out == '{"a","Ċb",\'end of input\'}\n'


def test_lines_of_input(engine):
    data = b"\xef\xbb\xbfa\r\n\n\xff\n" + b"x" * 200_000 + b"\nlast"
    source = 'tabulate(6,?(i){or_else(len(read_line("")),"none")})'
    assert run(source, engine, stdin=data).out == '{1,0,"none",200000,4,"none"}\n'
